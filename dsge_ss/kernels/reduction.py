"""The fewest combinations of states that the series ever depend on.

For ``x(+1) = A x`` and ``y = Z x`` this finds W with ``W A = A2 W`` and ``Z = Z2 W``, so that
``W x`` can stand in for x. Price levels behind observed inflation rates drop out, for instance.
"""

import numpy as np

from dsge_ss.kernels.blas import AS_IS, gemm, product
from dsge_ss.kernels.dense import norm
from dsge_ss.kernels.jit import kernel

# With states in units of their effect on the series, a smaller effect is a rounding error.
_NEGLIGIBLE = 1e-12
# A larger coefficient in those units means that they are wrong, or that effects nearly cancel.
_MOST_COUPLING = 1e4


@kernel(fastmath={"contract"})
def effects(transition: np.ndarray, design: np.ndarray) -> np.ndarray:
    """Return the size of each state's effect on the series, however late that begins."""
    k = len(transition)
    squares, later, last_jump = np.zeros(k), np.empty(k), 0
    for period in range(k):
        later.fill(0.0)
        for i in range(len(design)):
            for j in range(k):
                later[j] += design[i, j] ** 2
        for j in range(k):
            if later[j] > 100 * squares[j]:
                last_jump = period
            squares[j] += later[j]
        if period > last_jump + 1:
            break
        design = product(design, AS_IS, transition, AS_IS)
    # A state that seems to have no effect gets the unit that makes `reduce` notice a later one.
    for j in range(k):
        squares[j] = np.sqrt(squares[j] + 1e-200)
    return squares


@kernel(fastmath={"contract"})
def _remove(row: np.ndarray, basis: np.ndarray, pivot: int) -> float:
    """Clear the `pivot` of `row` with a multiple of `basis`, and return the multiple."""
    multiple = row[pivot]
    for j in range(len(row)):
        row[j] -= multiple * basis[j]
    return multiple


@kernel
def reduce(
    transition: np.ndarray, design: np.ndarray, units: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return W, ``[A2; Z2]`` and the length of each row of ``W A - A2 W``, or infinity if unsure.

    `units` are the states' `effects`, in which those lengths are measured. This is Gaussian
    elimination on the rows of Z. The one left with the largest effect on the series joins W, and
    its product with A takes its place, until all that is left is negligible.
    """
    p, k = design.shape
    scaled, pending, coupling = np.empty((k, k)), np.empty((p, k)), 0.0
    for i in range(k):
        for j in range(k):
            scaled[i, j] = units[i] * transition[i, j] / units[j]
            coupling = max(coupling, abs(scaled[i, j]))
    # Which row of [A2; Z2] each pending row is being written into, and how much of it the series
    # see. Rows that they barely see are mostly rounding errors, and must not be taken early.
    targets, strengths = np.empty(p, np.int64), np.ones(p)
    for i in range(p):
        targets[i] = k + i
        for j in range(k):
            pending[i, j] = design[i, j] / units[j]
    basis, pivots, multiples = np.empty((k, k)), np.empty(k, np.int64), np.zeros((k + p, k))
    m = 0
    while m < k:
        chosen, largest = 0, 0.0
        for i in range(p):
            effect = strengths[i] * norm(pending[i : i + 1])
            if effect > largest:
                chosen, largest = i, effect
        if largest < _NEGLIGIBLE:
            break
        row, pivot = pending[chosen], 0
        for j in range(k):
            if abs(row[j]) > abs(row[pivot]):
                pivot = j
        for j in range(k):
            basis[m, j] = row[j] / row[pivot]
        pivots[m] = pivot
        strengths[chosen] *= abs(row[pivot])
        for i in range(p):
            multiples[targets[i], m] = _remove(pending[i], basis[m], pivot)
        gemm(1.0, basis[m : m + 1], AS_IS, scaled, AS_IS, 0.0, pending[chosen : chosen + 1])
        targets[chosen] = m
        for i in range(m + 1):
            multiples[m, i] = _remove(row, basis[i], pivots[i])
        m += 1
    weights, system = np.empty((m, k)), np.empty((m + p, m))
    for i in range(m):
        for j in range(k):
            weights[i, j] = basis[i, j] * units[j]
    for i in range(m + p):
        for j in range(m):
            system[i, j] = multiples[i if i < m else i - m + k, j]
    leaks = np.zeros(m)
    for i in range(p):
        if targets[i] < m:
            leaks[targets[i]] = norm(pending[i : i + 1])
    if coupling > _MOST_COUPLING:
        leaks.fill(np.inf)
    return weights, system, leaks

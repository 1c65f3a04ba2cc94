"""The inner loops of the particle filters.

Particles are columns, so every loop over them is contiguous and vectorises. A quadratic function
is a matrix of coefficients on products of two rows, and `pairs` names those rows.
"""

import numpy as np

from dsge_ss.kernels.blas import AS_IS, gemm
from dsge_ss.kernels.jit import kernel, unsigned

# A tile of products, this many by this many particles, stays in the second-level cache.
_TILE_PAIRS, _TILE_PARTICLES = 192, 192
_MOST_NEWTON_STEPS = 12
# On the squared length of a step, in standard deviations. The next step would be its square.
_NEWTON_TOLERANCE = 1e-12


@kernel
def add_quadratic(
    coefficients: np.ndarray, pairs: np.ndarray, points: np.ndarray, out: np.ndarray
) -> None:
    """Add the function's value at each column of `points` to the first rows of `out`."""
    rows, count = len(coefficients), points.shape[1]
    height = min(len(pairs), _TILE_PAIRS)
    if height == 0 or rows == 0:
        return
    lanes = min(count, _TILE_PARTICLES * max(1, 16 // height))
    products, near = np.empty((height, lanes)), np.empty((len(points), lanes))
    lowest, highest = pairs[:, 0].min(), pairs[:, 1].max()
    for left in range(0, count, lanes):
        width = min(lanes, count - left)
        for row in range(lowest, highest + 1):
            for i in range(width):
                near[row, i] = points[row, unsigned(left + i)]
        for top in range(0, len(pairs), height):
            size = min(height, len(pairs) - top)
            for pair in range(size):
                a, b = unsigned(pairs[top + pair, 0]), unsigned(pairs[top + pair, 1])
                for i in range(width):
                    products[pair, i] = near[a, i] * near[b, i]
            some, target = coefficients[:, top : top + size], out[:rows, left : left + width]
            gemm(1.0, some, AS_IS, products[:size, :width], AS_IS, 1.0, target)


@kernel
def slopes(coefficients: np.ndarray, pairs: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Return the function's Jacobian at each column of `points`: (rows, inputs, columns)."""
    size, count = points.shape
    out = np.zeros((len(coefficients), size, count))
    for row in range(len(coefficients)):
        for pair in range(len(pairs)):
            a, b = unsigned(pairs[pair, 0]), unsigned(pairs[pair, 1])
            weight = coefficients[row, pair]
            for i in range(count):
                out[row, a, i] += weight * points[b, i]
                out[row, b, i] += weight * points[a, i]
    return out


@kernel(fastmath={"contract"})
def _eliminate(matrix: np.ndarray, vector: np.ndarray, determinant: np.ndarray) -> None:
    """Solve one system for each column, in place; `matrix` has a row for each of its entries.

    There is no pivoting, which would not vectorise: the matrices are near the identity.
    """
    p, lanes = vector.shape
    determinant.fill(1.0)
    factor = np.empty(lanes)
    for k in range(p):
        pivot = matrix[k * p + k]
        for i in range(lanes):
            determinant[i] *= pivot[i]
            pivot[i] = 1.0 / pivot[i]
        for row in range(k + 1, p):
            below, target, source = matrix[row * p + k], vector[row], vector[k]
            for i in range(lanes):
                factor[i] = below[i] * pivot[i]
            for i in range(lanes):
                target[i] -= factor[i] * source[i]
            for column in range(k + 1, p):
                target, source = matrix[row * p + column], matrix[k * p + column]
                for i in range(lanes):
                    target[i] -= factor[i] * source[i]
    for k in range(p - 1, -1, -1):
        target, pivot = vector[k], matrix[k * p + k]
        for column in range(k + 1, p):
            entry, source = matrix[k * p + column], vector[column]
            for i in range(lanes):
                target[i] -= entry[i] * source[i]
        for i in range(lanes):
            target[i] *= pivot[i]


@kernel(fastmath={"contract"})
def find_roots(
    values: np.ndarray, jacobians: np.ndarray, curvature: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Solve ``value + A x + (curvature x) x / 2 = 0`` for each column, by Newton's method from 0.

    `jacobians` holds each column's A, flattened, and `curvature` has a row for each entry of it.
    Returns the roots and the absolute determinants of the Jacobians there; where no root is
    found, zero and infinity.
    """
    p, count = values.shape
    lanes = min(count, 32 if p > 6 else 256)
    roots, determinants = np.zeros((p, count)), np.full(count, np.inf)
    first, value = np.empty((p * p, lanes)), np.empty((p, lanes))
    matrix, step, root = np.empty((p * p, lanes)), np.empty((p, lanes)), np.empty((p, lanes))
    determinant, length = np.empty(lanes), np.empty(lanes)
    for block in range(0, count, lanes):
        # The last block overlaps the one before it, so that all are full.
        left = min(block, count - lanes)
        for row in range(p * p):
            for i in range(lanes):
                first[row, i] = jacobians[row, unsigned(left + i)]
        for row in range(p):
            for i in range(lanes):
                value[row, i] = values[row, unsigned(left + i)]
        root.fill(0.0)
        for _ in range(_MOST_NEWTON_STEPS):
            gemm(1.0, curvature, AS_IS, root, AS_IS, 0.0, matrix)
            for row in range(p):
                target, source = step[row], value[row]
                for i in range(lanes):
                    target[i] = source[i]
                for column in range(p):
                    entry, source = matrix[row * p + column], first[row * p + column]
                    moved = root[column]
                    for i in range(lanes):
                        target[i] += (source[i] + 0.5 * entry[i]) * moved[i]
                        entry[i] += source[i]
            _eliminate(matrix, step, determinant)
            length.fill(0.0)
            for row in range(p):
                target, source = root[row], step[row]
                for i in range(lanes):
                    target[i] -= source[i]
                    length[i] += source[i] * source[i]
            unfinished = 0
            for i in range(lanes):
                unfinished += length[i] > _NEWTON_TOLERANCE
            if unfinished == 0:
                break
        for i in range(lanes):
            if length[i] <= _NEWTON_TOLERANCE:
                determinants[left + i] = abs(determinant[i])
                for row in range(p):
                    roots[row, left + i] = root[row, i]
    return roots, determinants


@kernel
def systematic(weights: np.ndarray, offset: float, count: int) -> np.ndarray:
    """Choose `count` indices at evenly spaced points of the cumulated weights, from `offset`."""
    # Counting where each index's run ends needs no unpredictable branch.
    chosen = np.zeros(count + 1, np.int64)
    total, last = 0.0, 0
    for i in range(len(weights)):
        total += weights[i]
        last = i if weights[i] > 0 else last
    scale, total = count / total, 0.0
    for i in range(last):
        total += weights[i]
        chosen[unsigned(min(int(np.ceil(total * scale - offset)), count))] += 1
    for i in range(1, count):
        chosen[i] += chosen[i - 1]
    return chosen[:count]

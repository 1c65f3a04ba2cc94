"""The Markov-perfect equilibrium of a linear-quadratic planner, and its adjoint.

The constraints are ``A f(+1) + B y + C s(-1) + E e = 0`` and the loss is ``y'W y``. The planner
takes as given the expectations ``f(+1) = X s`` and the loss to come, ``s'P s``, and so solves

    [W + discount P   D'] [y          ]     [0            ]
    [D                0 ] [multipliers] = - [C s(-1) + E e],    D = B + A X,

with P and X placed in the columns of the states. That gives a new X and P. An equilibrium is a
fixed point of this step; `beliefs` holds X above P.
"""

import numpy as np

from dsge_ss.kernels.blas import AS_IS, FLIPPED, gemm, product
from dsge_ss.kernels.dense import add_block, block, eliminate, norm
from dsge_ss.kernels.jit import kernel

_ZERO = np.int64(0)


@kernel
def optimality_system(
    weights: np.ndarray,
    jacobian: np.ndarray,
    states: np.ndarray,
    discount: float,
    beliefs: np.ndarray,
    spare: int,
) -> np.ndarray:
    """Return the symmetric matrix above, followed by `spare` columns of zeros."""
    n, m, k = len(weights), len(jacobian), len(states)
    f = len(beliefs) - k
    system = np.zeros((n + m, n + m + spare))
    add_block(system, _ZERO, _ZERO, 1.0, weights)
    for i in range(k):
        for j in range(k):
            system[states[i], states[j]] += discount * beliefs[f + i, j]
    for row in range(m):
        for j in range(n):
            system[n + row, j] = jacobian[row, f + j]
        for i in range(f):
            if jacobian[row, i] != 0.0:
                for j in range(k):
                    system[n + row, states[j]] += jacobian[row, i] * beliefs[i, j]
        for j in range(n):
            system[j, n + row] = system[n + row, j]
    return system


@kernel
def respond(
    weights: np.ndarray,
    jacobian: np.ndarray,
    forward: np.ndarray,
    states: np.ndarray,
    discount: float,
    beliefs: np.ndarray,
    in_full: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the planner's best response, y above the multipliers, and the beliefs it implies.

    The columns are for s(-1). `in_full` adds those for e, then for a push on each expectation
    and on the marginal loss of each state. All is NaN if the response is not unique.
    """
    n, m, f, k = len(weights), len(jacobian), len(forward), len(states)
    size, given = n + m, jacobian.shape[1] - f - n if in_full else k
    width = given + f + k if in_full else k
    system = optimality_system(weights, jacobian, states, discount, beliefs, width)
    for row in range(m):
        for j in range(given):
            system[n + row, size + j] = -jacobian[row, f + n + j]
    if in_full:
        for j in range(f):
            for row in range(m):
                system[n + row, size + given + j] = -jacobian[row, j]
        for j in range(k):
            system[states[j], size + given + f + j] = -1.0
    if np.isnan(eliminate(system)):
        system.fill(np.nan)
    response = block(system, _ZERO, size, size, size + width)
    implied = np.empty((f + k, width))
    for i in range(f):
        for j in range(width):
            implied[i, j] = response[forward[i], j]
    gemm(1.0, jacobian[:, f + n : f + n + k], FLIPPED, response[n:], AS_IS, 0.0, implied[f:])
    return response, implied


@kernel
def iterate(
    weights: np.ndarray,
    jacobian: np.ndarray,
    forward: np.ndarray,
    states: np.ndarray,
    discount: float,
    beliefs: np.ndarray,
    shares: np.ndarray,
    tolerance: float,
    most_steps: int,
) -> float:
    """Move each of the `beliefs`, in place, its share of the way to what they imply, repeatedly.

    Returns the relative size of the last step: NaN if there was no unique response.
    """
    f, change = len(forward), np.inf
    for _ in range(most_steps):
        implied = respond(weights, jacobian, forward, states, discount, beliefs, AS_IS)[1]
        if np.isnan(norm(implied)):
            return np.nan
        for i in range(len(beliefs)):
            for j in range(len(states)):
                implied[i, j] = shares[i, j] * (implied[i, j] - beliefs[i, j])
                beliefs[i, j] += implied[i, j]
        change = max(
            norm(implied[:f]) / (norm(beliefs[:f]) + 1e-8),
            norm(implied[f:]) / (norm(beliefs[f:]) + 1e-8),
        )
        if change < tolerance or norm(beliefs) > 1e30:
            break
    return change


@kernel
def feedback(
    pushes: np.ndarray,
    transition: np.ndarray,
    stakes: np.ndarray,
    discount: float,
    direction: np.ndarray,
    adjoint: bool,
) -> np.ndarray:
    """The derivative of the step in `direction`, or its adjoint.

    The derivative is ``pushes [dX T; discount dP T + dX' stakes]``, where `stakes` is A' times
    the multipliers.
    """
    f = len(stakes)
    if adjoint:
        pulled = product(pushes, FLIPPED, direction, AS_IS)
        out = np.empty((len(pulled), len(transition)))
        gemm(1.0, pulled[:f], AS_IS, transition, FLIPPED, 0.0, out[:f])
        gemm(discount, pulled[f:], AS_IS, transition, FLIPPED, 0.0, out[f:])
        gemm(1.0, stakes, AS_IS, pulled[f:], FLIPPED, 1.0, out[:f])
        return out
    moved = np.empty(direction.shape)
    gemm(1.0, direction[:f], AS_IS, transition, AS_IS, 0.0, moved[:f])
    gemm(discount, direction[f:], AS_IS, transition, AS_IS, 0.0, moved[f:])
    gemm(1.0, direction[:f], FLIPPED, stakes, AS_IS, 1.0, moved[f:])
    return product(pushes, AS_IS, moved, AS_IS)


@kernel
def solve_feedback(
    pushes: np.ndarray,
    transition: np.ndarray,
    stakes: np.ndarray,
    discount: float,
    kept: np.ndarray,
    constant: np.ndarray,
    adjoint: bool,
    tolerance: float,
) -> tuple[np.ndarray, float]:
    """Solve ``V = constant + kept * feedback(V)`` by GMRES, which needs no contraction.

    Returns V and the residual relative to the constant.
    """
    rows, columns = constant.shape
    size, length = rows * columns, norm(constant)
    out = np.zeros((rows, columns))
    if not length > 0.0:
        return out, length
    most = min(size, 400)
    basis, triangle = np.empty((most + 1, size)), np.empty((most, most + 1))
    cosines, sines, target = np.empty(most), np.empty(most), np.zeros(most + 1)
    for i in range(size):
        basis[0, i] = constant[i // columns, i % columns] / length
    target[0], steps = 1.0, 0
    while steps < most and abs(target[steps]) > tolerance:
        j = steps
        direction = basis[j].reshape(rows, columns)
        image = feedback(pushes, transition, stakes, discount, direction, adjoint)
        for a in range(rows):
            for b in range(columns):
                basis[j + 1, a * columns + b] = direction[a, b] - kept[a, b] * image[a, b]
        new, column = basis[j + 1 : j + 2], triangle[j]
        column.fill(0.0)
        for _ in range(2):  # Once is not enough to keep the basis orthogonal.
            overlap = product(new, AS_IS, basis[: j + 1], FLIPPED)
            gemm(-1.0, overlap, AS_IS, basis[: j + 1], AS_IS, 1.0, new)
            for i in range(j + 1):
                column[i] += overlap[0, i]
        rest = norm(new)
        for i in range(size):
            new[0, i] /= rest + 1e-300
        for i in range(j):
            upper = cosines[i] * column[i] + sines[i] * column[i + 1]
            column[i + 1] = cosines[i] * column[i + 1] - sines[i] * column[i]
            column[i] = upper
        radius = np.sqrt(column[j] ** 2 + rest**2)
        if not radius > 1e-14:
            break
        cosines[j], sines[j], column[j] = column[j] / radius, rest / radius, radius
        target[j + 1], target[j] = -sines[j] * target[j], cosines[j] * target[j]
        steps += 1
    residual, flat = abs(target[steps]), out.reshape(size)
    for j in range(steps - 1, -1, -1):
        weight = target[j] / triangle[j, j]
        for i in range(j):
            target[i] -= weight * triangle[j, i]
        for i in range(size):
            flat[i] += length * weight * basis[j, i]
    return out, residual

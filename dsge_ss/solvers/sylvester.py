"""The Sylvester equation of second-order perturbation, solved without Kronecker products.

A *stack* is an array of symmetric matrices, one for each row of a quadratic function.
"""

import numpy as np

from dsge_ss.errors import SolutionError

_MOST_DOUBLINGS = 60
_MOST_REFINEMENTS = 3


def sandwich(stack: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """Return ``matrix' X matrix`` for each X of the stack, in two matrix products."""
    count, (old, new) = len(stack), matrix.shape
    half = (stack.reshape(count * old, old) @ matrix).reshape(count, old, new)
    return (half.transpose(0, 2, 1).reshape(count * new, old) @ matrix).reshape(count, new, new)


def mix(weights: np.ndarray, stack: np.ndarray) -> np.ndarray:
    """Return the stack whose matrix i is ``sum_j weights[i, j] stack[j]``."""
    size = stack.shape[1]
    return (weights @ stack.reshape(len(stack), size * size)).reshape(len(weights), size, size)


def solve_sylvester(weights: np.ndarray, matrix: np.ndarray, constant: np.ndarray) -> np.ndarray:
    """Solve ``X = constant + mix(weights, sandwich(X, matrix))`` for the stack X.

    Doubling sums the series, which converges if the spectral radius of `weights` times the square
    of that of `matrix` is below one. Each step costs the fourth power of the size, not the sixth.
    """
    solution = _sum_series(weights, matrix, constant)
    # Powers of a far from normal matrix lose digits, which the residual brings back.
    for _ in range(_MOST_REFINEMENTS):
        residual = constant + mix(weights, sandwich(solution, matrix)) - solution
        if _largest(residual) <= 1e-13 * _largest(solution):
            break
        solution += _sum_series(weights, matrix, residual)
    return solution


def _sum_series(weights: np.ndarray, matrix: np.ndarray, constant: np.ndarray) -> np.ndarray:
    total = constant.copy()
    with np.errstate(all="ignore"):
        for _ in range(_MOST_DOUBLINGS):
            size = np.linalg.norm(weights) * np.linalg.norm(matrix) ** 2
            if size < 1e-16:
                return total
            if not size < 1e100:
                break
            total += mix(weights, sandwich(total, matrix))
            weights, matrix = weights @ weights, matrix @ matrix
    raise SolutionError(
        "The second-order terms have no bounded solution: an unstable root of the model lies too "
        "near its largest stable one."
    )


def _largest(array: np.ndarray) -> float:
    return float(np.abs(array).max(initial=0.0))

"""BFGS whose line search treats points without a solution as steps too long.

SciPy's line searches interpolate values, so a penalty makes them stop early, and L-BFGS-B then
reports convergence. This one only bisects, on the weak Wolfe conditions.
"""

from collections.abc import Callable

import numpy as np

Function = Callable[[np.ndarray], tuple[float, np.ndarray]]


def maximize(
    function: Function,
    z: np.ndarray,
    scales: np.ndarray,
    maxiter: int,
    callback: Callable[[np.ndarray], object] | None = None,
) -> tuple[np.ndarray, int]:
    """Climb from `z`, where `function` is finite. Returns the end and the number of iterations.

    `scales` guesses how far each coordinate can move before the function drops by about one.
    """
    value, gradient = function(z)
    inverse = np.diag(scales**2)
    idle = 0
    for iteration in range(maxiter):
        direction = inverse @ gradient
        promise = direction @ gradient
        if not promise > 1e-12 or idle >= 5:
            return z, iteration
        # Long steps land in another basin or a logistic's flat tail.
        reach = np.maximum(np.maximum(3 * scales, 1.0), np.abs(z) / 2)
        found = _line_search(function, z, value, promise, direction, reach)
        if found is None:
            return z, iteration
        step, new_value, new_gradient = found
        change = gradient - new_gradient
        bend = step @ change
        if bend > 1e-12 * np.linalg.norm(step) * np.linalg.norm(change):
            moved = inverse @ change
            inverse += np.outer(step, step) * ((bend + change @ moved) / bend**2)
            inverse -= (np.outer(moved, step) + np.outer(step, moved)) / bend
        idle = idle + 1 if new_value - value < 1e-9 else 0
        z, value, gradient = z + step, new_value, new_gradient
        if callback is not None:
            callback(z)
    return z, maxiter


def _line_search(
    function: Function,
    z: np.ndarray,
    value: float,
    slope: float,
    direction: np.ndarray,
    reach: np.ndarray,
) -> tuple[np.ndarray, float, np.ndarray] | None:
    limit = 1 / np.abs(direction / reach).max()
    low, high, length = 0.0, np.inf, min(1.0, limit)
    best = None
    for trial in range(40):
        new_value, gradient = function(z + length * direction)
        if not new_value >= value + 1e-4 * length * slope:
            high = length
        else:
            best, low = (length * direction, new_value, gradient), length
            if gradient @ direction <= 0.9 * slope or length >= limit:
                break
        if best is not None and trial >= 8:
            break
        between = (low + high) / 2 if low else high / 3
        length = min(4 * length, limit) if high == np.inf else between
    return best

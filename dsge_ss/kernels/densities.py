"""The joint log prior, and the maps between bounded and unbounded parameters."""

import numpy as np

from dsge_ss.kernels.jit import kernel


@kernel
def log_prior(terms: np.ndarray, bounds: np.ndarray, x: np.ndarray, slopes: np.ndarray) -> float:
    """Return the sum of the log densities and put their derivatives in `slopes`.

    Row i of `terms` gives ``constant + a log(z) + b log(high - x) + c z**power``, where
    ``z = x - shift``. Outside the rows of `bounds` the result is minus infinity.
    """
    total = 0.0
    for i in range(len(x)):
        if not bounds[i, 0] <= x[i] <= bounds[i, 1]:
            return -np.inf
        z, a, b, high = x[i] - terms[i, 1], terms[i, 2], terms[i, 3], terms[i, 4]
        c, power = terms[i, 5], terms[i, 6]
        total += terms[i, 0]
        slopes[i] = 0.0
        if a != 0.0:
            total += a * np.log(z)
            slopes[i] += a / z
        if b != 0.0:
            total += b * np.log(high - x[i])
            slopes[i] -= b / (high - x[i])
        if c != 0.0:
            total += c * z**power
            slopes[i] += c * power * z ** (power - 1)
    return total if np.isfinite(total) else -np.inf


@kernel
def constrain(bounds: np.ndarray, free: np.ndarray) -> tuple[np.ndarray, ...]:
    """Map real numbers into `bounds`, by logistic and exponential curves.

    Returns the values, their derivatives, and the derivatives of the logs of the absolute
    values of those.
    """
    x, slopes, bends = np.empty(len(free)), np.empty(len(free)), np.empty(len(free))
    for i in range(len(free)):
        low, high = bounds[i, 0], bounds[i, 1]
        if low > -np.inf and high < np.inf:
            small = 1 / (1 + np.exp(abs(free[i])))
            gap = (high - low) * small
            x[i] = high - gap if free[i] > 0 else low + gap
            slopes[i], bends[i] = gap * (1 - small), -np.tanh(free[i] / 2)
        elif low > -np.inf:
            slopes[i], bends[i] = np.exp(free[i]), 1.0
            x[i] = low + slopes[i]
        elif high < np.inf:
            slopes[i], bends[i] = np.exp(-free[i]), -1.0
            x[i] = high - slopes[i]
        else:
            x[i], slopes[i], bends[i] = free[i], 1.0, 0.0
    return x, slopes, bends

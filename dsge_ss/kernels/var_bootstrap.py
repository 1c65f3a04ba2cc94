"""Simulate a VAR, fit it again and compute its second moments, for a batch of replications.

Coefficients are a matrix with a column for each equation, and rows for the constant, the first
lags of all series, their second lags, and so on.
"""

import numpy as np

from dsge_ss.kernels.blas import AS_IS, FLIPPED, gemm
from dsge_ss.kernels.dense import block, eliminate, norm
from dsge_ss.kernels.jit import kernel

# Spectra are at the multiples of 2 pi / CYCLE. Each lag below CYCLE is a long and a short step.
_SHORT_DOUBLINGS, _CYCLE_DOUBLINGS = 3, 7
_SHORT, CYCLE = 2**_SHORT_DOUBLINGS, 2**_CYCLE_DOUBLINGS
# Powers that have not vanished after this many squarings have a root within 1e-6 of one.
_MOST_DOUBLINGS = 26
_ZERO = np.int64(0)


@kernel
def moments(
    coefficients: np.ndarray,
    sigma: np.ndarray,
    cosines: np.ndarray,
    autocovariances: np.ndarray,
    spectra: np.ndarray,
) -> bool:
    """Fill in a VAR's autocovariances and spectra; return False if it is explosive.

    With F the companion matrix and N the cycle, ``sum F^h z^h`` over all h equals the sum over
    h < N times ``inv(I - F^N)`` wherever ``z^N = 1``. So exact spectra need no complex solves.
    `cosines` holds ``cos(h w) / pi``, lags by frequencies.
    """
    n, m = len(sigma), len(coefficients) - 1
    companion, total, wrapped = np.zeros((m, m)), np.zeros((m, m)), np.zeros((m, m))
    for i in range(m):
        wrapped[i, i] = 1.0
        if i >= n:
            companion[i, i - n] = 1.0
        else:
            for j in range(m):
                companion[i, j] = coefficients[1 + j, i]
            for j in range(n):
                total[i, j] = sigma[i, j]
    power, long_step, spare = companion.copy(), np.zeros((m, m)), np.empty((m, m))
    for doubling in range(_MOST_DOUBLINGS + 1):
        size = norm(power)
        if size < 1e-17:
            break
        if doubling == _MOST_DOUBLINGS or not size < 1e12:
            return False
        if doubling == _SHORT_DOUBLINGS:
            long_step = power.copy()
        if doubling >= _CYCLE_DOUBLINGS:
            gemm(1.0, power, AS_IS, wrapped.copy(), AS_IS, 1.0, wrapped)
        if size > 1e-9:
            gemm(1.0, power, AS_IS, total, AS_IS, 0.0, spare)
            gemm(1.0, spare, AS_IS, power, FLIPPED, 1.0, total)
        gemm(1.0, power, AS_IS, power, AS_IS, 0.0, spare)
        power, spare = spare, power

    cross, following = block(total, _ZERO, m, _ZERO, n), np.empty((m, n))
    for lag in range(len(autocovariances)):
        if lag > 0:
            gemm(1.0, companion, AS_IS, cross, AS_IS, 0.0, following)
            cross, following = following, cross
        for i in range(n):
            for j in range(n):
                autocovariances[lag, i, j] = cross[i, j]

    shorts, longs = np.zeros((n, _SHORT, m)), np.empty((n, CYCLE // _SHORT, m))
    for i in range(n):
        shorts[i, 0, i] = 1.0
    for step in range(1, _SHORT):
        gemm(1.0, shorts[:, step - 1], AS_IS, companion, AS_IS, 0.0, shorts[:, step])
    gemm(1.0, total[:n], AS_IS, wrapped, FLIPPED, 0.0, longs[:, 0])
    for step in range(1, CYCLE // _SHORT):
        gemm(1.0, longs[:, step - 1], AS_IS, long_step, FLIPPED, 0.0, longs[:, step])
    folded = np.empty((n, CYCLE // _SHORT, _SHORT))
    for i in range(n):
        gemm(1.0, longs[i], AS_IS, shorts[i], FLIPPED, 0.0, folded[i])
        folded[i, 0, 0] -= 0.5 * total[i, i]
    gemm(1.0, folded.reshape(n, CYCLE), AS_IS, cosines, AS_IS, 0.0, spectra)
    return True


@kernel(fastmath={"contract"})
def replicate(
    data: np.ndarray,
    rows: np.ndarray,
    coefficients: np.ndarray,
    residuals: np.ndarray,
    picks: np.ndarray,
    weights: np.ndarray,
    sigmas: np.ndarray,
    cosines: np.ndarray,
    autocovariances: np.ndarray,
    spectra: np.ndarray,
    is_stable: np.ndarray,
) -> None:
    """Fill in the moments of each replication, and whether it has any.

    The `rows` of `data` are simulated in turn, with innovations ``weights * residuals[picks]``;
    the other rows are initial values. If there are `sigmas`, they replace the covariance
    matrices of the replications' own residuals.
    """
    (k, n), count = coefficients.shape, len(rows)
    path, design, gram = data.copy(), np.ones((count, k + n)), np.empty((k + n, k + n))
    value = np.empty(n)
    for draw in range(len(weights)):
        for row in range(count):
            t, weight, pick = rows[row], weights[draw, row], picks[draw, row]
            for j in range(n):
                value[j] = coefficients[0, j] + weight * residuals[pick, j]
            for lag in range((k - 1) // n):
                for i in range(n):
                    at, past = 1 + lag * n + i, path[t - 1 - lag, i]
                    design[row, at] = past
                    for j in range(n):
                        value[j] += past * coefficients[at, j]
            for j in range(n):
                path[t, j] = design[row, k + j] = value[j]
        gemm(1.0 / count, design, FLIPPED, design, AS_IS, 0.0, gram)
        if np.isnan(eliminate(gram[:k])):
            is_stable[draw] = False
            continue
        fitted = block(gram, _ZERO, k, k, k + n)
        if len(sigmas):
            sigma = sigmas[draw]
        else:
            sigma = block(gram, k, k + n, k, k + n)
            gemm(-1.0, gram[k:, :k], AS_IS, fitted, AS_IS, 1.0, sigma)
        is_stable[draw] = moments(fitted, sigma, cosines, autocovariances[draw], spectra[draw])

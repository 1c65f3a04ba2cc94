"""The ordinary Kalman filter and its gradient, for any gaps and any start.

The system is ``[s; y] = Phi s(-1) + noise``: k states, then p series. Each period predicts the
joint mean and covariance of ``[s; y]``, and conditions on the y that are observed.

Means are rows. Row 0 belongs to the data; each further row is the effect of one diffuse initial
condition. The filter returns the Gram matrix of their standardised innovations.
"""

import numpy as np

from dsge_ss.kernels.blas import AS_IS, FLIPPED, gemm, product
from dsge_ss.kernels.dense import add_block, symmetrize, whiten
from dsge_ss.kernels.jit import kernel, unsigned

# A conditional variance this small, against the series' largest so far, is rounding noise.
_SINGULAR = 1e-13
_ZERO = np.int64(0)


@kernel
def predict(phi: np.ndarray, covariance: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Return the joint covariance ``Phi covariance Phi' + noise``."""
    joint = noise.copy()
    gemm(1.0, product(phi, AS_IS, covariance, AS_IS), AS_IS, phi, FLIPPED, 1.0, joint)
    return joint


@kernel
def pull_back_update(d_covariance: np.ndarray, gain: np.ndarray, d_joint: np.ndarray) -> None:
    """Add to `d_joint` the gradient that comes through the conditional covariance."""
    k = len(d_covariance)
    cross = product(gain, AS_IS, d_covariance, AS_IS)
    add_block(d_joint, _ZERO, _ZERO, 1.0, d_covariance)
    for i in range(len(gain)):
        for j in range(k):
            d_joint[k + i, j] -= cross[i, j]
            d_joint[j, k + i] -= cross[i, j]
    gemm(1.0, cross, AS_IS, gain, FLIPPED, 1.0, d_joint[k:, k:])


@kernel
def run(
    data: np.ndarray,
    phi: np.ndarray,
    noise: np.ndarray,
    first_mean: np.ndarray,
    first_joint: np.ndarray,
    burn: int,
    keep: bool,
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray, tuple[np.ndarray, ...]]:
    """Filter `data`, given the joint mean and covariance of its first period.

    Returns the sum of ``log det(2 pi F)`` after the first `burn` periods, NaN if an F is
    singular; the Gram matrices within and after them; the last state's mean and covariance;
    and, if asked to `keep` it, the history that `pull_back` needs.
    """
    (periods, p), k, rows = data.shape, phi.shape[1], len(first_mean)
    kept = periods if keep else 1
    means, covariances = np.empty((kept, rows, k)), np.empty((kept, k, k))
    whiteners, gains = np.empty((kept, p, p)), np.empty((kept, p, k))
    innovations, grams = np.empty((kept, rows, p)), np.zeros((2, rows, rows))
    mean, joint, spread = first_mean.copy(), first_joint.copy(), np.empty((k + p, k))
    surprise, variance, floors = np.empty((rows, p)), np.empty((p, p)), np.zeros(p)
    total, slot = 0.0, 0
    for t in range(periods):
        if t > 0:
            gemm(1.0, means[slot], AS_IS, phi, FLIPPED, 0.0, mean)
            gemm(1.0, phi, AS_IS, covariances[slot], AS_IS, 0.0, spread)
            # Only the lower triangle is read, so skip much of the upper one.
            for top in range(0, k + p, 32):
                bottom = min(top + 32, k + p)
                for i in range(top, bottom):
                    for j in range(bottom):
                        joint[i, j] = noise[i, j]
                panel = joint[top:bottom, :bottom]
                gemm(1.0, spread[top:bottom], AS_IS, phi[:bottom], FLIPPED, 1.0, panel)
        slot = t if keep else 0
        observed = 0
        for i in range(p):
            for j in range(i + 1):
                variance[i, j] = 0.0 if np.isnan(data[t, i] + data[t, j]) else joint[k + i, k + j]
            for row in range(rows):
                surprise[row, i] = -mean[row, k + i]
            if np.isnan(data[t, i]):
                variance[i, i] = 1.0 + 2 * floors[i]
                total -= np.log(variance[i, i]) if t >= burn else 0.0
            else:
                observed += 1
                surprise[0, i] += data[t, i]
                floors[i] = max(floors[i], _SINGULAR * variance[i, i])
        whitener, gain, innovation = whiteners[slot], gains[slot], innovations[slot]
        log_determinant = whiten(variance, floors, whitener)
        if np.isnan(log_determinant):
            total = np.nan
            break
        if t >= burn:
            total += log_determinant + observed * np.log(2 * np.pi)
        for i in range(p):
            if np.isnan(data[t, i]):
                whitener[i, i] = 0.0
        gemm(1.0, whitener, AS_IS, joint[k:, :k], AS_IS, 0.0, gain)
        gemm(1.0, surprise, AS_IS, whitener, FLIPPED, 0.0, innovation)
        gemm(1.0, innovation, AS_IS, innovation, FLIPPED, 1.0, grams[1 if t >= burn else 0])
        gemm(1.0, innovation, AS_IS, gain, AS_IS, 1.0, mean[:, :k])
        gemm(-1.0, gain, FLIPPED, gain, AS_IS, 1.0, joint[:k, :k])
        for row in range(rows):
            for j in range(k):
                means[slot, row, j] = mean[row, j]
        covariance = covariances[slot]
        for i in range(k):
            for j in range(unsigned(i + 1)):
                covariance[i, j] = covariance[j, i] = joint[i, j]
    history = (means, covariances, whiteners, gains, innovations)
    return total, grams, means[slot], covariances[slot], history


@kernel
def pull_back(
    phi: np.ndarray,
    history: tuple[np.ndarray, ...],
    burn: int,
    d_grams: np.ndarray,
    d_mean: np.ndarray,
    d_covariance: np.ndarray,
    d_data: np.ndarray,
    d_phi: np.ndarray,
    d_noise: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Differentiate ``-log_determinants / 2`` plus a function of the other results of `run`.

    That function's gradients are `d_grams`, `d_mean` and `d_covariance`. Fills `d_data`, adds
    to `d_phi` and `d_noise`, and returns the gradients in the first mean and joint covariance.
    """
    means, covariances, whiteners, gains, innovations = history
    (periods, rows, p), k = innovations.shape, phi.shape[1]
    d_joint_mean, d_joint = np.empty((rows, k + p)), np.empty((k + p, k + p))
    for t in range(periods - 1, -1, -1):
        whitener = whiteners[t]
        gain = product(whitener, FLIPPED, gains[t], AS_IS)
        weighted = product(innovations[t], AS_IS, whitener, AS_IS)
        pulled = product(d_grams[1 if t >= burn else 0], AS_IS, weighted, AS_IS)
        d_surprise = product(d_mean, AS_IS, gain, FLIPPED)
        add_block(d_surprise, _ZERO, _ZERO, 1.0, pulled)
        d_variance = product(weighted, FLIPPED, d_surprise, AS_IS)
        if t >= burn:
            gemm(0.5, whitener, FLIPPED, whitener, AS_IS, 1.0, d_variance)
        symmetrize(d_variance)
        add_block(d_surprise, _ZERO, _ZERO, 1.0, pulled)
        for i in range(p):
            d_data[t, i] = d_surprise[0, i]

        d_joint.fill(0.0)
        add_block(d_joint, k, k, -1.0, d_variance)
        gemm(0.5, weighted, FLIPPED, d_mean, AS_IS, 0.0, d_joint[k:, :k])
        gemm(0.5, d_mean, FLIPPED, weighted, AS_IS, 0.0, d_joint[:k, k:])
        pull_back_update(d_covariance, gain, d_joint)
        d_joint_mean.fill(0.0)
        add_block(d_joint_mean, _ZERO, _ZERO, 1.0, d_mean)
        add_block(d_joint_mean, _ZERO, k, -1.0, d_surprise)
        if t > 0:
            spread = product(d_joint, AS_IS, phi, AS_IS)
            add_block(d_noise, _ZERO, _ZERO, 1.0, d_joint)
            gemm(2.0, spread, AS_IS, covariances[t - 1], AS_IS, 1.0, d_phi)
            gemm(1.0, d_joint_mean, FLIPPED, means[t - 1], AS_IS, 1.0, d_phi)
            d_mean = product(d_joint_mean, AS_IS, phi, AS_IS)
            d_covariance = product(phi, FLIPPED, spread, AS_IS)
            symmetrize(d_covariance)
    return d_joint_mean, d_joint

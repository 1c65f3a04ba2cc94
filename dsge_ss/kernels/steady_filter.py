"""The augmented steady-state filter: the exact likelihood of a sample without gaps.

The constant-gain filter runs from a fixed point P+ of the Riccati equation. The rest of the
initial covariance, ``Delta = P0 - P+``, is a regression on the initial state::

    -2 loglike = n log det(2 pi F) + sum(v' inv(F) v) + log det(I + Delta S)
                 - s' inv(I + Delta S) Delta s

with ``L = T - K Z``, ``s = sum(L'^t Z' inv(F) v)`` and ``S = sum(L'^t Z' inv(F) Z L^t)``.
The system is written as in `kalman`, with ``Phi = [T; Z]``.
"""

import numpy as np

from dsge_ss.kernels.blas import AS_IS, FLIPPED, gemm, product
from dsge_ss.kernels.dense import (
    add_block,
    block,
    eliminate,
    norm,
    stein,
    symmetrize,
    transpose,
    whiten,
)
from dsge_ss.kernels.first_order import double
from dsge_ss.kernels.jit import kernel
from dsge_ss.kernels.kalman import predict, pull_back_update

# Past this amplification of rounding errors, the ordinary filter takes over.
_MOST_CANCELLATION = 1e6
_ZERO = np.int64(0)


@kernel
def _gain(
    phi: np.ndarray, joint: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return log det F, inv(F), K', L and ``Z' inv(F) Z`` for a joint covariance."""
    size, k = phi.shape
    variance, floors = block(joint, k, size, k, size), np.empty(size - k)
    for i in range(size - k):
        floors[i] = variance[i, i] / _MOST_CANCELLATION
    whitener, design = np.zeros((size - k, size - k)), block(phi, k, size, _ZERO, k)
    log_determinant = whiten(variance, floors, whitener)
    precision = product(whitener, FLIPPED, whitener, AS_IS)
    gain = product(precision, AS_IS, block(joint, k, size, _ZERO, k), AS_IS)
    closed_loop = block(phi, _ZERO, k, _ZERO, k)
    gemm(-1.0, gain, FLIPPED, design, AS_IS, 1.0, closed_loop)
    whitened = product(whitener, AS_IS, design, AS_IS)
    information = product(whitened, FLIPPED, whitened, AS_IS)
    return log_determinant, precision, gain, closed_loop, information


@kernel
def riccati(phi: np.ndarray, noise: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Return the covariance that the filter reaches from `start`; NaN unless it does so quickly."""
    k = phi.shape[1]
    joint = predict(phi, start, noise)
    log_determinant, _, gain, closed_loop, information = _gain(phi, joint)
    change = block(joint, _ZERO, k, _ZERO, k)
    gemm(-1.0, joint[k:, :k], FLIPPED, gain, AS_IS, 1.0, change)
    add_block(change, _ZERO, _ZERO, -1.0, start)
    coupling = np.zeros((k, k))
    add_block(coupling, _ZERO, _ZERO, -1.0, information)
    steps = np.int64(15)
    if np.isnan(log_determinant) or not double(
        transpose(closed_loop), coupling, change, closed_loop, steps
    ):
        change.fill(np.nan)
        return change
    add_block(change, _ZERO, _ZERO, 1.0, start)
    symmetrize(change)
    # The formula is exact only at a fixed point, so verify that this is one.
    joint = predict(phi, change, noise)
    error = block(joint, _ZERO, k, _ZERO, k)
    size = norm(error)
    gemm(-1.0, joint[k:, :k], FLIPPED, _gain(phi, joint)[2], AS_IS, 1.0, error)
    add_block(error, _ZERO, _ZERO, -1.0, change)
    if not norm(error) <= 1e-12 * size:
        change.fill(np.nan)
    return change


@kernel(fastmath={"contract", "reassoc"})
def _recur(matrix: np.ndarray, path: np.ndarray, backwards: bool) -> None:
    """Add to each row of `path`, in turn, `matrix` times the row before it."""
    last = len(path) - 1
    for step in range(last):
        source = path[last - step] if backwards else path[step]
        target = path[last - step - 1] if backwards else path[step + 1]
        for i in range(len(matrix)):
            total = 0.0
            for j in range(len(matrix)):
                total += matrix[i, j] * source[j]
            target[i] += total


@kernel
def _sweep(
    data: np.ndarray,
    design: np.ndarray,
    precision: np.ndarray,
    gain: np.ndarray,
    closed_loop: np.ndarray,
    mean: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Run the constant-gain filter, then back. Return states, v, inv(F) v and the sums s."""
    periods, k = len(data), len(closed_loop)
    states, sums = np.zeros((periods + 1, k)), np.zeros((periods + 1, k))
    add_block(states, _ZERO, _ZERO, 1.0, mean)
    gemm(1.0, data, AS_IS, gain, AS_IS, 0.0, states[1:])
    _recur(closed_loop, states, AS_IS)
    surprises = data.copy()
    gemm(-1.0, states, AS_IS, design, FLIPPED, 1.0, surprises)
    weighted = product(surprises, AS_IS, precision, AS_IS)
    gemm(1.0, weighted, AS_IS, design, AS_IS, 0.0, sums[:periods])
    _recur(transpose(closed_loop), sums, FLIPPED)
    return states, surprises, weighted, sums


@kernel
def _sum_information(
    closed_loop: np.ndarray, information: np.ndarray, periods: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Build S over `periods` dates by doubling and adding one, along the binary digits.

    Returns each step's partial sum and power of L, and which steps double.
    """
    count, left = 0, periods
    doubles = np.empty(128, np.bool_)
    while left > 1:
        doubles[127 - count] = left % 2 == 0
        left = left // 2 if left % 2 == 0 else left - 1
        count += 1
    doubles, k = doubles[128 - count :], len(closed_loop)
    sums, powers = np.zeros((count + 1, k, k)), np.zeros((count + 1, k, k))
    add_block(sums[0], _ZERO, _ZERO, 1.0, information)
    add_block(powers[0], _ZERO, _ZERO, 1.0, closed_loop)
    for step in range(count):
        other = step if doubles[step] else 0
        add_block(sums[step + 1], _ZERO, _ZERO, 1.0, sums[step])
        later = product(sums[other], AS_IS, powers[step], AS_IS)
        gemm(1.0, powers[step], FLIPPED, later, AS_IS, 1.0, sums[step + 1])
        gemm(1.0, powers[step], AS_IS, powers[other], AS_IS, 0.0, powers[step + 1])
    return sums, powers, doubles


@kernel
def _pull_back_information(
    sums: np.ndarray, powers: np.ndarray, doubles: np.ndarray, d_total: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Turn a gradient in S into ones in ``Z' inv(F) Z`` and L."""
    d_sums, d_powers = np.zeros(sums.shape), np.zeros(powers.shape)
    add_block(d_sums[len(doubles)], _ZERO, _ZERO, 1.0, d_total)
    for step in range(len(doubles) - 1, -1, -1):
        other = step if doubles[step] else 0
        moved = product(powers[step], AS_IS, d_sums[step + 1], AS_IS)
        add_block(d_sums[step], _ZERO, _ZERO, 1.0, d_sums[step + 1])
        gemm(1.0, moved, AS_IS, powers[step], FLIPPED, 1.0, d_sums[other])
        gemm(2.0, sums[other], AS_IS, moved, AS_IS, 1.0, d_powers[step])
        gemm(1.0, d_powers[step + 1], AS_IS, powers[other], FLIPPED, 1.0, d_powers[step])
        gemm(1.0, powers[step], FLIPPED, d_powers[step + 1], AS_IS, 1.0, d_powers[other])
    return d_sums[0], d_powers[0]


@kernel
def run(
    data: np.ndarray,
    phi: np.ndarray,
    noise: np.ndarray,
    fixed_point: np.ndarray,
    mean: np.ndarray,
    covariance: np.ndarray,
) -> tuple[float, tuple[np.ndarray, ...]]:
    """Return the log likelihood, NaN if it would be inaccurate, and what `pull_back` needs.

    `mean`, one row, and `covariance` describe the state just before the sample.
    """
    (periods, p), k = data.shape, phi.shape[1]
    log_determinant, precision, gain, closed_loop, information = _gain(
        phi, predict(phi, fixed_point, noise)
    )
    design = block(phi, k, k + p, _ZERO, k)
    partial_sums, powers, doubles = _sum_information(closed_loop, information, periods)
    excess = covariance.copy()
    add_block(excess, _ZERO, _ZERO, -1.0, fixed_point)
    system = np.zeros((k, 2 * k))
    gemm(1.0, excess, AS_IS, partial_sums[len(doubles)], AS_IS, 0.0, system[:, :k])
    amplification = 0.0
    for i in range(k):
        amplification += abs(system[i, i])
        system[i, i] += 1.0
    add_block(system, _ZERO, k, 1.0, excess)
    total = periods * (log_determinant + p * np.log(2 * np.pi)) + eliminate(system)
    posterior, shifted = block(system, _ZERO, k, k, 2 * k), mean.copy()
    symmetrize(posterior)
    saved = (precision, gain, closed_loop, posterior, shifted, partial_sums, powers, doubles)
    # An explosive L magnifies rounding errors far more than a wide start does.
    explodes = norm(powers[len(doubles)]) > 3 * max(1.0, norm(closed_loop))
    if np.isnan(total) or not amplification < (1e3 if explodes else 100 * _MOST_CANCELLATION):
        return np.nan, saved

    _, surprises, weighted, sums = _sweep(data, design, precision, gain, closed_loop, mean)
    squares, explained = 0.0, 0.0
    for t in range(periods):
        for i in range(p):
            squares += surprises[t, i] * weighted[t, i]
    shift = product(sums[:1], AS_IS, posterior, AS_IS)
    for i in range(k):
        explained += shift[0, i] * sums[0, i]
        shifted[0, i] += shift[0, i]
    if not squares < 1e4 * (squares - explained + periods):
        return np.nan, saved
    return -0.5 * (total + squares - explained), saved


@kernel
def pull_back(
    data: np.ndarray,
    phi: np.ndarray,
    fixed_point: np.ndarray,
    fixed_point_moves: bool,
    saved: tuple[np.ndarray, ...],
    d_data: np.ndarray,
    d_phi: np.ndarray,
    d_noise: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Fill `d_data`, add to `d_phi` and `d_noise`; return the gradients in mean and covariance."""
    precision, gain, closed_loop, posterior, shifted, partial_sums, powers, doubles = saved
    (periods, p), k = data.shape, phi.shape[1]
    design, total = block(phi, k, k + p, _ZERO, k), partial_sums[len(doubles)]
    # The quadratic terms are a minimum over the initial state, so hold that at its optimum.
    states, surprises, weighted, sums = _sweep(data, design, precision, gain, closed_loop, shifted)
    gemm(1.0, sums[1:], AS_IS, gain, FLIPPED, 0.0, d_data)
    add_block(d_data, _ZERO, _ZERO, -1.0, weighted)
    gemm(1.0, sums[1:], FLIPPED, states, AS_IS, 1.0, d_phi[:k])
    gemm(-1.0, d_data, FLIPPED, states, AS_IS, 1.0, d_phi[k:])
    d_gain = product(surprises, FLIPPED, sums[1:], AS_IS)
    d_variance = np.empty((p, p))
    gemm(0.5, weighted, FLIPPED, weighted, AS_IS, 0.0, d_variance)
    add_block(d_variance, _ZERO, _ZERO, -0.5 * periods, precision)
    d_covariance = np.empty((k, k))
    gemm(0.5, sums[:1], FLIPPED, sums[:1], AS_IS, 0.0, d_covariance)
    gemm(0.5, product(total, AS_IS, posterior, AS_IS), AS_IS, total, AS_IS, 1.0, d_covariance)
    add_block(d_covariance, _ZERO, _ZERO, -0.5, total)
    symmetrize(d_covariance)

    # These two lack the factor -1/2 of the gradient in S.
    d_information, d_loop = _pull_back_information(partial_sums, powers, doubles, posterior)
    add_block(d_phi, _ZERO, _ZERO, -0.5, d_loop)
    gemm(0.5, design, AS_IS, d_loop, FLIPPED, 1.0, d_gain)
    gemm(0.5, gain, AS_IS, d_loop, AS_IS, 1.0, d_phi[k:])
    weighted_design = product(precision, AS_IS, design, AS_IS)
    pulled = product(weighted_design, AS_IS, d_information, AS_IS)
    add_block(d_phi, k, _ZERO, -1.0, pulled)
    gemm(0.5, pulled, AS_IS, weighted_design, FLIPPED, 1.0, d_variance)

    d_cross, d_joint = product(precision, AS_IS, d_gain, AS_IS), np.zeros((k + p, k + p))
    gemm(-1.0, d_cross, AS_IS, gain, FLIPPED, 1.0, d_variance)
    add_block(d_joint, k, _ZERO, 1.0, d_cross)
    add_block(d_joint, k, k, 1.0, d_variance)
    symmetrize(d_joint)
    if fixed_point_moves:
        d_fixed = product(phi, FLIPPED, product(d_joint, AS_IS, phi, AS_IS), AS_IS)
        add_block(d_fixed, _ZERO, _ZERO, -1.0, d_covariance)
        backwards = transpose(closed_loop)
        pull_back_update(stein(backwards, backwards, d_fixed), gain, d_joint)
        gemm(2.0, product(d_joint, AS_IS, phi, AS_IS), AS_IS, fixed_point, AS_IS, 1.0, d_phi)
    add_block(d_noise, _ZERO, _ZERO, 1.0, d_joint)
    return sums[:1].copy(), d_covariance

"""Guides that use all later data too, from a Gaussian approximation of the whole sample.

Each period is linearised around the smoothed distribution of its point, and what the quadratic
terms leave over is treated as noise. A backward square-root information filter then gives the
approximate likelihood of the later data, the *outlook*, which steers both the draws and the
resampling. The weights correct for all of it, so the approximation only affects precision. On a
linear model it is exact, and every weight is equal.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import linalg

from dsge_ss.errors import EstimationError
from dsge_ss.nonlinear.periods import Period
from dsge_ss.nonlinear.proposals import Guide, split_by

_SAMPLES = 128
_MOST_PASSES = 12
# The passes stop once no smoothed draw moves by more standard deviations than this.
_SETTLED = 0.1
# If later data pin a draw down this many times more tightly than its prior, rounding takes over.
_SHARPEST = 1e8


class Plan(NamedTuple):
    """For each period a guide, and O such that the later data have ``exp(-|O [state; 1]|^2/2)``."""

    guides: list[Guide]
    outlooks: list[np.ndarray]


class _Smoothed(NamedTuple):
    """The draws and the next state, as matrices on ``[normals; state; 1]``."""

    draws: np.ndarray
    carry: np.ndarray


def plan_for(periods: list[Period]) -> Plan:
    """Linearise and smooth in turn, until the smoothed path settles."""
    clouds = [np.zeros((period.gap.linear.shape[1], 1)) for period in periods]
    plan, smoothed = _backward(periods, clouds)
    if not any(len(period.gap.pairs) for period in periods):
        return plan
    clouds, step, last = _forward(smoothed), 1.0, np.inf
    for _ in range(_MOST_PASSES):
        plan, smoothed = _backward(periods, clouds)
        moves = [new - old for new, old in zip(_forward(smoothed), clouds, strict=True)]
        change = max(
            np.abs(move[period.k_state :].mean(axis=1)).max(initial=0.0)
            for move, period in zip(moves, periods, strict=True)
        )
        if not change > _SETTLED:
            break
        step, last = (step / 2 if change > 0.8 * last else step), change
        clouds = [cloud + step * move for cloud, move in zip(clouds, moves, strict=True)]
    return plan


def _linearised(period: Period, cloud: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return ``[gap; carry]`` as a matrix on ``[point; 1]``, and a root of what is left over."""
    centre, parts = cloud.mean(axis=1), (period.gap, period.carry)
    jacobian = np.vstack([part.jacobian(centre) for part in parts])
    value = np.concatenate([part.at(centre) for part in parts]) - jacobian @ centre
    if cloud.shape[1] == 1:
        return np.column_stack([jacobian, value]), np.empty((len(value), 0))
    bends = np.vstack([part.bend(cloud - centre[:, None]) for part in parts])
    mean = bends.mean(axis=1)
    leftover = (bends - mean[:, None]) / np.sqrt(cloud.shape[1])
    # Rows that are linear need no column.
    rows = np.flatnonzero(leftover.any(axis=1))
    root = np.zeros((len(value), min(len(rows), cloud.shape[1])))
    if len(rows):
        root[rows] = _triangle(leftover[rows].T).T
    return np.column_stack([jacobian, value + mean]), root


def _backward(periods: list[Period], clouds: list[np.ndarray]) -> tuple[Plan, list[_Smoothed]]:
    guides, outlooks, smoothed = [], [], []
    outlook = np.empty((0, len(periods[-1].carry.linear) + 1))
    for period, cloud in zip(periods[::-1], clouds[::-1], strict=True):
        outlooks.append(outlook)
        guide, maps, outlook = _step_back(period, *_linearised(period, cloud), outlook)
        guides.append(guide)
        smoothed.append(maps)
    return Plan(guides[::-1], outlooks[::-1]), smoothed[::-1]


def _step_back(
    period: Period, linear: np.ndarray, leftover: np.ndarray, outlook: np.ndarray
) -> tuple[Guide, _Smoothed, np.ndarray]:
    k, p, count = period.k_state, len(period.gap.linear), period.k_draws
    on_draws, ahead = linear[:, k:-1], outlook[:, :-1]
    # Solve for the data along the directions that cost the later data least.
    metric = _triangle(np.vstack([np.eye(count), ahead @ on_draws[p:]]))
    if not np.abs(metric).max(initial=0.0) < _SHARPEST:
        raise EstimationError(
            "The shocks that match the data explode unless the start is known to more digits than "
            "a particle has: the model is not invertible, and its measurement errors are too small "
            "to help. Add measurement errors with spec.with_observables, or use unscented_filter."
        )
    inverse = _inverse(metric)
    split = split_by(on_draws[:p] @ inverse)
    solved, free = inverse @ split.solved, inverse @ split.free

    # Everything as a matrix on [leftover; xi; state; 1].
    j, n = leftover.shape[1], leftover.shape[1] + count - p
    direct = np.hstack([leftover, np.zeros((len(linear), n - j)), linear[:, :k], linear[:, -1:]])
    draws = -solved @ (split.whiten @ direct[:p])
    draws[:, j:n] = free
    carry = direct[p:] + on_draws[p:] @ draws
    later = ahead @ carry
    later[:, -1] += outlook[:, -1]
    upper = _triangle(np.vstack([np.eye(j, n + k + 1), draws, later]))

    # From [normals; state; 1] to [leftover; xi; state; 1].
    change = np.eye(n + k + 1)
    change[:n, :n] = _inverse(upper[:n, :n])
    change[:n, n:] = -change[:n, :n] @ upper[:n, n:]
    maps = _Smoothed(draws @ change, carry @ change)
    log_determinant = np.log(metric.diagonal()).sum() + np.log(upper.diagonal()[j:n]).sum()
    guide = Guide(
        maps.draws[:, -1],
        maps.draws[:, n:-1],
        maps.draws[:, j:n],
        upper[j:n, j:n] @ split.free.T @ metric,
        solved,
        split.whiten,
        -log_determinant - split.log_determinant,
    )
    return guide, maps, upper[n : n + k, n:]


def _forward(smoothed: list[_Smoothed]) -> list[np.ndarray]:
    """Sample points from the Gaussian approximation, with the same normals in every pass."""
    clouds, state, ones = [], np.empty((0, _SAMPLES)), np.ones((1, _SAMPLES))
    rng = np.random.Generator(np.random.SFC64(0))
    for draws, carry in smoothed:
        count = draws.shape[1] - len(state) - 1
        # A fixed number is drawn, and the last are used, so that xi keeps its own.
        normals = rng.standard_normal((2 * len(draws) + len(carry), _SAMPLES))
        normals = normals[len(normals) - count :]
        inputs = np.vstack([normals - normals.mean(axis=1, keepdims=True), state, ones])
        clouds.append(np.vstack([state, draws @ inputs]))
        state = carry @ inputs
    return clouds


def _triangle(matrix: np.ndarray) -> np.ndarray:
    """The upper factor of a QR decomposition, with no negative number on its diagonal."""
    if not matrix.size:
        return np.empty((0, matrix.shape[1]))
    upper = np.asarray(np.linalg.qr(matrix, mode="r"))
    return upper * np.where(upper.diagonal() < 0, -1.0, 1.0)[:, None]


def _inverse(upper: np.ndarray) -> np.ndarray:
    return np.triu(linalg.lapack.dtrtri(upper)[0]) if upper.size else upper

"""How a period's draws are proposed, and their importance weights.

The draws u are split as ``u = free xi + solved eta``. The proposal draws xi and then solves
``gap = 0`` for eta, so every particle matches the data exactly. Its weight is the density of u
over that of xi, divided by the determinant of the gap's Jacobian in eta.

The bootstrap filter draws the shocks and solves for the measurement errors. The guided filter
solves along the directions to which the data respond most, which is the conditionally optimal
proposal if the model is linear.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dsge_ss.errors import EstimationError
from dsge_ss.kernels import particles as kernels
from dsge_ss.nonlinear.periods import Period

_LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)
_MOST_SEARCH_STEPS = 6
# Newton's method finds one root of the gap. One particle in this many comes from the bootstrap
# proposal, which reaches the other roots too and bounds the weights.
_DEFENSIVE = 16
# Below this ratio of the errors' size to the series', no bootstrap draw would land near the data.
_LOG_LEAST_DEFENDED = np.log(1e-4)


class Unreachable(EstimationError):
    """No draw of this period moves `combination` of the gap."""

    def __init__(self, combination: np.ndarray) -> None:
        super().__init__("A series responds to no current shock or measurement error.")
        self.combination = combination


class Split(NamedTuple):
    """`whiten` turns the gap's Jacobian in eta into the identity."""

    solved: np.ndarray
    free: np.ndarray
    whiten: np.ndarray
    log_determinant: float


def split_by(jacobian: np.ndarray) -> Split:
    """Split the draws into orthonormal directions that move the gap, and those that do not."""
    p, count = jacobian.shape
    if p == 0:
        return Split(np.empty((count, 0)), np.eye(count), np.empty((0, 0)), 0.0)
    sizes = np.abs(jacobian).max(axis=1, initial=0.0)
    if not np.isfinite(sizes).all():
        raise EstimationError("The states overflow: the data are far from what the model allows.")
    if sizes.min() <= 1e-13 * sizes.max():
        raise Unreachable(np.eye(p)[sizes.argmin()])
    left, strengths, right = np.linalg.svd(jacobian / sizes[:, None])
    if count < p or strengths[-1] < 1e-11:
        raise Unreachable(left[:, -1])
    whiten = left.T / sizes / strengths[:, None]
    return Split(right[:p].T, right[p:].T, whiten, float(np.log(strengths * sizes).sum()))


class Guide(NamedTuple):
    """``u = centre + on_state state + on_normals normals``, before it moves along `solved`.

    `to_normals` recovers the normals from what is left of u after the first two terms.
    """

    centre: np.ndarray
    on_state: np.ndarray | None
    on_normals: np.ndarray
    to_normals: np.ndarray
    solved: np.ndarray
    whiten: np.ndarray
    # Of the change of variables from (normals, eta) to u, less that of the gap's whitening.
    log_determinant: float


def guide_at(period: Period, state: np.ndarray) -> Guide:
    """Linearise the gap at the most likely draws that match the data from this state."""
    gap, k = period.gap, period.k_state
    point = np.concatenate([state, np.zeros(period.k_draws)])
    last = np.inf
    for _ in range(_MOST_SEARCH_STEPS if len(gap.pairs) else 1):
        jacobian = gap.jacobian(point)[:, k:]
        split = split_by(jacobian)
        draws = split.solved @ (split.whiten @ (jacobian @ point[k:] - gap.at(point)))
        change = np.abs(draws - point[k:]).max(initial=0.0)
        if change >= last:
            break
        found, last, point[k:] = (draws, split), change, draws
        if change < 0.3:
            break
    draws, (solved, free, whiten, log_determinant) = found
    return Guide(draws, None, free, free.T, solved, whiten, -log_determinant)


class Bootstrap:
    """Shocks from their own distribution. Every observed series needs a measurement error."""

    def __init__(self, period: Period) -> None:
        self._shocks = slice(period.k_state, period.k_state + period.k_shocks)
        self._noise = slice(self._shocks.stop, None)
        loadings = period.gap.linear[:, self._noise]
        self._to_noise = period.gap.mixed(-np.linalg.inv(loadings))
        self.log_size = float(np.linalg.slogdet(loadings)[1])
        self._constant = period.log_constant - len(loadings) * _LOG_ROOT_2PI - self.log_size

    def draw(self, points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Fill in the draws below the states of `points`, and return the log weights."""
        rng.standard_normal(out=points[self._shocks])
        points[self._noise] = 0.0
        points[self._noise] = self._to_noise(points)
        return self.log_weights(points)

    def log_weights(self, points: np.ndarray) -> np.ndarray:
        return self._constant - 0.5 * squares(points[self._noise])


class Guided:
    """Shocks that match the current data, by way of a `Guide`."""

    def __init__(self, period: Period, guide: Guide) -> None:
        self._k, self._guide = period.k_state, guide
        self._gap = gap = period.gap.mixed(guide.whiten)
        p = len(guide.whiten)
        self._constant = period.log_constant - p * _LOG_ROOT_2PI + guide.log_determinant
        self._curvature: np.ndarray | None = None
        self._defence: Bootstrap | None = None
        if not p or not len(gap.pairs):
            return
        directions = np.zeros((gap.linear.shape[1], p))
        directions[self._k :] = guide.solved
        slopes = kernels.slopes(gap.coefficients, gap.pairs, directions)
        # The Jacobian in eta, flattened, is `_jacobian + _bend points[_used]`.
        self._used = slice(gap.pairs[0, 0], gap.pairs[:, 1].max() + 1)
        self._jacobian = (gap.linear @ directions).reshape(-1, 1)
        self._bend = slopes.transpose(0, 2, 1).reshape(p * p, -1)[:, self._used].copy()
        self._curvature = self._bend @ directions[self._used]
        if period.has_errors and self._curvature.any():
            defence = Bootstrap(period)
            if defence.log_size + np.linalg.slogdet(guide.whiten)[1] > _LOG_LEAST_DEFENDED:
                self._defence = defence

    def draw(self, points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Fill in the draws below the states of `points`, and return the log weights."""
        guide, draws = self._guide, points[self._k :]
        normals = rng.standard_normal((guide.on_normals.shape[1], points.shape[1]))
        centres = guide.centre[:, None]
        if guide.on_state is not None:
            centres = centres + guide.on_state @ points[: self._k]
        if self._defence is not None:
            some = slice(int(rng.random() * _DEFENSIVE), None, _DEFENSIVE)
            spare = points[:, some].copy()
            self._defence.draw(spare, rng)
            spare = spare[self._k :]
            own = centres if guide.on_state is None else centres[:, some]
            normals[:, some] = guide.to_normals @ (spare - own)
        np.dot(guide.on_normals, normals, out=draws)
        draws += centres
        log_weights = self._solve(points)
        log_weights += self._constant + 0.5 * (squares(normals) - squares(draws))
        if self._defence is None:
            return log_weights

        # The weight under the mixture is the harmonic mean of the weights under its parts. A
        # bootstrap draw on another root is one that the guided part never makes.
        is_found = log_weights > -np.inf
        is_same = is_found[some] & (squares(draws[:, some] - spare) < 1e-8)
        log_weights[some] = np.where(is_same, log_weights[some], np.inf)
        draws[:, some] = spare
        guided = log_weights - np.log1p(-1 / _DEFENSIVE)
        plain = self._defence.log_weights(points) + np.log(_DEFENSIVE)
        return np.minimum(guided, plain) - np.log1p(np.exp(-np.abs(guided - plain)))

    def _solve(self, points: np.ndarray) -> np.ndarray:
        """Move the points to where the gap is zero; return minus the log determinants there."""
        values = self._gap(points)
        if self._curvature is None:
            points[self._k :] -= np.dot(self._guide.solved, values)
            return np.zeros(points.shape[1])
        jacobians = np.dot(self._bend, points[self._used])
        jacobians += self._jacobian
        roots, determinants = kernels.find_roots(values, jacobians, self._curvature)
        points[self._k :] += np.dot(self._guide.solved, roots)
        return -np.log(determinants)


def squares(columns: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->j", columns, columns)

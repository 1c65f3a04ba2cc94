"""The pruned second-order system of Kim, Kim, Schaumburg and Sims: paths and moments.

The states have a first-order part f and a second-order part r. With ``z = [f(-1); e]``,

    f = T f(-1) + R e
    y = G z + G_s r(-1) + q(z) + shift,      q_i(z) = z' Q_i z / 2,

and r is what the states' rows of y hold beyond f. Only f is squared, so paths cannot explode.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import linalg

from dsge_ss.kernels import dense
from dsge_ss.kernels.first_order import UNIT_ROOT_TOLERANCE
from dsge_ss.solvers.sylvester import mix, sandwich, solve_sylvester

# A coefficient this small, against the largest of its kind, is rounding noise.
NEGLIGIBLE = 1e-9


class Pruned(NamedTuple):
    """The rule for all variables, in deviations; `states` are rows of it."""

    linear: np.ndarray
    curvature: np.ndarray
    shift: np.ndarray
    states: np.ndarray
    shock_cov: np.ndarray

    @property
    def transition(self) -> np.ndarray:
        return self.linear[self.states, : len(self.states)]

    def quadratic(self, points: np.ndarray) -> np.ndarray:
        """Return q at each row of `points`."""
        n, m = self.linear.shape
        flat, values = self.curvature.reshape(n, m * m), np.empty((len(points), n))
        step = max(1, 2**20 // max(m * m, 1))
        for first in range(0, len(points), step):
            some = points[first : first + step]
            squares = (some[:, :, None] * some[:, None, :]).reshape(len(some), m * m)
            values[first : first + step] = 0.5 * squares @ flat.T
        return values

    def path(self, innovations: np.ndarray, start: np.ndarray) -> np.ndarray:
        """Return the pruned deviations that follow the first-order states `start`."""
        k = len(self.states)
        first = self._lagged(innovations @ self.linear[self.states, k:].T, start)
        points = np.hstack([first, innovations])
        pushes = self.quadratic(points) + self.shift
        second = self._lagged(pushes[:, self.states], np.zeros(k))
        return points @ self.linear.T + second @ self.linear[:, :k].T + pushes

    def unpruned_path(self, innovations: np.ndarray, start: np.ndarray) -> np.ndarray:
        """Iterate on the rule itself. The result may overflow."""
        path = np.empty((len(innovations), len(self.linear)))
        with np.errstate(all="ignore"):
            for period, shocks in enumerate(innovations):
                point = np.concatenate([start, shocks])
                path[period] = self.shift + (self.linear + 0.5 * self.curvature @ point) @ point
                start = path[period, self.states]
        return path

    def _lagged(self, pushes: np.ndarray, start: np.ndarray) -> np.ndarray:
        lagged, transition = np.vstack([start, pushes[:-1]]), self.transition
        for period in range(1, len(lagged)):
            lagged[period] += transition @ lagged[period - 1]
        return lagged


class Cycle:
    """The stationary part of a pruned system, and its moments in closed form.

    The formulas are those of Gaussian fourth moments; third moments vanish, so the first- and
    second-order parts are uncorrelated.

    Attributes
    ----------
    trend, basis
        Orthonormal bases of the unit roots' invariant subspace, and of the states across it.
    is_stationary
        For each variable. The moments of the others mean nothing.
    curved_in_trend
        Whether each variable's quadratic terms involve the unit roots.
    first_cov
        The covariance of the first-order states, in `basis`.
    """

    def __init__(self, system: Pruned) -> None:
        k, states = len(system.states), system.states
        limit = (1 - UNIT_ROOT_TOLERANCE) ** 2
        vectors, count = np.eye(k), 0
        if k:
            _, turned, count = linalg.schur(
                system.transition, sort=lambda a, b: a * a + b * b > limit
            )
            vectors = turned if count else vectors
        self.trend, self.basis = vectors[:, :count], vectors[:, count:]
        change = linalg.block_diag(self.basis, np.eye(len(system.shock_cov)))
        self._linear, self._shift = system.linear @ change, system.shift
        self._curvature = sandwich(system.curvature, change) if count else system.curvature
        self._on_states = self._linear[:, : k - count]
        # From a quantity for each variable to its value for the stationary states.
        self._pick = self.basis.T @ np.eye(len(system.linear))[states]
        self._step = self._pick @ self._linear
        self._transition, impact = np.hsplit(self._step, [k - count])
        self.first_cov = self._lyapunov(impact @ system.shock_cov @ impact.T)
        self._point_cov = linalg.block_diag(self.first_cov, system.shock_cov)

        sizes = np.abs(system.curvature).max(axis=(1, 2), initial=0.0)
        bent = (system.curvature[:, :, :k] @ self.trend).reshape(len(sizes), -1)
        floors = NEGLIGIBLE * sizes + 1e-13 * sizes.max(initial=0.0)
        self.curved_in_trend = np.abs(bent).max(axis=1, initial=0.0) > floors
        driven = system.linear[:, :k] @ self.trend
        if self.curved_in_trend.any():
            reach = self._pick @ (bent * self.curved_in_trend[:, None]) / np.abs(bent).max()
            spread = self._lyapunov(reach @ reach.T)
            driven = np.hstack([driven, self._on_states @ spread])
        sizes = np.abs(system.linear).max(axis=1, initial=0.0)
        floors = NEGLIGIBLE * sizes + 1e-13 * sizes.max(initial=0.0)
        drifts = np.abs(driven).max(axis=1, initial=0.0) > floors
        self.is_stationary = ~(drifts | self.curved_in_trend)

    def _lyapunov(self, constant: np.ndarray) -> np.ndarray:
        transition = np.ascontiguousarray(self._transition)
        return dense.stein(transition, transition, np.ascontiguousarray(constant))

    def _settle(self, pushes: np.ndarray) -> np.ndarray:
        gap = np.eye(len(self._transition)) - self._transition
        return pushes + self._on_states @ np.linalg.solve(gap, self._pick @ pushes)

    def resting_point(self) -> np.ndarray:
        """Where the variables settle if no shock ever comes."""
        return self._settle(self._shift)

    def mean(self) -> np.ndarray:
        return self._settle(self._shift + 0.5 * np.tensordot(self._curvature, self._point_cov))

    def covariances(self, lags: int) -> tuple[np.ndarray, np.ndarray]:
        """Return ``Cov(y, y(-h))`` for h up to `lags`: of the first-order part, and of the rest."""
        on_states, transition, pick = self._on_states, self._transition, self._pick
        n, k = on_states.shape
        in_states = self._curvature[:, :k, :k].reshape(n, k * k)
        # Cov(q, z z'), then Cov(q, f f'), then Cov(r, f f').
        with_point = sandwich(self._curvature, self._point_cov)
        fresh = sandwich(with_point, self._step.T)
        with_squares = solve_sylvester(transition, transition.T, mix(pick, fresh))
        cross = 0.5 * on_states @ with_squares.reshape(k, k * k) @ in_states.T
        own = 0.5 * with_point.reshape(n, -1) @ self._curvature.reshape(n, -1).T + cross + cross.T
        second = [own + on_states @ self._lyapunov(pick @ own @ pick.T) @ on_states.T]
        first = [self._linear @ self._point_cov @ self._linear.T]
        if lags:
            with_squares = mix(on_states, sandwich(with_squares, transition.T)) + fresh
        for _ in range(lags):
            first.append(on_states @ pick @ first[-1])
            squared = 0.5 * in_states @ with_squares.reshape(n, k * k).T
            second.append(on_states @ pick @ second[-1] + squared)
            with_squares = sandwich(with_squares, transition.T)
        return np.array(first), np.array(second)

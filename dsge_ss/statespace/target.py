"""What optimisers and samplers see of a model: a log density of its free parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from dsge_ss.errors import SolutionError, StochasticSingularityError
from dsge_ss.kernels import densities
from dsge_ss.statespace.differences import jacobian
from dsge_ss.statespace.likelihood import Solved
from dsge_ss.statespace.parameters import unconstrain

if TYPE_CHECKING:
    from dsge_ss.statespace.model import DSGE


class Target:
    """The log likelihood, or log posterior kernel, of the parameters that are not fixed.

    Nothing here raises for a bad point: the value is minus infinity, and the gradient NaN.
    Vectors hold the free parameters alone, in the model's own units unless called `z`.

    Parameters
    ----------
    fixed
        By default, what the model's `fix_params` holds at this moment.
    at
        All of `param_names`, by default at their start. Points with another number of unit roots
        than this one are bad, since their diffuse likelihoods are not comparable.
    """

    def __init__(
        self,
        model: DSGE,
        prior: bool,
        fixed: Mapping[str, float] | None = None,
        at: np.ndarray | None = None,
    ) -> None:
        self.model, self.has_prior = model, prior
        parameters = model._parameters
        self.fixed = fixed = dict((model._fixed_params or {}) if fixed is None else fixed)
        self._likelihood = model._likelihood
        self.free = np.flatnonzero([name not in fixed for name in parameters.names])
        self.names = [parameters.names[i] for i in self.free]
        self.priors = [parameters.priors[i] if prior else None for i in self.free]
        self.bounds, self._terms = parameters.bounds[self.free], parameters.terms[self.free]
        start = dict(zip(parameters.names, np.asarray(model.start_params), strict=True))
        self._params = np.array(list((start | fixed).values()), dtype=float)
        self.start = self._params[self.free]
        self._values, self._positions = (
            parameters.expand(self._params),
            parameters.positions[self.free],
        )
        self._slopes = np.empty(len(self.free))
        self._unit_roots: int | None = None
        solved = self.solve(self.start if at is None else at[self.free])
        self._unit_roots = None if solved is None else solved.start.unit_roots
        # A subclass's own likelihood or prior has no tape, so it is differenced.
        self._is_custom = model._overrides("update", "loglike")
        self._has_custom_prior = prior and model._overrides("log_prior")

    def complete(self, x: np.ndarray) -> np.ndarray:
        """Return all of `param_names`, with the fixed ones filled in."""
        params = self._params.copy()
        params[self.free] = x
        return params

    def constrain(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Map real numbers into the bounds. Returns x, dx/dz, and d log(dx/dz) / dz."""
        return densities.constrain(self.bounds, z)

    def unconstrain(self, x: np.ndarray) -> np.ndarray:
        return unconstrain(self.bounds, x)

    def solve(self, x: np.ndarray) -> Solved | None:
        values = self._values.copy()
        values[self._positions] = x
        try:
            solved = self._likelihood.solve(values, explain=False)
        except SolutionError:
            return None
        return solved if self._unit_roots in (None, solved.start.unit_roots) else None

    def log_prior(self, x: np.ndarray) -> float:
        """Zero within the bounds for a pure likelihood."""
        if self.has_prior and not self._has_custom_prior:
            return densities.log_prior(self._terms, self.bounds, x, self._slopes)
        if not ((self.bounds[:, 0] <= x) & (x <= self.bounds[:, 1])).all():
            return -np.inf
        return self.model.log_prior(self.complete(x)) if self.has_prior else 0.0

    def log_likelihood(self, x: np.ndarray) -> float:
        if self._is_custom:
            try:
                value = self.model.loglike(self.complete(x), includes_fixed=True)
            except (SolutionError, StochasticSingularityError):
                return -np.inf
        else:
            with self._likelihood.threads():
                solved = self.solve(x)
                value = -np.inf if solved is None else self._likelihood.value(solved)
        return value if value < np.inf else -np.inf

    def value(self, x: np.ndarray) -> float:
        log_prior = self.log_prior(x)
        return log_prior + self.log_likelihood(x) if log_prior > -np.inf else -np.inf

    def value_and_gradient(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        value = self.log_prior(x)
        if value > -np.inf:
            if self._has_custom_prior:
                gradient = self._difference(self.log_prior, x)
            else:
                gradient = self._slopes.copy() if self.has_prior else np.zeros(len(x))
            log_likelihood, score = self._likelihood_and_score(x)
            value, gradient = value + log_likelihood, gradient + score
            if np.isfinite(value + gradient.sum()):
                return value, gradient
        return -np.inf, np.full(len(x), np.nan)

    def _likelihood_and_score(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        if self._is_custom:
            return self.log_likelihood(x), self._difference(self.log_likelihood, x)
        with self._likelihood.threads():
            solved = self.solve(x)
            if solved is None:
                return -np.inf, np.zeros(len(x))
            value, gradient = self._likelihood.value_and_gradient(solved)
        return value, gradient[self._positions]

    def _difference(self, function: Callable[[np.ndarray], float], x: np.ndarray) -> np.ndarray:
        return jacobian(function, x, self.bounds)[0]

    def hessian(self, x: np.ndarray) -> np.ndarray:
        """Differences of the exact gradient."""
        is_exact = not (self._is_custom or self._has_custom_prior)
        matrix = jacobian(
            lambda near: self.value_and_gradient(near)[1],
            x,
            self.bounds,
            1e-5 if is_exact else 1e-3,
        )
        return (matrix + matrix.T) / 2

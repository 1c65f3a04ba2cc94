"""A solved model, as users see it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from dsge_ss._arguments import one_of, whole_number
from dsge_ss._messages import require_known
from dsge_ss.errors import ArgumentError
from dsge_ss.solvers import qz
from dsge_ss.solvers.covariance import lower_root
from dsge_ss.solvers.first_order import Rule
from dsge_ss.solvers.solver import Linearization
from dsge_ss.symbolic.model import CompiledModel


class Solution:
    """The stable solution ``y = ybar + G (s(-1) - sbar) + H e`` of a model.

    Get one from `Specification.solve` or `DSGEResults.solution`. The states s are the variables
    that appear with a lag.

    Attributes
    ----------
    order : int
        The order of the approximation.
    """

    order = 1

    def __init__(self, model: CompiledModel, at: Linearization, rule: Rule) -> None:
        self._model, self._at, self._rule = model, at, rule
        self._variables = pd.Index(model.variables, name="variable")
        self._shocks = pd.Index(model.shocks, name="shock")
        # G and H have rows for the auxiliary variables too, after the declared ones.
        self._on_states, self._on_shocks = np.hsplit(rule.matrix, [len(model.states)])
        self._transition = self._on_states[model.states]
        self._impact = self._on_shocks[model.states]

    def __repr__(self) -> str:
        return (
            f"<Solution of order {self.order}: {len(self._variables)} variables, "
            f"{len(self._transition)} states, {len(self._shocks)} shocks>"
        )

    @property
    def steady_state(self) -> pd.Series:
        """The deterministic steady state, in levels."""
        levels = self._at.steady_state[: len(self._variables)]
        return pd.Series(levels + 0.0, self._variables, name="steady state")

    @property
    def params(self) -> pd.Series:
        """The parameter values, including those that the steady state sets."""
        names = list(self._model.parameters)
        return pd.Series(self._at.rest.point[: len(names)].copy(), names, name="value")

    @property
    def shock_cov(self) -> pd.DataFrame:
        """The covariance matrix of the shocks."""
        return pd.DataFrame(self._at.shock_cov.copy(), self._shocks, self._shocks)

    @property
    def decision_rule(self) -> pd.DataFrame:
        """Each variable's coefficients on the lagged states, such as ``k(-1)``, and the shocks."""
        matrix = self._rule.matrix[: len(self._variables)] + 0.0
        return pd.DataFrame(matrix, self._variables, [*self._lagged_names(), *self._shocks])

    @property
    def eigenvalues(self) -> pd.DataFrame:
        """The roots that the Blanchard-Kahn conditions count, in order of modulus."""
        model = self._model
        pencil = qz.Pencil.of(model, self._at.jacobian)
        roots = qz.analyse(pencil, model.forward, model.states).eigenvalues
        return pd.DataFrame({"modulus": np.abs(roots), "real": roots.real, "imaginary": roots.imag})

    def irf(self, periods: int = 40, size: str = "std") -> pd.DataFrame:
        """Compute the impulse responses of every variable to every shock.

        Parameters
        ----------
        periods : int
            How many periods; period 1 is the impact.
        size : {"std", "unit"}
            ``"std"`` is one standard deviation. Correlated shocks then move together, by the
            Cholesky factor in declaration order, as in Dynare. ``"unit"`` is an innovation of 1
            in that shock alone.

        Returns
        -------
        DataFrame
            Deviations from the steady state, with columns (shock, variable).
        """
        periods = whole_number(periods, "periods")
        impulses = self._impulses(size)
        k = len(self._variables)
        responses = np.empty((periods, len(self._shocks), k))
        responses[0] = (self._on_shocks[:k] @ impulses).T
        states = self._impact @ impulses
        for period in range(1, periods):
            responses[period] = (self._on_states[:k] @ states).T
            states = self._transition @ states
        columns = pd.MultiIndex.from_product([self._shocks, self._variables])
        return pd.DataFrame(responses.reshape(periods, -1), _periods(periods), columns)

    def simulate(
        self, periods: int | None = None, shocks: Any = None, rng: Any = None
    ) -> pd.DataFrame:
        """Simulate the variables, starting from the steady state.

        Parameters
        ----------
        periods : int, optional
            How many periods: by default as many as `shocks` has, or else 100.
        shocks : DataFrame, dict or array, optional
            Innovations in the model's units, periods by shocks. Shocks and later periods that
            are left out are zero. By default they are drawn from the model's distribution.
        rng : int or numpy.random.Generator, optional
            The source of those draws.

        Returns
        -------
        DataFrame
            Simulated levels, periods by variables.
        """
        innovations, index = self._innovations(periods, shocks, rng)
        k = len(self._variables)
        levels = self._respond(innovations)[:, :k] + self._at.steady_state[:k]
        return pd.DataFrame(levels, index, self._variables)

    def _respond(self, innovations: np.ndarray) -> np.ndarray:
        """The first-order deviations of all variables under these innovations."""
        lagged = np.zeros((len(innovations), len(self._transition)))
        lagged[1:] = innovations[:-1] @ self._impact.T
        for period in range(2, len(lagged)):
            lagged[period] += self._transition @ lagged[period - 1]
        return lagged @ self._on_states.T + innovations @ self._on_shocks.T

    def _impulses(self, size: str) -> np.ndarray:
        if one_of(size, "size", ("std", "unit")) == "unit":
            return np.eye(len(self._shocks))
        return lower_root(self._at.shock_cov)

    def _lagged_names(self) -> list[str]:
        names = []
        for name in (self._model.all_variables[i] for i in self._model.states):
            base, _, date = name.partition("(")
            lag = date.removesuffix(")")
            names.append(f"{base}({int(lag) - 1})" if lag.lstrip("+-").isdigit() else f"{name}(-1)")
        return names

    def _innovations(self, periods: int | None, shocks: Any, rng: Any) -> tuple[np.ndarray, Any]:
        k = len(self._shocks)
        if shocks is None:
            periods = whole_number(100 if periods is None else periods, "periods")
            draws = np.random.default_rng(rng).standard_normal((periods, k))
            return draws @ self._impulses("std").T, _periods(periods)
        try:
            if isinstance(shocks, Mapping):
                shocks = pd.DataFrame({n: pd.Series(v) for n, v in shocks.items()}).fillna(0.0)
            elif isinstance(shocks, pd.Series) and shocks.name in self._shocks:
                shocks = shocks.to_frame()
            given = np.asarray(shocks, dtype=float)
        except (TypeError, ValueError):
            raise ArgumentError("shocks must be a table of numbers, periods by shocks.") from None
        if isinstance(shocks, pd.DataFrame):
            require_known(shocks.columns, self._shocks, "shock")
            given = shocks.reindex(columns=self._shocks, fill_value=0.0).to_numpy(dtype=float)
        elif given.ndim == 1 and k == 1:
            given = given[:, None]
        if given.ndim != 2 or given.shape[1] != k or not np.isfinite(given).all():
            raise ArgumentError(
                f"shocks must hold finite numbers in shape (periods, {k}); got {given.shape}."
            )
        periods = whole_number(len(given) if periods is None else periods, "periods")
        innovations = np.zeros((periods, k))
        innovations[: len(given)] = given[:periods]
        index = getattr(shocks, "index", None)
        is_dated = isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) and len(index) == periods
        return innovations, index if is_dated else _periods(periods)


def _periods(count: int) -> pd.RangeIndex:
    return pd.RangeIndex(1, count + 1, name="period")

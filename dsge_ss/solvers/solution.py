"""A solved model, as users see it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dsge_ss._arguments import generator, one_of, whole_number
from dsge_ss._messages import require_known
from dsge_ss.errors import ArgumentError, UnsupportedError
from dsge_ss.plots.table import drawn_by
from dsge_ss.solvers import qz, variance_shares
from dsge_ss.solvers.covariance import lower_root
from dsge_ss.solvers.filters import DYNARE_GRID, Filter
from dsge_ss.solvers.first_order import Rule
from dsge_ss.solvers.forecast import Forecast
from dsge_ss.solvers.identification import TOLERANCE, Identification
from dsge_ss.solvers.linear_system import LinearSystem
from dsge_ss.solvers.moments import Moments, spectrum
from dsge_ss.solvers.origin import Origin
from dsge_ss.solvers.selection import grouping
from dsge_ss.solvers.solver import Linearization
from dsge_ss.symbolic.model import CompiledModel
from dsge_ss.symbolic.quadratic_form import QuadraticForm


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

    def _repr_html_(self) -> str:
        table = pd.concat([self.steady_state, self.decision_rule], axis=1).round(4) + 0.0
        return (
            f"<p><b>{repr(self)[1:-1]}</b><br>The steady state and first-order coefficients:</p>"
            + table.to_html(max_rows=30, max_cols=12)
        )

    def __getstate__(self) -> dict[str, Any]:
        # The steady state's derivative is a closure, which does not pickle.
        rest = self._at.rest._replace(pull_back=_lost_derivative)
        return {**self.__dict__, "_at": self._at._replace(rest=rest)}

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

    def irf(
        self,
        periods: int = 40,
        size: str = "std",
        *,
        anticipated: int = 0,
        cumulative: bool = False,
    ) -> pd.DataFrame:
        """Compute the impulse responses of every variable to every shock.

        Parameters
        ----------
        periods : int
            How many periods; period 1 is the impact.
        size : {"std", "unit"}
            ``"std"`` is one standard deviation. Correlated shocks then move together, by the
            Cholesky factor in declaration order, as in Dynare. ``"unit"`` is an innovation of 1
            in that shock alone.
        anticipated : int
            The shock is announced in period 1, and hits this many periods later.
        cumulative : bool
            Sum the responses over time, which turns growth rates into levels.

        Returns
        -------
        DataFrame
            Deviations from the steady state, with columns (shock, variable). Draw it with
            ``.plot(shocks, variables)``, and add other models with ``against={name: irf}``.
        """
        periods = whole_number(periods, "periods")
        lead = whole_number(anticipated, "anticipated", 0)
        responses = self._responses(periods, lead) @ self._impulses(size)
        responses = responses[:, : len(self._variables)].transpose(0, 2, 1).reshape(periods, -1)
        columns = pd.MultiIndex.from_product([self._shocks, self._variables])
        table = pd.DataFrame(responses, _periods(periods), columns)
        return self._drawn(table.cumsum() if cumulative else table, "responses.plot_responses")

    def moments(
        self,
        lags: int = 5,
        *,
        hp_filter: float | None = None,
        bandpass: tuple[float, float] | None = None,
        grid: int | None = DYNARE_GRID,
    ) -> Moments:
        """Compute the theoretical moments of the variables, without measurement errors.

        Parameters
        ----------
        lags : int
            The longest lag of the autocorrelations and cross-correlations.
        hp_filter : float, optional
            Take the Hodrick-Prescott cycle with this smoothing parameter, such as 1600.
        bandpass : (float, float), optional
            Keep only the cycles from this shortest to this longest period, such as (6, 32).
        grid : int or None
            Filtered moments are sums over this many frequencies, by default as in Dynare. None
            integrates exactly, which moves band-pass variances by a few percent.

        Returns
        -------
        Moments
            With ``mean``, ``std``, ``variance``, ``cov``, ``corr``, ``autocorr``,
            ``cross_corr(lag)`` and ``leads_and_lags(variable)``. Variables with a unit root have
            NaN, unless a filter removes it.
        """
        chosen = Filter.of(hp_filter, bandpass, grid)
        return Moments(self._system(), self.steady_state, lags, chosen, self._labels)

    def variance_decomposition(
        self,
        horizon: int | Sequence[float] | None = None,
        *,
        groups: Mapping[str, Sequence[str]] | None = None,
        order: Sequence[str] | None = None,
        measurement_errors: bool = False,
        hp_filter: float | None = None,
        bandpass: tuple[float, float] | None = None,
        grid: int | None = DYNARE_GRID,
    ) -> pd.DataFrame:
        """Compute the percentage of each variable's variance that each shock causes.

        Parameters
        ----------
        horizon : int or list of int, optional
            Decompose the error of a forecast this far ahead; 1 is the impact. None or
            ``numpy.inf`` is the unconditional variance.
        groups : dict, optional
            From a name to the shocks that it sums. The rest become ``"other shocks"``.
        order : list of str, optional
            What correlated shocks have in common counts for the first of them. These come first,
            and the rest follow in declaration order, which is Dynare's.
        measurement_errors : bool
            Decompose the series as observed, with a column ``"measurement error"``.
        hp_filter, bandpass, grid
            As in `moments`, for the unconditional variance.

        Returns
        -------
        DataFrame
            Variables, or (horizon, variable) for a list, by shocks. A constant variable has NaN,
            and so has the unconditional variance of one with a unit root.
        """
        horizons = variance_shares.horizon_list(horizon)
        chosen, shocks = Filter.of(hp_filter, bandpass, grid), self._model.shocks
        extra = ["measurement error"] if measurement_errors else []
        names, members = grouping(groups, shocks, extra)
        root = variance_shares.ordered_root(self._at.shock_cov, shocks, order)
        parts = variance_shares.variances_by_shock(self._system().driven_by(root), horizons, chosen)
        parts = parts @ members
        if measurement_errors:
            errors = variance_shares.variances_by_shock(self._errors(), horizons, chosen)
            parts = np.dstack([parts, errors.sum(axis=2)])
        index = self._variables
        if isinstance(horizon, Iterable):
            index = pd.MultiIndex.from_product([horizons, index], names=["horizon", "variable"])
        shares = np.concatenate(variance_shares.in_percent(parts))
        table = pd.DataFrame(shares, index, pd.Index(names + extra, name="shock"))
        return self._drawn(table, "stacked.plot_shares")

    def spectrum(
        self,
        frequencies: int | Sequence[float] = 257,
        *,
        hp_filter: float | None = None,
        bandpass: tuple[float, float] | None = None,
    ) -> pd.DataFrame:
        """Compute each variable's spectral density, whose integral from -pi to pi is its variance.

        Parameters
        ----------
        frequencies : int or array
            Radians per period, or how many to space evenly from 0 to pi.
        hp_filter, bandpass
            As in `moments`.

        Returns
        -------
        DataFrame
            Frequencies by variables. Those with a unit root have NaN, unless a filter removes it.
        """
        chosen = Filter.of(hp_filter, bandpass)
        table = spectrum(self._system(), self._variables, frequencies, chosen)
        return self._drawn(table, "curves.plot_spectrum")

    def forecast(self, steps: int = 12, *, initial: Any = None) -> Forecast:
        """Forecast every variable without data, to first order.

        Parameters
        ----------
        steps : int
            How many periods, which count from 1.
        initial : dict or Series, optional
            Levels in period 0, and under names like ``"y(-1)"`` or ``("y", -1)`` before it, as in
            Dynare's ``histval``. What is left out starts at the steady state.

        Returns
        -------
        Forecast
            With ``mean``, ``std``, ``conf_int()``, ``decomposition()`` and a fan chart, ``plot()``.
        """
        return Forecast(self, Origin.given(self, initial), steps)

    def conditional_forecast(
        self,
        conditions: Any,
        shocks: Any = None,
        steps: int | None = None,
        *,
        anticipated: bool = False,
        initial: Any = None,
    ) -> Forecast:
        """Forecast every variable without data, holding some to given paths.

        Parameters
        ----------
        conditions : dict or DataFrame
            From a variable or shock to its levels: a list from period 1 on, or a dict or Series
            by period. NaN leaves a period free.
        shocks : list of str or dict, optional
            The shocks that meet the conditions; by default all. Given a choice, they take their
            likeliest values. A dict from variables to shocks, like Dynare's ``controlled_varexo``,
            uses each shock only in the periods in which its variable is held.
        steps : int, optional
            How many periods: by default 12, or up to the last condition if that is later.
        anticipated : bool
            Whether agents know those shocks from period 1, or are surprised by each.
        initial : dict or Series, optional
            As in `forecast`.

        Returns
        -------
        Forecast
        """
        origin, conditions = Origin.given(self, initial), {} if conditions is None else conditions
        return Forecast(self, origin, steps, conditions, shocks, anticipated)

    def identification(
        self, params: str | Sequence[str] | None = None, *, tolerance: float = TOLERANCE
    ) -> Identification:
        """Find the parameters, or combinations, that the observables cannot pin down.

        It takes the rank of the exact Jacobian of the observables' means, trends and spectral
        density, to first order and at this solution's parameters. It needs no data.

        Parameters
        ----------
        params : list of str, optional
            The parameters to check, with the others known. By default those that the model
            estimates.
        tolerance : float
            Singular values below this count as zero; the Jacobian's columns have length 1.

        Returns
        -------
        Identification
        """
        return Identification(self, params, tolerance)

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
            Simulated levels, periods by variables, without measurement errors or observation
            trends. `DSGE.simulate` has those.
        """
        innovations, index = self._innovations(periods, shocks, rng)
        k = len(self._variables)
        levels = self._respond(innovations)[:, :k] + self._at.steady_state[:k]
        return self._drawn(pd.DataFrame(levels, index, self._variables), "curves.plot_series")

    @property
    def _labels(self) -> dict[str, Any]:
        return dict(self._model.definition.labels)

    def _drawn(self, table: pd.DataFrame, function: str, **options: Any) -> pd.DataFrame:
        """Give a table its figure, which shows the observables if all variables are too many."""
        preferred = self._model.definition.observables
        return drawn_by(table, function, labels=self._labels, preferred=preferred, **options)

    def _system(self) -> LinearSystem:
        """The first-order solution, for the declared variables."""
        parts = (self._transition, self._impact, self._on_states, self._on_shocks)
        return LinearSystem(*parts, self._at.shock_cov).rows(slice(len(self._variables)))

    def _errors(self) -> LinearSystem:
        """The declared variables' measurement errors, with standard innovations."""
        observed = self._variables.get_indexer(self._model.definition.observables)
        k, count = len(self._variables), len(observed)
        loadings = np.eye(k)[:, observed] @ lower_root(self._at.error_cov)
        no_states = (np.empty((0, 0)), np.empty((0, count)), np.empty((k, 0)))
        return LinearSystem(*no_states, loadings, np.eye(count))

    def _news(self) -> tuple[np.ndarray, np.ndarray]:
        """How y moves with each equation's residual, and with what is known to come.

        The second is F of ``y = G s(-1) + w`` and ``w = H e + F w(+1)``.
        """
        model = self._model
        # With states that policy moves, a planner without commitment would react to the news too.
        if self._at.policy and not QuadraticForm(model).exogenous[model.states].all():
            raise UnsupportedError(
                "Shocks cannot be anticipated under discretion with endogenous states. Write the "
                "shock with a lag, such as e(-4), in the model itself."
            )
        pencil = qz.Pencil.of(model, self._at.jacobian)
        impact = pencil.current.copy()
        impact[:, model.states] += pencil.lead @ self._on_states
        sizes = np.abs(impact).max(axis=1)
        inverse = np.linalg.inv(impact / sizes[:, None]) / sizes
        return inverse, -inverse @ pencil.lead

    def _responses(self, periods: int, lead: int = 0) -> np.ndarray:
        """Periods by all variables by shocks, for unit innovations known `lead` periods ahead."""
        paths = np.zeros((periods, *self._on_shocks.shape))
        last, push = min(lead, periods - 1), self._on_shocks
        if lead:
            foresight = self._news()[1]
            push = np.linalg.matrix_power(foresight, lead - last) @ push
            for period in range(last, 0, -1):
                paths[period], push = push, foresight @ push
        paths[0] = push
        for period in range(1, periods):
            paths[period] += self._on_states @ paths[period - 1, self._model.states]
        return paths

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
            draws = generator(rng).standard_normal((periods, k))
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


def _lost_derivative(weights: np.ndarray) -> np.ndarray:
    raise UnsupportedError("A pickled solution has lost its derivatives; solve the model again.")


def _periods(count: int) -> pd.RangeIndex:
    return pd.RangeIndex(1, count + 1, name="period")

"""What lies behind the smoothed variables: shocks, or observations. `results` is a DSGEResults."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.kalman_smoother import SMOOTHER_STATE

from dsge_ss.errors import ArgumentError
from dsge_ss.solvers.origin import Origin
from dsge_ss.solvers.selection import INITIAL, by_variable_and_part, grouping, positions
from dsge_ss.statespace.representation import KnownInitialization, Representation


def shock_decomposition(results: Any, variables: Any, groups: Any, errors: bool) -> pd.DataFrame:
    solution, spec = results.solution, results.model.spec
    rows = positions(variables, spec.variables, "variable")
    extra = [INITIAL, "measurement error"] if errors else [INITIAL]
    names, members = grouping(groups, spec.shocks, extra)
    smoothed = results._smoothed()
    states = smoothed.to_numpy()
    parts = _by_shock(solution, states[:, -len(spec.shocks) :], rows)[0] @ members
    layers = [parts, states[:, rows] - parts.sum(axis=2)]
    if errors:
        observed, noise = solution._variables.get_indexer(spec.observables), np.zeros(states.shape)
        noise[:, observed] = _smoothed_errors(results, states[:, observed])
        layers.append(noise[:, rows])
    chosen = solution._variables[rows]
    return by_variable_and_part(np.dstack(layers), smoothed.index, chosen, names + extra)


def _by_shock(solution: Any, shocks: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each shock's effect: dates by `rows` by shocks, and on the last states."""
    on_states, on_shocks = solution._on_states[rows], solution._on_shocks[rows]
    parts, states = np.empty((len(shocks), *on_shocks.shape)), np.zeros(solution._impact.shape)
    for part, current in zip(parts, shocks, strict=True):
        part[:] = on_states @ states + on_shocks * current
        states = solution._transition @ states + solution._impact * current
    return parts, states


def _deviations(results: Any) -> np.ndarray:
    """The data less the steady state and trends."""
    return results.model.endog - results.filter_results.obs_intercept.T


def _smoothed_errors(results: Any, signal: np.ndarray) -> np.ndarray:
    """Data less signal; zero for a series without an error, and where there are no data."""
    has_error = results.solution._at.error_cov.diagonal() > 0
    return np.nan_to_num(_deviations(results) - signal) * has_error


def observable_decomposition(results: Any, variables: Any, since: Any) -> pd.DataFrame:
    spec, smoothed = results.model.spec, results._smoothed()
    known = [*spec.variables, *spec.shocks]
    chosen = positions(spec.variables if variables is None else variables, known, "variable")
    names = pd.Index(known)[chosen]
    rows, news = smoothed.columns.get_indexer(names), _deviations(results)
    if since is not None:
        first = _position(smoothed.index, since)
        earlier = np.where(np.arange(len(news))[:, None] < first, news, np.nan)
        expected = _smooth(results, earlier, results._first_state.mean)
        # Had the new data been as expected, they would have revised nothing.
        news[first:] -= (expected @ results.filter_results.design[:, :, 0].T)[first:]
        news[:first] *= 0.0
    no_mean, alone = np.zeros(smoothed.shape[1]), np.eye(news.shape[1])
    parts = np.dstack([_smooth(results, news * keep, no_mean)[:, rows] for keep in alone])
    rest = smoothed.to_numpy()[:, rows] - parts.sum(axis=2)
    labels = [*spec.observables, INITIAL if since is None else "earlier data"]
    return by_variable_and_part(np.dstack([parts, rest]), smoothed.index, names, labels)


def _position(index: pd.Index, date: Any) -> int:
    try:
        found = index.get_loc(date)
    except (KeyError, TypeError, ValueError, pd.errors.InvalidIndexError):
        raise ArgumentError(
            f"since={date!r} is not in the sample, which runs from {index[0]} to {index[-1]}."
        ) from None
    return int(np.atleast_1d(np.arange(len(index))[found])[0])


def _smooth(results: Any, deviations: np.ndarray, first_mean: np.ndarray) -> np.ndarray:
    """The smoothed state, dates by states, had the data been these."""
    source = results.filter_results
    sizes = (source.k_endog, source.k_states, source.k_posdef)
    ssm = Representation(*sizes, nobs=len(deviations), tolerance=0.0)
    ssm.bind(np.ascontiguousarray(deviations))
    for name in ("design", "obs_cov", "transition", "selection", "state_cov"):
        ssm[name] = getattr(source, name).copy()
    ssm.initialization = KnownInitialization(results._first_state._replace(mean=first_mean))
    ssm.filter_univariate = source.filter_univariate
    return ssm.smooth(smoother_output=SMOOTHER_STATE).smoothed_state.T


def forecast_origin(results: Any) -> Origin:
    """The end of the sample, as the data reveal it."""
    results._require_data()
    solution, spec = results.solution, results.model.spec
    run = results.smoother_results
    if run is None or run.smoothed_state is None or run.smoothed_state_cov is None:
        run = results._own_model().smooth(results.params, includes_fixed=True, return_ssm=True)
    smoothed, states, k = run.smoothed_state.T, solution._model.states, len(spec.variables)
    slope = np.zeros(k)
    slope[solution._variables.get_indexer(spec.observables)] = solution._at.trends
    dates = np.arange(len(smoothed)) + results.model.trend_offset
    levels = solution._at.steady_state[:k] + np.outer(dates, slope)
    history = pd.DataFrame(smoothed[:, :k] + levels, results.model._index, solution._variables)
    by_shock = _by_shock(solution, smoothed[:, -len(spec.shocks) :], states[:0])[1]
    covariance = run.smoothed_state_cov[:, :, -1][np.ix_(states, states)]
    return Origin(smoothed[-1, states], covariance, levels[-1], slope, history, by_shock)

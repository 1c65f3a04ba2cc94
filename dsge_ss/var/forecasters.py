"""Normal forecasts, one to several periods ahead, from each contestant."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from dsge_ss.var.regression import companion, complete_rows, least_squares, regressors


class Forecasts(NamedTuple):
    """Arrays with leading axes of origins and steps; NaN where there is no forecast."""

    means: np.ndarray
    covariances: np.ndarray

    @staticmethod
    def joined(parts: list[Forecasts]) -> Forecasts:
        return Forecasts(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


class Autoregression(NamedTuple):
    """Coefficients laid out as in `regression.Fit`, and the innovations' covariance matrix."""

    coefficients: np.ndarray
    sigma: np.ndarray
    terms: int

    def forecast(self, values: np.ndarray, origins: np.ndarray, steps: int) -> Forecasts:
        """Forecast from each of `origins`, the last period that is read."""
        n, slopes = len(self.sigma), self.coefficients[self.terms :]
        transition = companion(slopes)
        lagged = regressors(values, origins + 1, len(slopes) // n, 0)
        means, covariances = np.empty((len(origins), steps, n)), np.empty((steps, n, n))
        response, total = np.eye(len(slopes), n), np.zeros((n, n))
        for step in range(steps):
            fixed = regressors(values, origins + 1 + step, 0, self.terms)
            means[:, step] = np.hstack([fixed, lagged]) @ self.coefficients
            lagged = np.hstack([means[:, step], lagged[:, :-n]])
            covariances[step] = total = total + response[:n] @ self.sigma @ response[:n].T
            response = transition @ response
        return Forecasts(means, np.broadcast_to(covariances, (len(origins), steps, n, n)))


def fit_var(values: np.ndarray, lags: int, terms: int) -> Autoregression:
    rows = complete_rows(values, lags)
    coefficients, residuals = least_squares(regressors(values, rows, lags, terms), values[rows])
    sigma = residuals.T @ residuals / (len(rows) - len(coefficients))
    return Autoregression(coefficients, sigma, terms)


def fit_naive(values: np.ndarray) -> Autoregression:
    """A random walk, whose forecast is the last value."""
    rows = complete_rows(values, 1)
    changes = values[rows] - values[rows - 1]
    return Autoregression(np.eye(values.shape[1]), changes.T @ changes / len(rows), 0)


def fit_minnesota(
    values: np.ndarray, lags: int, terms: int, tightness: float, own_lag: np.ndarray
) -> Autoregression:
    """The posterior mean under a conjugate Minnesota prior, imposed as dummy observations.

    Lag l of series j has the prior standard deviation ``tightness s_i / (l s_j)`` in equation i,
    where s is the residual size of a univariate autoregression. Where `own_lag`, the prior mean of
    a series' own first lag, is NaN, it is 1 for a persistent series and 0 for another.
    """
    n, rows = values.shape[1], complete_rows(values, lags)
    alone = [fit_var(values[:, [i]], lags, terms) for i in range(n)]
    sizes = np.sqrt([fit.sigma[0, 0] for fit in alone])
    is_persistent = np.array([fit.coefficients[terms:].sum() > 0.8 for fit in alone])
    prior_mean = np.eye(n * lags, n) * np.where(np.isnan(own_lag), is_persistent, own_lag)
    precision = np.diag(np.outer(np.arange(1, lags + 1), sizes).ravel() / tightness)
    dummies = np.hstack([np.zeros((n * lags, terms)), precision])
    coefficients, residuals = least_squares(
        np.vstack([regressors(values, rows, lags, terms), dummies]),
        np.vstack([values[rows], precision @ prior_mean]),
    )
    # The covariance's prior is inverse Wishart with n + 2 degrees of freedom and mean diag(s^2).
    sigma = (np.diag(sizes**2) + residuals.T @ residuals) / (len(rows) - terms + 1)
    return Autoregression(coefficients, sigma, terms)


def forecast_model(
    model: Any, params: np.ndarray, columns: np.ndarray, origins: np.ndarray, steps: int
) -> Forecasts:
    """The Kalman filter's forecasts, which read all observables up to each origin."""
    run = model.filter(params, includes_fixed=True, return_ssm=True)
    transition, selection = run.transition[:, :, 0], run.selection[:, :, 0]
    noise = selection @ run.state_cov[:, :, 0] @ selection.T
    states = run.predicted_state.T[origins + 1]
    spreads = np.ascontiguousarray(run.predicted_state_cov.T[origins + 1])
    at = model._solve(params).at
    level = at.steady_state[model._likelihood.observed[columns]]
    design, total = run.design[columns, :, 0], at.error_cov[np.ix_(columns, columns)]
    means = np.empty((len(origins), steps, len(columns)))
    covariances = np.empty((*means.shape, len(columns)))
    for step in range(steps):
        dates = origins + 1 + step + model.trend_offset
        means[:, step] = level + np.outer(dates, at.trends[columns]) + states @ design.T
        covariances[:, step] = design @ spreads @ design.T + total
        # A series has no forecast until the data have revealed the unit roots behind it.
        for i in np.flatnonzero(origins + 1 < run.nobs_diffuse):
            unknown = design @ run.predicted_diffuse_state_cov[:, :, origins[i] + 1] @ design.T
            means[i, step, unknown.diagonal() > 1e-9 * (design**2).sum(axis=1)] = np.nan
        total = total + design @ noise @ design.T
        design = design @ transition
    return Forecasts(means, covariances)

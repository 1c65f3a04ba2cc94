"""A VAR by least squares on the periods that are complete, and what makes data unfit for one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from dsge_ss._messages import counted, listing
from dsge_ss.errors import DataError

# For a random walk, T var(diff y) / var(y) tends to the reciprocal of a Cramer-von Mises variable.
# It is below these values 1% and 95% of the time; for a stationary series it grows with T.
_BEYOND_A_WALK, _LIKE_A_WALK = 1 / 0.743, 1 / 0.0366


class Fit(NamedTuple):
    # Rows: the deterministic terms, the first lags of all series, their second lags, and so on.
    coefficients: np.ndarray
    residuals: np.ndarray


def complete_rows(values: np.ndarray, lags: int) -> np.ndarray:
    """The periods in which every series is observed, and has been for `lags` periods."""
    gaps = np.concatenate([[0], np.isnan(values).any(axis=1).cumsum()])
    rows = np.arange(min(lags, len(values)), len(values))
    return rows[gaps[rows + 1] == gaps[rows - min(lags, len(values))]]


def regressors(values: np.ndarray, rows: np.ndarray, lags: int, terms: int = 1) -> np.ndarray:
    """No `terms`, a constant, or a constant and time; and then the lags."""
    lagged = [values[rows - lag] for lag in range(1, lags + 1)]
    return np.hstack([np.vander(rows.astype(float), terms, increasing=True), *lagged])


def least_squares(x: np.ndarray, y: np.ndarray) -> Fit:
    # Scaling keeps series in very different units from passing for collinear.
    sizes = np.linalg.norm(x, axis=0)
    sizes[sizes == 0] = 1.0
    coefficients = (np.linalg.lstsq(x / sizes, y, rcond=None)[0].T / sizes).T
    return Fit(coefficients, y - x @ coefficients)


def companion(slopes: np.ndarray) -> np.ndarray:
    """The transition matrix of the stacked lags, from the coefficients on them."""
    size, n = slopes.shape
    return np.vstack([slopes.T, np.eye(size - n, size)])


def require_enough(data: pd.DataFrame, lags: int, terms: int = 1, advice: str = "") -> None:
    """Refuse data on which the VAR's residuals would have a singular covariance matrix."""
    n, values = data.shape[1], data.to_numpy()
    rows, needed = complete_rows(values, lags), n * lags + terms + n
    if len(rows) < needed:
        counts = data.count()
        shortest = f" The shortest series is {counts.idxmin()}, with {counts.min()} values."
        raise DataError(
            f"Too few observations for a VAR with {counted(lags, 'lag')} of {n} series: it needs "
            f"{needed} complete periods after the lags, and has {len(rows)}."
            f"{shortest if counts.min() < counts.max() else ''} "
            f"{advice or 'Use fewer lags, or choose fewer series with series=[...].'}"
        )
    both = np.hstack([regressors(values, rows, lags, terms), values[rows]])[:, terms:]
    sizes = np.linalg.norm(both, axis=0)
    if terms:
        both = least_squares(regressors(values, rows, 0, terms), both).residuals
    spreads = np.linalg.norm(both, axis=0)
    names = np.tile(data.columns, lags + 1)
    if (is_flat := spreads <= 1e-12 * sizes).any():
        raise DataError(f"A VAR cannot use {listing(dict.fromkeys(names[is_flat]))}: no variation.")
    _, strengths, directions = np.linalg.svd(both / spreads, full_matrices=False)
    if strengths[-1] < 1e-7:
        tied = dict.fromkeys(names[np.abs(directions[-1]) > 1e-4])
        raise DataError(
            f"An exact linear relation holds among the values and lags of {listing(tied)}, so "
            "no VAR can be fitted. Leave one of these series out."
        )


def require_stationary(data: pd.DataFrame) -> list[str]:
    """Refuse series that plainly trend; return a note on those that might have a unit root.

    Unit-root tests cannot reject for many persistent stationary series, such as hours and
    interest rates. So the burden is reversed: a series is refused if it strays further than 99%
    of random walks do, and a straight line accounts for most of its variance.
    """
    trending, persistent = [], []
    for name, series in zip(data.columns, data.to_numpy().T, strict=True):
        dates, changes = np.flatnonzero(~np.isnan(series)), np.diff(series)
        seen, changes = series[dates], changes[~np.isnan(changes)]
        if len(changes) < 2 or not seen.var() > 0:
            continue
        ratio = len(seen) * changes.var() / seen.var()
        if ratio < _BEYOND_A_WALK and np.corrcoef(dates, seen)[0, 1] ** 2 > 0.6:
            trending.append(name)
        elif ratio < _LIKE_A_WALK:
            persistent.append(name)
    if trending:
        raise DataError(
            f"Not stationary: {listing(trending)}. The values trend, as levels of output or prices "
            "do. Use growth rates or detrended data; if they are stationary all the same, pass "
            "check_stationarity=False."
        )
    note = f"Taken as stationary, though a unit root cannot be ruled out: {listing(persistent)}."
    return [note] if persistent else []


def require_stable(slopes: np.ndarray, names: pd.Index) -> None:
    """Refuse a fitted VAR, of standardised series, that has no second moments."""
    roots, vectors = np.linalg.eig(companion(slopes))
    largest = np.abs(roots).argmax()
    if abs(roots[largest]) > 1 - 1e-5:
        shares = np.abs(vectors[: len(names), largest])
        leading = [names[i] for i in np.argsort(-shares) if shares[i] > 0.5 * shares.max()]
        raise DataError(
            f"The fitted VAR is not stationary: it has a root of {abs(roots[largest]):.4f}, mostly "
            f"in {listing(leading, 4)}. Difference or detrend such series, or use fewer lags or "
            "series."
        )

"""Whether smoothed shocks look like white noise."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import special

from dsge_ss._arguments import whole_number
from dsge_ss.errors import ArgumentError


def bound(periods: int) -> float:
    """The size that 5% of white noise's sample autocorrelations exceed."""
    return 1.96 / periods**0.5


def autocorrelations(shocks: pd.DataFrame, sizes: np.ndarray, lags: int) -> pd.DataFrame:
    """Shocks by lags; NaN for a shock that barely moves beside its size in the model."""
    if whole_number(lags, "lags") >= len(shocks):
        raise ArgumentError(f"lags must be below the {len(shocks)} periods of smoothed shocks.")
    centred = (shocks - shocks.mean()).to_numpy()
    moves = (centred.std(axis=0) > 1e-10 * sizes) & (sizes > 0)
    total = np.where(moves, (centred**2).sum(axis=0), np.nan)
    index = pd.RangeIndex(1, lags + 1, name="lag")
    values = [(centred[lag:] * centred[:-lag]).sum(axis=0) / total for lag in index]
    return pd.DataFrame(np.transpose(values), shocks.columns.rename("shock"), index)


def diagnostics(shocks: pd.DataFrame, sizes: np.ndarray, lags: int) -> pd.DataFrame:
    correlations, count = autocorrelations(shocks, sizes, lags), len(shocks)
    terms = correlations**2 / (count - correlations.columns.to_numpy())
    statistic = count * (count + 2) * terms.sum(axis=1, skipna=False)
    is_large = correlations.abs() > bound(count)
    table = {
        "mean": shocks.mean(),
        "std": shocks.std(),
        "model std": sizes,
        "autocorr": correlations[1],
        "significant lags": [", ".join(map(str, row[row].index)) for _, row in is_large.iterrows()],
        "Ljung-Box": statistic,
        "p-value": special.chdtrc(lags, statistic),
    }
    return pd.DataFrame(table, correlations.index)

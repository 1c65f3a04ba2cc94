"""A table of unit-root tests."""

import warnings
from typing import Literal

import numpy as np
import pandas as pd

from dsge_ss.data.options import require_choice
from dsge_ss.data.transforms import checked, observed_spans
from dsge_ss.errors import ArgumentError, DataError


def unit_root_table(
    data: pd.Series | pd.DataFrame,
    *,
    regression: Literal["c", "ct"] = "c",
    maxlag: int | None = None,
    alpha: float = 0.05,
) -> pd.DataFrame:
    """Test each series for a unit root.

    Parameters
    ----------
    data : Series or DataFrame
        At least 12 observations a series. NaN may stand only at either end.
    regression : {"c", "ct"}
        A constant, or a constant and a trend. Differences are tested with a constant.
    maxlag : int, optional
        The most lags that AIC may choose for the augmented Dickey-Fuller (ADF) test.
    alpha : float
        The significance level behind ``order``.

    Returns
    -------
    DataFrame
        One row a series. ``adf``, ``adf_pvalue`` and ``lags`` test the null of a unit root, and
        ``adf_diff_pvalue`` that of a second one. ``kpss`` and ``kpss_pvalue`` test the null of
        stationarity; that p-value is cut off at 0.01 and 0.1. ``order`` is ``"I(0)"``,
        ``"I(1)"`` or ``"I(2)+"``, from the ADF tests alone.
    """
    require_choice("regression", regression, ["c", "ct"])
    if not (isinstance(alpha, float) and 0 < alpha < 1):
        raise ArgumentError(f"alpha must lie between 0 and 1; got {alpha!r}.")
    spans = observed_spans(checked(data), least=12)
    return pd.DataFrame(
        [_tests(span, regression, maxlag, alpha) for span in spans],
        index=pd.Index([span.name for span in spans], name="series", tupleize_cols=False),
    )


def _tests(
    series: pd.Series, regression: str, maxlag: int | None, alpha: float
) -> dict[str, object]:
    from statsmodels.tools.sm_exceptions import InterpolationWarning
    from statsmodels.tsa.stattools import adfuller, kpss

    values = series.to_numpy()
    try:
        level = adfuller(values, maxlag, regression, result_object=True)
        change = adfuller(np.diff(values), maxlag, "c", result_object=True)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InterpolationWarning)
            stationary = kpss(values, regression, result_object=True)
    except (ValueError, TypeError, OverflowError) as error:
        raise DataError(f"'{series.name}' cannot be tested for a unit root: {error}") from error
    return {
        "nobs": len(values),
        "adf": level.statistic,
        "adf_pvalue": level.pvalue,
        "lags": level.lags,
        "adf_diff_pvalue": change.pvalue,
        "kpss": stationary.statistic,
        "kpss_pvalue": stationary.pvalue,
        "order": "I(0)" if level.pvalue < alpha else "I(1)" if change.pvalue < alpha else "I(2)+",
    }

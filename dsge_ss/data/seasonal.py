"""Seasonal adjustment by STL, or by TRAMO/SEATS through pydemetra."""

import contextlib
import functools
import tempfile
from types import ModuleType
from typing import Literal

import numpy as np
import pandas as pd

from dsge_ss._extras import require
from dsge_ss.data.options import require_choice
from dsge_ss.data.transforms import Data, checked, each_series, periods_per_year, require_positive
from dsge_ss.errors import ArgumentError, DataError, UnsupportedError

_SPECIFICATIONS = [None, "rsa0", "rsa1", "rsa2", "rsa3", "rsa4", "rsa5", "rsafull"]


def seasonally_adjust(
    data: Data,
    method: Literal["stl", "seats"] = "stl",
    *,
    log: bool | None = None,
    spec: str | None = None,
) -> Data:
    """Remove the seasonal component from each series.

    Parameters
    ----------
    data : Series or DataFrame
        Three years or more of quarterly or monthly data; undated data count as quarterly. NaN
        may stand only at either end.
    method : {"stl", "seats"}
        statsmodels' STL, or JDemetra+'s TRAMO/SEATS. The latter needs a PeriodIndex, Java 17
        and ``pip install ".[seats]"``.
    log : bool, optional
        For STL: whether the season multiplies the level rather than adds to it. By default it
        does for a series that is always positive. TRAMO tests this itself.
    spec : str, optional
        For TRAMO/SEATS: one of JDemetra+'s specifications, ``"rsa0"`` to ``"rsa5"`` or the
        default ``"rsafull"``.

    Returns
    -------
    Series or DataFrame
        In the units of `data`.
    """
    require_choice("method", method, ["stl", "seats"])
    require_choice("spec", spec, _SPECIFICATIONS)
    if (spec if method == "stl" else log) is not None:
        raise ArgumentError("log= goes with method='stl', and spec= with method='seats'.")
    data = checked(data)
    year = periods_per_year(data.index)
    if year not in (4, 12):
        raise DataError("Seasonal adjustment needs quarterly or monthly data.")
    if method == "stl":
        return each_series(data, lambda series: _stl(series, year, log), least=3 * year)
    if not isinstance(data.index, pd.PeriodIndex):
        raise DataError("TRAMO/SEATS needs a PeriodIndex, since it corrects for the calendar.")
    return each_series(data, lambda series: _seats(series, spec or "rsafull"), least=3 * year)


def _stl(series: pd.Series, year: int, log: bool | None) -> np.ndarray:
    from statsmodels.tsa.seasonal import STL

    if log:
        require_positive(series, "log=True needs positive levels")
    values = series.to_numpy()
    if log or (log is None and (values > 0).all()):
        return values / np.exp(STL(np.log(values), period=year).fit().seasonal)
    return values - STL(values, period=year).fit().seasonal


def _seats(series: pd.Series, spec: str) -> np.ndarray:
    demetra = require("pydemetra", "seats")
    _start_java(demetra)
    try:
        return np.asarray(demetra.tramoseats_fast(series, spec)["final"]["sa"]["data"], float)
    except Exception as error:  # Java's exceptions, or None in place of a result
        raise DataError(
            f"TRAMO/SEATS found no decomposition of '{series.name}'. Try another spec=, or "
            "method='stl'."
        ) from error


@functools.cache
def _start_java(demetra: ModuleType) -> tempfile.TemporaryDirectory[str]:
    """Start Java quietly, away from the working folder, where pydemetra would leave its logs."""
    require("loguru", "seats").logger.disable("pydemetra")
    logs = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    try:
        with contextlib.chdir(logs.name):
            demetra.tramoseats_spec()  # any first call starts Java
    except (OSError, RuntimeError) as error:
        raise UnsupportedError(f"TRAMO/SEATS needs Java 17 or later: {error}") from error
    return logs  # the cache keeps the folder until Python exits

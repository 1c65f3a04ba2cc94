"""Bring the user's data into the model's shape: named columns, and evenly spaced rows."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from dsge_ss._messages import counted, listing, suggestion
from dsge_ss.errors import DataError

# Filling gaps may not blow a sample up past this many rows.
_MOST_PERIODS = 1_000_000


def _key(name: object) -> str:
    return str(name).strip().casefold()


def observables_in(endog: Any, variables: Sequence[str]) -> list[str]:
    """The variables that `endog` has columns for, when the model does not declare observables."""
    frame = endog.to_frame() if isinstance(endog, pd.Series) else endog
    columns = [str(column).strip() for column in getattr(frame, "columns", ())]
    found = [column for column in dict.fromkeys(columns) if column in variables]
    if not found:
        raise DataError(
            "The model declares no observables, and no column of the data is named after one of "
            "its variables. Add varobs to the file, or use spec.with_observables([...])."
        )
    return found


def prepare(endog: Any, observables: Sequence[str]) -> pd.DataFrame:
    """Return `endog` as floats, one column per observable and one row per period."""
    frame = _select(endog, observables)
    if len(frame) == 0:
        raise DataError("The data have no rows.")
    columns = {name: _numbers(frame.iloc[:, i], name) for i, name in enumerate(observables)}
    return _evenly_spaced(pd.DataFrame(columns, index=frame.index))


def _select(endog: Any, observables: Sequence[str]) -> pd.DataFrame:
    if isinstance(endog, str | bytes) or hasattr(endog, "__fspath__"):
        raise DataError("endog must be a table, not a file name; read it with ds.read_data.")
    try:
        frame = pd.DataFrame(endog)
    except (TypeError, ValueError):
        raise DataError("endog must be a table with a row for each period.") from None
    if frame.columns.equals(pd.RangeIndex(frame.shape[1])):
        if frame.shape[1] != len(observables):
            raise DataError(
                f"The data have {counted(frame.shape[1], 'unnamed column')}, but the model "
                f"observes {len(observables)}: {listing(observables)}."
            )
        return frame
    positions = []
    for name in observables:
        exact = [i for i, column in enumerate(frame.columns) if str(column).strip() == name]
        found = exact or [
            i
            for i, column in enumerate(frame.columns)
            if _key(column) == _key(name) and str(column).strip() not in observables
        ]
        if len(found) > 1:
            raise DataError(f"The data have {len(found)} columns named '{name}'.")
        if not found:
            absent = [n for n in observables if _key(n) not in map(_key, frame.columns)] or [name]
            spare = [column for column in frame.columns if column not in observables]
            raise DataError(
                f"The data have no column for {listing(repr(n) for n in absent)}."
                f"{suggestion(name, spare)} The columns are: {listing(frame.columns)}."
            )
        positions += found
    return frame.iloc[:, positions]


def _numbers(column: pd.Series, name: str) -> np.ndarray:
    if column.dtype.kind in "cmM":
        raise DataError(f"Column '{name}' holds {column.dtype} values, not real numbers.")
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    for bad, what in (
        (np.isnan(values) & column.notna().to_numpy(), "is not a number"),
        (np.isinf(values), "is infinite; a missing value is NaN"),
    ):
        if bad.any():
            row = int(np.argmax(bad))
            raise DataError(f"Column '{name}' at {column.index[row]}: '{column.iloc[row]}' {what}.")
    return values


def _evenly_spaced(frame: pd.DataFrame) -> pd.DataFrame:
    """Put rows in order and turn skipped periods into missing values."""
    index = _as_dates(frame.index)
    if index.hasnans:
        raise DataError("A row of the data has no date.")
    if index.has_duplicates:
        raise DataError(f"The data have more than one row for {index[index.duplicated()][0]}.")
    frame = frame.set_axis(index).sort_index()
    index = frame.index
    if isinstance(index, pd.DatetimeIndex):
        if index.freq is not None or len(index) < 3:
            return frame
        if index.inferred_freq is not None:
            return frame.asfreq(index.inferred_freq)
        index = _periods_of(index)
    numbers = index.asi8 if isinstance(index, pd.PeriodIndex) else index.to_numpy()
    if numbers[-1] - numbers[0] > max(_MOST_PERIODS, len(index)):
        raise DataError(f"The rows run from {index[0]} to {index[-1]}: too many periods.")
    if isinstance(index, pd.PeriodIndex):
        complete = pd.period_range(index[0], index[-1], name=index.name)
    else:
        steps = np.unique(np.diff(numbers))
        if len(steps) > 1 and numbers[0] > 9999:
            raise DataError(
                f"The row labels {index[0]}, {index[1]}, ... are unevenly spaced numbers. If they "
                "are dates, give the data a PeriodIndex, or read the file with ds.read_data."
            )
        step = int(steps[0]) if len(steps) == 1 else 1
        complete = pd.RangeIndex(int(numbers[0]), int(numbers[-1]) + 1, step, name=index.name)
    return frame.set_axis(index).reindex(complete)


def _as_dates(index: pd.Index) -> pd.Index:
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) or index.dtype.kind in "iu":
        return index
    labels = [str(label).strip() for label in index]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if index.dtype.kind != "f" and all(label[:4].isdigit() for label in labels):
                periods = pd.PeriodIndex([pd.Period(label) for label in labels], name=index.name)
                return periods.to_timestamp() if periods.freqstr == "D" else periods
    except (TypeError, ValueError):
        pass
    return pd.RangeIndex(len(index))


def _periods_of(index: pd.DatetimeIndex) -> pd.PeriodIndex:
    """The longest period of which no two dates share one."""
    for frequency in ("Y", "Q", "M", "W"):
        periods = index.tz_localize(None).to_period(frequency)
        if periods.is_unique:
            return periods
    raise DataError(
        "The dates of the data are unevenly spaced. Give them a frequency, for example with "
        "data.to_period('Q')."
    )

"""Reading the conditions of a forecast, and the shocks that may meet them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from dsge_ss._arguments import finite_number
from dsge_ss._messages import require_known
from dsge_ss.errors import ArgumentError
from dsge_ss.solvers.selection import positions

# A point of a forecast: its zero-based period, and a position among variables, then shocks.
Point = tuple[int, int]


def read_conditions(given: Any, names: Sequence[str], period_of: Any) -> dict[Point, float]:
    """Take paths by name. `period_of` turns a date into a period of the forecast, from 1."""
    if isinstance(given, pd.Series) and given.name in names:
        given = given.to_frame()
    if not isinstance(given, Mapping | pd.DataFrame):
        raise ArgumentError("conditions must map names to paths, as in {'r': [1.0, 1.25]}.")
    require_known(given.keys(), names, "variable or shock")
    found: dict[Point, float] = {}
    for name, path in given.items():
        for date, value in _entries(path):
            if value is None or value is pd.NA or (isinstance(value, float) and np.isnan(value)):
                continue
            is_number = isinstance(date, Integral) and not isinstance(date, bool)
            period = int(date) if is_number else period_of(date)
            if period < 1:
                raise ArgumentError(
                    f"The condition on {name} at {date} lies before the forecast, whose first "
                    "period is 1."
                )
            point = (period - 1, names.index(name))
            if point in found:
                raise ArgumentError(f"There are two conditions on {name} at {date}.")
            found[point] = finite_number(value, f"The condition on {name} at {date}")
    if not found:
        raise ArgumentError("conditions holds no value.")
    return dict(sorted(found.items()))


def _entries(path: Any) -> Iterable[tuple[Any, Any]]:
    # A table made without an index counts from 0, and means the first periods.
    is_unlabelled = isinstance(path, pd.Series) and path.index.equals(pd.RangeIndex(len(path)))
    if isinstance(path, Mapping | pd.Series) and not is_unlabelled:
        return path.items()
    is_path = isinstance(path, Iterable) and not isinstance(path, str) and np.ndim(path) != 0
    return enumerate(path if is_path else [path], 1)


def controlled_shocks(
    chosen: Any, points: Iterable[Point], variables: Sequence[str], shock_cov: pd.DataFrame
) -> np.ndarray:
    """Mark, in a table of periods by shocks, the shocks that adjust to meet the conditions."""
    shocks, k = list(shock_cov.index), len(variables)
    periods, rows = np.array(list(points)).T
    is_free = np.zeros((periods.max() + 1, len(shocks)), dtype=bool)
    if chosen is None:
        is_free[:, np.diag(shock_cov) > 0] = True
    elif isinstance(chosen, Mapping):
        conditioned = [variables[row] for row in dict.fromkeys(rows[rows < k])]
        require_known(chosen, conditioned, "conditioned variable")
        for name in conditioned:
            if chosen.get(name) is None:
                raise ArgumentError(f"shocks does not say which shock holds {name} to its path.")
            columns = positions(chosen[name], shocks, "shock")
            is_free[np.ix_(periods[rows == variables.index(name)], columns)] = True
    else:
        last = periods[rows < k].max(initial=-1)
        is_free[: last + 1, positions(chosen, shocks, "shock")] = True
    is_free[periods[rows >= k], rows[rows >= k] - k] = True
    return is_free

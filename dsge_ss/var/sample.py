"""The series and periods of an estimated model that a VAR can use."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from dsge_ss._arguments import name_list, whole_number
from dsge_ss._messages import listing, require_known
from dsge_ss.errors import ArgumentError, DataError, DSGEWarning, UnsupportedError
from dsge_ss.statespace.results import DSGEResults
from dsge_ss.var import implied
from dsge_ss.var.regression import complete_rows, require_stationary


class Sample:
    """What every comparison starts from.

    Attributes
    ----------
    data
        The chosen series over all the model's periods; `columns` places them among its own.
    first
        The first period that the VAR reads. Its lags come from the likelihood's burn-in, so both
        models explain the same periods.
    notes
        What a reader of the results should know.
    """

    def __init__(self, res: Any, lags: int, series: str | Iterable[str] | None) -> None:
        if not isinstance(res, DSGEResults):
            raise ArgumentError(
                f"Expected the results of model.fit() or model.smooth(params), not a "
                f"{type(res).__name__}."
            )
        res._require_data()
        self.model = model = res._own_model()
        if model._overrides("update"):
            raise UnsupportedError(
                f"{type(model).__name__} overrides update(), so its specification does not give "
                "its moments and it cannot be compared with a VAR."
            )
        self.lags, self.params = whole_number(lags, "lags"), np.asarray(res.params, dtype=float)
        self.notes: list[str] = []
        observables = list(model.spec.observables)
        everything = pd.DataFrame(model.endog, model._index, pd.Index(observables, name="series"))
        if isinstance(model.data.row_labels, pd.RangeIndex):
            everything.index = model.data.row_labels
        self.burn = int(model.loglikelihood_burn)
        self.first = max(self.burn - self.lags, 0)
        self.names = self._observed(everything.iloc[self.burn :], series)
        self.columns = np.array([observables.index(name) for name in self.names])
        self.data = everything[self.names]
        self.solved = implied.with_own_start(model._solve(self.params))
        self.has_trends = bool(self.solved.at.trends[self.columns].any())
        self.has_unit_root = implied.has_unit_root(self.solved)[self.columns]
        self.labels = dict(model.spec._definition.labels)

    def _observed(self, data: pd.DataFrame, series: str | Iterable[str] | None) -> pd.Index:
        if not isinstance(series, Iterable | None):
            raise ArgumentError(f"series must be a list of observables, not {series!r}.")
        chosen = list(data.columns) if series is None else list(dict.fromkeys(name_list(series)))
        require_known(chosen, data.columns, "observable")
        if not chosen:
            raise ArgumentError("series names no observable.")
        absent = [name for name in chosen if data[name].isna().all()]
        if absent and (series is not None or len(absent) == len(chosen)):
            raise DataError(f"The data have no values for {listing(absent)}.")
        if absent:
            self.notes.append(f"Left out, for want of data: {listing(absent, 30)}.")
            warnings.warn(self.notes[-1], DSGEWarning, stacklevel=4)
        return pd.Index([name for name in chosen if name not in absent], name="series")

    @property
    def detrended(self) -> pd.DataFrame:
        """The VAR's periods of the data, less the model's observation trends."""
        data = self.data
        if self.has_trends:
            data = data - np.outer(
                self.model._likelihood.dates, self.solved.at.trends[self.columns]
            )
        return data.iloc[self.first :]

    def stationary(self, check: bool) -> pd.DataFrame:
        """Return `detrended`, if the model gives it second moments and it does not trend."""
        if self.has_unit_root.any():
            raise DataError(
                f"Not stationary: {listing(self.names[self.has_unit_root])}. The model gives "
                "these a unit root, so they have no moments. Observe their growth rates, or "
                "leave them out with series=[...]."
            )
        data = self.detrended
        if self.has_trends:
            self.notes.append("The model's observation trends are taken out of the data.")
        if check:
            self.notes += require_stationary(data)
        return data

    def note_gaps(self) -> None:
        data = self.data.iloc[self.first :]
        lost = len(data) - self.lags - len(complete_rows(data.to_numpy(), self.lags))
        if lost:
            self.notes.append(
                f"Missing values in {listing(self.names[data.isna().any()])} cost the VAR {lost} "
                f"of {len(data) - self.lags} periods."
            )

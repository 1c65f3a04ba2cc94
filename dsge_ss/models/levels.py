"""The published series that a data recipe draws on, found by name."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from dsge_ss import data, datasets
from dsge_ss.data.transforms import require_positive
from dsge_ss.errors import DataError, DSGEWarning
from dsge_ss.models.eurostat import QUERIES

_TABLE_EXTENSIONS = (".csv", ".tsv", ".xls", ".xlsx", ".mat")


class Levels:
    """Quarterly series from the user's tables, else the packaged ones, else Eurostat.

    A series comes whole from one table, since vintages must not be spliced. One that is nowhere
    to be had is all NaN, which every transformation here passes on. Series begin a quarter
    before the sample, for the sake of growth rates.
    """

    def __init__(
        self,
        sample: pd.PeriodIndex,
        tables: Mapping[str, pd.DataFrame],
        download: Mapping[str, Any] | None,
        seasonal: Literal["stl", "seats"],
    ) -> None:
        self.sample = sample
        self.sources: dict[str, str] = {}
        self.lacking: list[str] = []
        self.refusals: list[str] = []
        self._span = pd.period_range(sample[0] - 1, sample[-1], name=sample.name)
        self._download = download
        self._seasonal = seasonal
        self._asked: set[str] = set()
        self._given = tables
        packaged = (datasets.euro_area, datasets.czech, datasets.us_fred)
        tables = {**tables, **{f"datasets.{load.__name__}": load() for load in packaged}}
        self._tables = {origin: self._observed(table) for origin, table in tables.items()}

    def get(self, *names: str) -> pd.Series:
        """Return the first of these alternatives that is available."""
        for name in names:
            if (origin := self._origin(name)) is not None:
                self.sources[name] = origin
                return self._tables[origin][name]
        if names[0] not in self.lacking:
            self.lacking.append(names[0])
        return pd.Series(np.nan, self._span, name=names[0])

    def has(self, *names: str) -> bool:
        return all(self._origin(name) is not None for name in names)

    def ratio(self, above: str, below: str) -> pd.Series:
        """Divide two series, of one vintage if any table has both."""
        name = f"{above} / {below}"
        if not (self._holder(above) and self._holder(below)):
            self._fetch(above, below)
        if origin := self._holder(above, below):
            self.sources[name] = origin
            return (self._tables[origin][above] / self._tables[origin][below]).rename(name)
        return (self.get(above) / self.get(below)).rename(name)

    def deflator(self, item: str) -> pd.Series:
        """Return the price index of an item of the national accounts, such as ``cz_imports``."""
        if self.has(f"{item}_deflator"):
            return self.get(f"{item}_deflator")
        return self.ratio(f"{item}_nominal", f"{item}_real")

    def adjusted(self, *names: str) -> pd.Series:
        """Like `get`, less the seasonal component."""
        # Slanicay's choice among the specifications of TRAMO/SEATS.
        spec = "rsa2" if self._seasonal == "seats" else None
        return _unless_missing(
            lambda series: data.seasonally_adjust(series, self._seasonal, spec=spec),
            self.get(*names),
        )

    def finished(self, load: Callable[[], pd.DataFrame]) -> dict[str, pd.Series]:
        """Return the observables of a packaged table, or of a user's table that has them all."""
        table, origin = load(), f"datasets.{load.__name__}"
        if given := table_of(list(table), self._given):
            table, origin = self._given[given][list(table)], given
        self.sources |= dict.fromkeys(table, origin)
        return dict(table)

    def gap(self, series: pd.Series) -> pd.Series:
        """Remove the Hodrick-Prescott trend of the sample."""
        return _unless_missing(data.hp_gap, series.reindex(self.sample))

    def centred(self, series: pd.Series) -> pd.Series:
        """Remove the mean of the sample."""
        return data.demean(series.reindex(self.sample))

    def _observed(self, table: pd.DataFrame) -> pd.DataFrame:
        table = table.reindex(self._span).rename(columns=lambda name: str(name).strip().lower())
        return table.loc[:, table.iloc[1:].notna().any() & ~table.columns.duplicated()]

    def _holder(self, *names: str) -> str | None:
        """Choose a table with all these series: the user's first, then by quarters covered."""
        ranks = {
            origin: (origin in self._given, len(table[list(names)].iloc[1:].dropna()))
            for origin, table in self._tables.items()
            if set(names) <= set(table)
        }
        return max(ranks, key=ranks.__getitem__, default=None)

    def _origin(self, name: str) -> str | None:
        if not self._holder(name):
            self._fetch(name)
        return self._holder(name)

    def _fetch(self, *names: str) -> None:
        from urllib.error import HTTPError

        if self._download is None:
            return
        for name in names:
            if name not in QUERIES or name in self._asked:
                continue
            self._asked.add(name)
            try:
                answer = data.to_quarterly(data.fetch_eurostat(*QUERIES[name], **self._download))
                if answer.shape[1] != 1:
                    raise DataError(f"Eurostat answered with {answer.shape[1]} series, not one.")
            except DataError as error:
                # One series may be withdrawn; with no connection, none will come.
                if not isinstance(error.__cause__, HTTPError | DataError | None):
                    raise
                self.refusals.append(f"{name}: {error}")
                continue
            series = self._observed(answer.set_axis([name], axis=1))
            self._tables["Eurostat"] = series.join(self._tables.get("Eurostat", series[[]]))


def log_level(series: pd.Series) -> pd.Series:
    """Return 100 times the log of a level."""
    require_positive(series, "A level must be positive to take its log")
    return 100 * np.log(series)


def _unless_missing(function: Callable[[pd.Series], pd.Series], series: pd.Series) -> pd.Series:
    return function(series) if series.notna().any() else series


def read_tables(folder: str | os.PathLike[str]) -> dict[str, pd.DataFrame]:
    """Read the quarterly and monthly tables of a folder, in order of name, or a single file."""
    path = Path(folder).expanduser()
    if path.is_file():
        return {path.name: _quarterly(path)}
    try:
        files = sorted(file for file in path.iterdir() if _is_table(file))
    except OSError as error:
        raise DataError(f"The folder {path} cannot be read: {error.strerror}.") from error
    if not files:
        raise DataError(f"The folder {path} has no {', '.join(_TABLE_EXTENSIONS)} file.")
    tables = {}
    for file in files:
        try:
            tables[file.name] = _quarterly(file)
        except DataError as error:
            warnings.warn(f"A file is left out. {error}", DSGEWarning, stacklevel=4)
    return tables


def table_of(names: Sequence[str], tables: Mapping[str, pd.DataFrame]) -> str | None:
    """Name the first table that has all these columns."""
    return next((key for key, table in tables.items() if set(names) <= set(table)), None)


def _is_table(file: Path) -> bool:
    # Names that begin so are the lock files and metadata of editors and file managers.
    hidden = file.name.startswith((".", "~$"))
    return file.suffix.lower() in _TABLE_EXTENSIONS and not hidden and file.is_file()


def _quarterly(file: Path) -> pd.DataFrame:
    table = data.read_data(file)
    if not isinstance(table.index, pd.PeriodIndex) or table.index.freqstr[0] not in "QM":
        raise DataError(f"{file}: it has no quarterly or monthly dates.")
    return data.to_quarterly(table)

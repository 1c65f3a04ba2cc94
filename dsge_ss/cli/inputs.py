"""The MODEL and DATA arguments that several subcommands share."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

import pandas as pd

from dsge_ss._arguments import one_of
from dsge_ss._messages import listing, suggestion
from dsge_ss.data import read_data
from dsge_ss.errors import ArgumentError, DataError
from dsge_ss.models import registry
from dsge_ss.specification import read_mod
from dsge_ss.statespace.model import DSGE

_READER_OPTIONS = {
    "sheet": "the workbook's sheet, by name or by position from 0",
    "cell_range": "the cells to read, such as B2:F100",
    "separator": "the character between fields",
    "decimal": "the decimal mark: . or ,",
    "encoding": "the file's code page, such as cp1250",
    "freq": "the frequency (Y, Q, M, W or D), where the dates do not show it",
    "start": "the first period of a file without dates, such as 1996Q1",
    "date_column": "the column of dates, or 'none' to take the rows undated",
    "dayfirst": "whether 01/04/1996 is in April: true or false",
    "names": "names for all the series, separated by commas",
    "missing": "further marks of a missing value, separated by commas",
    "blank_rows": "what an empty row of an undated table means: skip or missing",
}


def add_model_and_data(parser: argparse.ArgumentParser) -> None:
    models = listing(registry.LIBRARY)
    parser.add_argument("model", metavar="MODEL", help=f"a .mod file, or one of: {models}")
    parser.add_argument(
        "data",
        metavar="DATA",
        nargs="?",
        help="a CSV, Excel or MATLAB file with a column for each observable; a library model has "
        "its own data, and also takes a folder of the series that its recipe needs",
    )
    add_defines(parser)
    sample = parser.add_argument_group("the sample")
    sample.add_argument("--first", metavar="DATE", help="the first period, or row number from 1")
    sample.add_argument("--last", metavar="DATE", help="the last period, or row number from 1")
    sample.add_argument(
        "--presample", type=int, default=0, metavar="N", help="periods left out of the likelihood"
    )
    sample.add_argument(
        "--initialization",
        choices=("auto", "stationary", "diffuse", "wide"),
        help="how the filter starts; wide is Dynare's lik_init=2",
    )
    reader = parser.add_argument_group("reading DATA (needed only where the file is ambiguous)")
    for name, purpose in _READER_OPTIONS.items():
        reader.add_argument(f"--{name.replace('_', '-')}", help=purpose)


class ModelSource:
    """The model and data that the command line names."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments, name = arguments, arguments.model
        self.variant = dict(arguments.define)
        self.path = next((p for p in (Path(name), Path(f"{name}.mod")) if p.is_file()), None)
        self.library = None if self.path else registry.lookup(name)
        if self.library is not None:
            self.spec = self.library.specification(**self.variant)
        elif self.path is not None:
            self.spec = read_mod(self.path, self.variant)
        else:
            raise ArgumentError(
                f"'{name}' is neither a file nor a library model."
                f"{suggestion(name, registry.LIBRARY)} The models are: {listing(registry.LIBRARY)}."
            )

    @property
    def has_data(self) -> bool:
        return self.library is not None or self.arguments.data is not None

    def model(self) -> DSGE:
        arguments = self.arguments
        start = {"initialization": arguments.initialization} if arguments.initialization else {}
        return (self.library or DSGE)(
            self.data(), self.spec, loglikelihood_burn=arguments.presample, **start
        )

    def data(self) -> pd.DataFrame:
        arguments, path = self.arguments, self.arguments.data
        if self.library is not None and (path is None or Path(path).is_dir()):
            return self.library.data(path, start=arguments.first, end=arguments.last)
        if path is None:
            raise ArgumentError(f"{arguments.model} needs a DATA file.")
        columns = self.spec.observables or None
        frame = read_data(path, columns=columns, **_reader_options(arguments))
        return _between(frame, arguments.first, arguments.last)


def _reader_options(arguments: argparse.Namespace) -> dict[str, Any]:
    options = {name: text for name in _READER_OPTIONS if (text := getattr(arguments, name))}
    for name in options.keys() & {"names", "missing"}:
        options[name] = options[name].split(",")
    if options.get("sheet", "").isdecimal():
        options["sheet"] = int(options["sheet"])
    if options.get("date_column") == "none":
        options["date_column"] = False
    if "dayfirst" in options:
        answer = options["dayfirst"].lower()
        options["dayfirst"] = one_of(answer, "--dayfirst", ("true", "false")) == "true"
    return options


def _between(frame: pd.DataFrame, first: str | None, last: str | None) -> pd.DataFrame:
    index = frame.index

    def row(text: str, side: Any) -> int:
        try:
            if isinstance(index, pd.PeriodIndex):
                return index.get_loc(pd.Period(text).asfreq(index.freq, side))
            return range(1, len(index) + 1).index(int(text))
        except (KeyError, ValueError):
            ends = (index[0], index[-1]) if isinstance(index, pd.PeriodIndex) else (1, len(index))
            raise DataError(
                f"'{text}' is not in the data, which run from {ends[0]} to {ends[1]}."
            ) from None

    return frame.iloc[first and row(first, "start") : last and row(last, "end") + 1]


def add_defines(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-D",
        "--define",
        action="append",
        default=[],
        type=_define,
        metavar="NAME=VALUE",
        help="set a macro variable of the file, or choose a variant of a library model",
    )


def _define(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals or value.lower() in ("true", "false"):
        return name, value.lower() != "false"
    for number in (int, float):
        try:
            return name, number(value)
        except ValueError:
            continue
    return name, value.strip("\"'")

"""The arguments of `read_data`, checked once and handed to every format's reader."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from dsge_ss._messages import listing, suggestion
from dsge_ss.errors import ArgumentError, DataError

FREQUENCIES = {"Y": "annual", "Q": "quarterly", "M": "monthly", "W": "weekly", "D": "daily"}

_CORNER = r"\$?([A-Z]{1,3})?\$?([1-9]\d{0,6})?"


@dataclass(frozen=True)
class Options:
    columns: tuple[str, ...] | None = None
    names: tuple[str, ...] | None = None
    freq: str | None = None
    date_column: str | Literal[False] | None = None
    dayfirst: bool | None = None
    sheet: str | int | None = None
    cell_range: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    missing: tuple[str, ...] = ()
    blank_rows: str | None = None

    def __post_init__(self) -> None:
        require_choice("freq", self.freq, [None, *FREQUENCIES])
        require_choice("dayfirst", self.dayfirst, [None, True, False])
        require_choice("decimal", self.decimal, [None, ".", ","])
        require_choice("blank_rows", self.blank_rows, [None, "skip", "missing"])
        if self.separator is not None and not (
            isinstance(self.separator, str) and re.fullmatch(r'[^"\r\n]', self.separator)
        ):
            raise ArgumentError(f"separator must be one character, not {self.separator!r}.")
        if self.date_column is not False and not isinstance(self.date_column, str | None):
            raise ArgumentError("date_column must be a column's name, or False for no dates.")
        for argument, given in {"columns": self.columns, "names": self.names}.items():
            if given is not None and not 0 < len(given) == len(set(given)):
                raise ArgumentError(f"{argument} must list one or more names, each once.")
        self.window()

    def window(self) -> tuple[slice, slice]:
        """Return the rows and the columns of `cell_range`, counted from zero."""
        if self.cell_range is None:
            return slice(0, None), slice(0, None)
        text = str(self.cell_range).upper().replace(" ", "")
        if text and (match := re.fullmatch(f"{_CORNER}(?::{_CORNER})?", text)):
            left, top, right, bottom = match.groups()
            rows = slice(int(top or 1) - 1, int(bottom) if bottom else None)
            columns = slice(_position(left or "A") - 1, _position(right) if right else None)
            if all(part.stop is None or part.start < part.stop for part in (rows, columns)):
                return rows, columns
        raise ArgumentError(
            f"cell_range must run from top left to bottom right, like 'B2:F100', 'B:F' or "
            f"'3:100', or name the top left cell; got {self.cell_range!r}."
        )


def _position(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def require_choice(argument: str, value: object, choices: Sequence[object]) -> None:
    if value not in choices:
        raise ArgumentError(
            f"{argument} must be one of {listing(map(repr, choices))}; got {value!r}."
        )


def as_texts(value: Any) -> tuple[str, ...]:
    """Take one item or several, so that a lone name is not split into letters."""
    several = isinstance(value, Iterable) and not isinstance(value, str)
    return tuple(str(item).strip() for item in (value if several else [value]))


def locate(wanted: str, names: Sequence[str]) -> int:
    """Find a column by its exact name or, failing that, in any letter case."""
    found = [i for i, name in enumerate(names) if name == wanted] or [
        i for i, name in enumerate(names) if name.casefold() == wanted.strip().casefold()
    ]
    if not found:
        known = [name for name in names if name]
        raise DataError(
            f"there is no series '{wanted}'.{suggestion(wanted, known)} "
            f"The file has: {listing(known) or 'no names; give them with names='}."
        )
    if len(found) > 1:
        raise DataError(
            f"several columns are called '{wanted}'. Rename them, in the file or with names=."
        )
    return found[0]

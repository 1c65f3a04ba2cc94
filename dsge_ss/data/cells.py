"""Cells and rows as every tabular format delivers them, and the numbers in them."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsge_ss.data.options import Options
from dsge_ss.errors import DataError

Cell = str | float

UNCALCULATED = "=formula with no saved result"

# fmt: off
_MISSING = {
    "", ".", "..", "...", ":", "-", "--", "---", "?", "na", "n/a", "n.a.", "n.a", "nan", "-nan",
    "<na>", "null", "none", "nd", "n.d.", "missing", "#n/a", "#na", "#nv", "#n/d", "#n/a n/a",
    "#není_k_dispozici",
}
# fmt: on
_DASHES = str.maketrans("\u2212\u2010\u2012\u2013\u2014\u2019", "-----'", "\u200b\ufeff")
_PLAIN = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?")
_CODE = re.compile(_PLAIN.pattern + "|-?inf")
_SPELLINGS = {
    decimal: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}([ '{other}])\d{{3}}(?:\1\d{{3}})*)(?:[{decimal}]\d*)?"
        rf"|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
    )
    for decimal, other in (".,", ",.")
}


@dataclass(slots=True)
class Row:
    """One row, and what messages call it: 'line 3'. Text cells are stripped."""

    place: str
    cells: list[Cell]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def blank(self) -> bool:
        return all(cell == "" for cell in self.cells)


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    text = as_text(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def plain(text: str) -> str:
    """Replace typographic spaces, dashes and full-width digits with their ASCII forms."""
    if text.isascii():
        return text
    # A raised footnote mark must not turn into one more digit.
    return "".join(
        char if unicodedata.category(char) == "No" else unicodedata.normalize("NFKC", char)
        for char in text.translate(_DASHES)
    ).strip()


def is_missing(cell: Cell, marks: Sequence[str] = ()) -> bool:
    if isinstance(cell, float):
        return math.isnan(cell)
    return plain(cell).lower() in _MISSING or cell in marks


def to_number(cell: Cell, decimal: str) -> float | None:
    """Read a cell with the given decimal mark; None if it is no number in that spelling."""
    if isinstance(cell, float):
        return cell
    if decimal == "." and _PLAIN.fullmatch(cell):
        return float(cell)
    text = plain(cell)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    if not _SPELLINGS[decimal].fullmatch(text):
        return None
    return float(re.sub(f"[^\\deE+{decimal}-]", "", text).replace(",", "."))


def is_number(cell: Cell) -> bool:
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def decimal_mark(rows: Sequence[Row], columns: Sequence[int], usual: str | None) -> str:
    """Find the decimal mark from the cells that only one mark can explain.

    `usual` decides, if given, when all that the file shows is like 1.234.
    """
    proof: dict[str, str] = {}
    doubt: dict[str, str] = {}
    for row in rows:
        for column in columns:
            cell = row[column]
            if isinstance(cell, float) or ("," not in cell and ("." in proof or "." not in cell)):
                continue
            marks = [mark for mark in ".," if to_number(cell, mark) is not None]
            example = f"{quoted(cell)} ({row.place})"
            if len(marks) == 1:
                proof.setdefault(marks[0], example)
            elif marks:
                doubt.setdefault("," if "," in cell else ".", example)
    if len(proof) == 2:
        raise DataError(
            f"{proof['.']} goes with a decimal point but {proof[',']} with a decimal comma. "
            "Write all numbers the same way."
        )
    if proof:
        return next(iter(proof))
    if set(doubt) <= {usual}:
        return usual or "."
    raise DataError(
        f"in {doubt.get(',') or doubt['.']} the mark may set off decimals or thousands. "
        "Pass decimal='.' or decimal=','."
    )


def numbers(
    rows: Sequence[Row], column: int, name: str, decimal: str, options: Options
) -> np.ndarray:
    """Read one column, naming the first cell that is neither a number nor missing."""
    values = np.full(len(rows), np.nan)
    for position, row in enumerate(rows):
        cell = row[column]
        value = None if cell in options.missing else to_number(cell, decimal)
        if value is not None:
            values[position] = value
        elif not is_missing(cell, options.missing):
            raise DataError(
                f"{row.place}, column '{name}': {quoted(cell)} is not a number. {_advice(cell)}"
            )
    return masked(values, [row.place for row in rows], name, options)


def _advice(cell: Cell) -> str:
    if cell == UNCALCULATED:
        return "Open the workbook in a spreadsheet program and save it, to store the results."
    if is_number(cell):
        return "Check decimal=."
    if as_text(cell).endswith("%"):
        return "Remove the percent signs: 5% could stand for 5 or for 0.05."
    return (
        f"Correct it, pass missing=[{quoted(cell)}] if it marks a missing value, or leave it "
        "out with columns= or cell_range=."
    )


def masked(values: np.ndarray, places: Sequence[str], name: str, options: Options) -> np.ndarray:
    """Blank the user's numeric codes for a missing value, and refuse infinities."""
    codes = [float(mark) for mark in options.missing if _CODE.fullmatch(mark)]
    values = np.where(np.isin(values, codes), np.nan, values)
    if np.isinf(values).any():
        raise DataError(
            f"{places[int(np.isinf(values).argmax())]}, column '{name}': the value is infinite. "
            "Correct it, or pass missing=['inf', '-inf']."
        )
    return values

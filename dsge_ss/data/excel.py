"""The rows of one sheet of an .xlsx or .xls workbook."""

import datetime as dt
import io
import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from dsge_ss._messages import listing
from dsge_ss.data import limits
from dsge_ss.data.cells import UNCALCULATED, Cell, Row, is_number
from dsge_ss.data.options import Options
from dsge_ss.data.text import clean
from dsge_ss.errors import DataError, DSGEError

XLS_MARK = b"\xd0\xcf\x11\xe0"

_Sheets = dict[str, Callable[[], Iterable[Sequence[object]]]]


def read_rows(content: bytes, options: Options) -> list[Row]:
    """Return the rows of the chosen sheet, or of the only one that holds numbers."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # on styles that it skips
            sheets = _xls(content) if content.startswith(XLS_MARK) else _xlsx(content)
            name = _choose(sheets, options.sheet)
            down, across = options.window()
            chosen = itertools.islice(_rows(sheets[name]()), down.start, down.stop)
            return [Row(row.place, row.cells[across]) for row in chosen]
    except DSGEError:
        raise
    except Exception as error:  # the libraries raise many kinds on a damaged file
        raise DataError(
            f"it cannot be read as an Excel workbook ({error}). If it is damaged, has a "
            "password or is in another format, save it again as .xlsx or CSV."
        ) from error


def _choose(sheets: _Sheets, sheet: str | int | None) -> str:
    names = list(sheets)
    if sheet is None:
        filled = [name for name in names if len(names) == 1 or _has_numbers(sheets[name]())]
        if len(filled) > 1:
            raise DataError(
                f"several sheets hold numbers: {listing(map(repr, filled))}. "
                "Choose one with sheet=."
            )
        return (filled or names)[0]
    for position, name in enumerate(names):
        if sheet == position or str(sheet).strip().casefold() == name.strip().casefold():
            return name
    raise DataError(f"there is no sheet {sheet!r}. The sheets are {listing(map(repr, names))}.")


def _has_numbers(values: Iterable[Sequence[object]]) -> bool:
    numeric = (row for row in _rows(values) if any(map(is_number, row.cells)))
    return len(list(itertools.islice(numeric, 2))) == 2


def _rows(values: Iterable[Sequence[object]]) -> Iterator[Row]:
    count = 0
    for number, row in enumerate(values, 1):
        count += max(len(row), 1)
        limits.check_cells(count)
        yield Row(f"row {number}", [_cell(value) for value in row])


def _cell(value: object) -> Cell:
    if isinstance(value, dt.date):
        return value.isoformat()[:10]
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else clean(str(value))


def _xlsx(content: bytes) -> _Sheets:
    import openpyxl

    def opened(values: bool) -> Any:
        source = io.BytesIO(content)
        return openpyxl.load_workbook(source, read_only=True, data_only=values, keep_links=False)

    results, formulas = opened(True), opened(False)

    def rows(name: str) -> Iterator[list[object]]:
        pair = results[name], formulas[name]
        for sheet in pair:
            sheet.reset_dimensions()  # some programs declare a wrong size
        for stored, written in zip(*(sheet.iter_rows() for sheet in pair), strict=True):
            # A formula that was never calculated would pass for a missing value.
            yield [
                UNCALCULATED
                if cell.value is None and cell.data_type == "n" and source.data_type == "f"
                else cell.value
                for cell, source in zip(stored, written, strict=True)
            ]

    return {sheet.title: partial(rows, sheet.title) for sheet in results.worksheets}


def _xls(content: bytes) -> _Sheets:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(name: str) -> Iterator[list[object]]:
        return ([value(cell) for cell in row] for row in book.sheet_by_name(name).get_rows())

    return {name: partial(rows, name) for name in book.sheet_names()}

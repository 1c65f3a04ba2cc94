"""Delimited text: its encoding, its separator and its rows."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator

from dsge_ss.data import limits
from dsge_ss.data.cells import Cell, Row, is_missing, is_number
from dsge_ss.data.dates import stamp
from dsge_ss.data.options import Options
from dsge_ss.errors import ArgumentError, DataError

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# A spreadsheet's #N/A or #VALUE! is a cell, not a comment.
_COMMENT = re.compile(r"```|[#%]+(?: |$)")
_OPENING_COMMENT = re.compile(r"```|[#%](?!N/A|NV\b|[^\s,;]*[!?])")


def decode(content: bytes, encoding: str | None) -> tuple[str, bool]:
    """Return the text with plain line ends, and whether its code page had to be assumed."""
    encoding = encoding or _marked_encoding(content)
    assumed = False
    try:
        text = content.decode(encoding or "utf-8")
    except (LookupError, TypeError) as error:
        raise ArgumentError(f"Unknown encoding {encoding!r}.") from error
    except UnicodeError as error:
        if encoding:
            raise DataError(f"it is not {encoding} text ({error}). Check encoding=.") from error
        # Digits are the same in all code pages; `check_names` looks at what is not.
        text, assumed = content.decode("cp1252", "surrogateescape"), True
    if "\0" in text:
        raise DataError("it is neither text, an Excel workbook nor a MATLAB file.")
    return re.sub("\r?\r\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a")), assumed


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2], content[1:400:2]
    for zeros, letters, encoding in [(odd, even, "utf-16-le"), (even, odd, "utf-16-be")]:
        if 2 * zeros.count(0) > len(zeros) and 10 * letters.count(0) < len(letters):
            return encoding
    return None


def check_names(names: Iterable[str]) -> None:
    """Refuse names that an assumed code page may have garbled."""
    for name in names:
        content = name.encode("cp1252", "surrogateescape")
        western, central = (content.decode(page, "replace") for page in ("cp1252", "cp1250"))
        if western != central or re.search(rb"[\x80-\xff]{3}", content):
            raise DataError(
                f"it is not UTF-8, and a column is called {western!r} in one code page and "
                f"{central!r} in another. Pass encoding='cp1252' (Western Europe), "
                "encoding='cp1250' (Central Europe) or the one that applies."
            )


def read_rows(text: str, options: Options) -> tuple[list[Row], str]:
    """Split text into rows. Return them with the separator, ' ' for any run of white space."""
    limits.check_cells(max(text.count(mark) for mark in "\n,;\t|" + (options.separator or "")))
    lines = text.split("\n")
    separator = options.separator
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE):
        separator, lines[0] = separator or declared[1], ""
    _blank_comments(lines)
    separator = separator or _separator(lines)
    down, across = options.window()
    rows, count = [], 0
    for number, cells in _split(lines, separator):
        count += len(cells)
        limits.check_cells(count)
        if number > down.start and (down.stop is None or number <= down.stop):
            rows.append(Row(f"line {number}", cells[across]))
    return rows, separator


def _blank_comments(lines: list[str]) -> None:
    """Empty the comment lines, except a header that is written as one, as NumPy does."""
    opening = list(itertools.takewhile(lambda x: not x.strip() or _OPENING_COMMENT.match(x), lines))
    body = "".join(lines[len(opening) : len(opening) + 1])
    headless = all(map(_is_value, re.split(r"[,;|\s]+", body.replace('"', ""))))
    for number, line in enumerate(lines):
        if number < len(opening) or _COMMENT.match(line):
            lines[number] = ""
    if opening and headless and not opening[-1].startswith("`"):
        lines[len(opening) - 1] = opening[-1].lstrip("#% ")


def _is_value(cell: Cell) -> bool:
    return is_missing(cell) or is_number(cell) or stamp(cell) is not None


def _separator(lines: list[str]) -> str:
    filled = [re.sub(r'"[^"]*"', "0", line[:2000]).strip(" ") for line in lines[:500]]
    filled = [line for line in filled if line.strip()]
    sample = [line for line in filled if re.search(r"\d", line)] or filled
    # Commas come last because they also turn up inside numbers and titles.
    for mark in ";\t|,":
        marked = [line for line in sample if mark in line.strip()]
        if mark == "\t" and all(re.search(r"[,;]\s*\t", line) for line in marked):
            continue
        if 2 * len(marked) >= len(sample) > 0 and (mark != "," or not _commas_are_decimal(filled)):
            return mark
    for mark in ";\t":
        if filled and mark in filled[0].strip():
            return mark
    spaced = sum(len(line.split()) > 1 and not _is_value(line) for line in sample)
    return " " if 2 * spaced >= len(sample) else ";" if _commas_are_decimal(filled) else ","


def _commas_are_decimal(lines: list[str]) -> bool:
    """Recognise a header with no comma above numbers that each hold at most one."""
    first = next((i for i, line in enumerate(lines) if "," in line), 0)
    header = [line for line in lines[:first] if not all(map(_is_value, line.split()))]
    return bool(header) and all(_is_value(word) for line in lines[first:] for word in line.split())


def _split(lines: list[str], separator: str) -> Iterator[tuple[int, list[Cell]]]:
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    source = io.StringIO("\n".join(lines))
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # A stray quote would swallow the rows below it without a word.
            if reader.line_num > number and any(
                re.search(rf"\n[^\n]*\d{re.escape(separator)} ?-?\d|\n[-+\d.,]+\n", cell)
                for cell in cells
            ):
                raise csv.Error("a quotation mark is not closed")
            cleaned: list[Cell] = [clean(cell) for cell in cells]
            yield number, [] if cleaned == [""] and '"' not in lines[number - 1] else cleaned
            number = reader.line_num + 1
    except csv.Error as error:
        raise DataError(f"line {number} cannot be split into cells: {error}.") from error


def clean(cell: str) -> str:
    """Strip a cell, and join the lines of one that a spreadsheet has wrapped."""
    return " ".join(cell.replace("\u200b", "").replace("\ufeff", "").split())

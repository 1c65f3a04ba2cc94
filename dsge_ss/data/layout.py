"""Where a table's header and body lie among titles, units, totals and notes."""

import re
from collections.abc import Sequence

from dsge_ss._messages import listing
from dsge_ss.data.cells import Cell, Row, as_text, is_missing, is_number
from dsge_ss.data.dates import stamp
from dsge_ss.data.options import Options
from dsge_ss.data.timeline import names_time
from dsge_ss.errors import DataError

_UNIT = re.compile(
    r"[(\[].*[)\]]|.*[%$€£=].*|(units?|percent|pct|index|ratio|mil+(ions?)?|bn|billions?"
    r"|thousands?|usd|eur|czk)\b.*",
    re.IGNORECASE,
)
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|celkem|summe|gesamt):?", re.IGNORECASE)
_NOTE = re.compile(r"\W*(data )?(sources?|notes?|zdroj|quelle|last updated?)\b", re.IGNORECASE)
_FIGURE = re.compile(r"(\w+ )?\W?\d{1,20} ?\w*")
_SPOILT = re.compile(
    r"#.*[!?]|-?inf(inity)?|=formula.*|([a-z]+\.? )?\W{0,2}\d*[.,]\d+ ?\S*|-?\d+ ?%", re.IGNORECASE
)


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or stamp(cell) is not None


def _is_text(cell: Cell, options: Options) -> bool:
    return not (is_missing(cell, options.missing) or _is_value(cell))


def split_table(rows: Sequence[Row], options: Options) -> tuple[Row | None, list[Row]]:
    """Return the header, if there is one, and the rows of data with the blank rows among them."""
    counts = [0 if _is_units(row, options) else sum(map(_is_value, row.cells)) for row in rows]
    if not any(counts):
        raise DataError(
            "it holds no numbers." if any(not row.blank for row in rows) else "it is empty."
        )
    # The fullest row is surely data. The body reaches up from it to the first row of pure text.
    most = max(counts)
    fullest = [i for i, count in enumerate(counts) if count == most]
    top = next((i for i in fullest if not _has_text(rows[i], options)), fullest[0])
    sample = rows[top]
    columns = [i for i, cell in enumerate(sample.cells) if _is_value(cell)]
    while top and (counts[top - 1] or not _is_heading(rows[top - 1], options)):
        top -= 1
    for row, count in zip(rows[:top], counts, strict=False):
        if count >= min(2, len(columns)) and not _has_text(row, options):
            raise DataError(
                f"{rows[top - 1].place} holds only text, but there are data both above it "
                f"({row.place}) and below. Correct it, or choose one table with cell_range=."
            )
    header = _header(rows[:top], sample, options)
    # One word all across, right above undated numbers, may be a missing first observation.
    if header is not None and not any(map(stamp, sample.cells)):
        while rows[top - 1] is not header and _repeats_a_mark(rows[top - 1], columns):
            top -= 1
    return header, _without_footer(list(rows[top:]), sample, options)


def _repeats_a_mark(row: Row, columns: list[int]) -> bool:
    mark, *others = {as_text(row[column]) for column in columns}
    return not (others or " " in mark or _UNIT.fullmatch(mark))


def _is_units(row: Row, options: Options) -> bool:
    """Recognise a row of units, in which '(1000)' is not a negative number."""
    units = all(cell == "" or _UNIT.fullmatch(as_text(cell)) for cell in row.cells)
    return units and _is_heading(row, options)


def _has_text(row: Row, options: Options) -> bool:
    return any(_is_text(cell, options) for cell in row.cells)


def _is_heading(row: Row, options: Options) -> bool:
    """Tell a row of names from one of spoilt numbers, such as 'about 1.5' or '#VALUE!'."""
    texts = [as_text(cell) for cell in row.cells if _is_text(cell, options)]
    return any(len(text) > 60 or not _SPOILT.fullmatch(text) for text in texts)


def _header(above: Sequence[Row], sample: Row, options: Options) -> Row | None:
    """Choose the row that best names the columns which `sample`, a row of data, fills."""
    columns = [i for i, cell in enumerate(sample.cells) if _is_value(cell)]
    block: list[Row] = []
    for row in reversed(above):
        if row.blank and block:
            break
        if not row.blank and not any(map(_is_value, row.cells)):
            block.append(row)
    if not block:
        return None

    def merit(row: Row) -> tuple[int, ...]:
        names = [as_text(row[column]) for column in columns]
        series = [name for name in names if name and not names_time(name)]
        return (
            len({row[column] for column in columns if is_number(sample[column])} - {""}),
            not all(_UNIT.fullmatch(name) for name in series),
            any(map(names_time, names)),
            all(name.isidentifier() for name in series),
        )

    highest = max(map(merit, block))
    best = [row for row in block if merit(row) == highest]
    if len(best) > 1 and options.names is None:
        raise DataError(
            f"any of {listing(row.place for row in best[::-1])} may hold the names of the series. "
            "Give the names with names=, or start at the right row with cell_range=."
        )
    return best[0]


def _without_footer(body: list[Row], sample: Row, options: Options) -> list[Row]:
    columns = [i for i, cell in enumerate(sample.cells) if _is_value(cell)]
    labels = {cell for row in body[:1] for cell in row.cells}
    while len(body) > 1:
        row = body[-1]
        texts = [as_text(cell) for cell in row.cells if _is_text(cell, options)]
        texts = [text for text in texts if text not in labels]
        dated = any(stamp(cell) for cell in row.cells)
        summary = not dated and any(_SUMMARY.fullmatch(text) for text in texts)
        remark = (
            not any(map(_is_value, row.cells))
            and _is_heading(row, options)
            and not any(
                is_number(sample[i]) and _FIGURE.fullmatch(as_text(row[i])) for i in columns
            )
            and (any(row[i] == "" for i in columns) or any(x.blank for x in body[-8:-1]))
        )
        if not (row.blank or summary or remark or (texts and _NOTE.match(as_text(row[0])))):
            break
        body.pop()
    return body

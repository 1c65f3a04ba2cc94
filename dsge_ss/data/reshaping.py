"""Statistical offices' layouts, turned into one row a period and one column a series."""

import itertools
import json
import math
import re
from collections.abc import Sequence
from typing import Any

from dsge_ss.data import limits
from dsge_ss.data.cells import Cell, Row, as_text, is_missing, is_number
from dsge_ss.data.dates import stamp
from dsge_ss.data.timeline import names_time
from dsge_ss.errors import DataError

Table = tuple[list[str], list[Row]]

_NOT_DIMENSIONS = {
    "dataflow",
    "last_update",
    "structure",
    "structure_id",
    "structure_name",
    "action",
}
_FLAGGED = re.compile(r"(:|-?[\d.]+(?:[eE][-+]?\d+)?) ?(?:[a-z]{1,4}|[a-z]{0,4} ?@[A-Z])")
_HEADER_ROWS = 50


def series_names(keys: Sequence[tuple[str, ...]]) -> list[str]:
    """Name series by the parts of their keys that tell them apart; a lone one by all of it."""
    parts = range(len(keys[0]))
    telling: list[int] = []
    distinct = 1
    for part in parts:
        count = len({tuple(key[i] for i in (*telling, part)) for key in keys})
        if count > distinct:
            telling, distinct = [*telling, part], count
    return [".".join(key[i] for i in telling or parts if key[i]) or "value" for key in keys]


def from_long(rows: Sequence[Row]) -> Table | None:
    """Read one row an observation: SDMX-CSV, or columns for the date, the series and 'value'."""
    for top, row in enumerate(rows[:_HEADER_ROWS]):
        words = [as_text(x).lower().partition(":")[0].replace(" ", "_") for x in row.cells]
        value = next((i for i, word in enumerate(words) if word in ("obs_value", "value")), None)
        times = [i for i, word in enumerate(words) if names_time(word)]
        if value is None or not times:
            continue
        body = [x for x in rows[top + 1 :] if any(stamp(y) or is_number(y) for y in x.cells)]
        if "time_period" in words and words[value] == "obs_value":
            time = words.index("time_period")
            # Dimensions lie on one side of the period, and the value with its flags on the other.
            side = range(time) if value > time else range(len(words) - 1, time, -1)
            parts = [i for i in side if words[i] not in _NOT_DIMENSIONS]
        else:
            time = times[0]
            parts = [i for i, word in enumerate(words) if word and i not in (time, value)]
            if any(is_number(row[i]) for row in body for i in parts):
                return None
            parts = [i for i in parts if "flag" not in words[i]]
            if not parts or len({row[time] for row in body}) == len(body):
                return None
        return _pivot(body, time, value, parts)
    return None


def _pivot(body: list[Row], time: int, value: int, parts: list[int]) -> Table:
    if not body:
        raise DataError("it holds no observations.")
    series: dict[tuple[str, ...], dict[Cell, Row]] = {}
    places: dict[Cell, str] = {}
    for row in body:
        observations = series.setdefault(tuple(as_text(row[i]) for i in parts), {})
        if (first := observations.setdefault(row[time], row)) is not row:
            raise DataError(
                f"duplicate date {as_text(row[time])} in one series ({first.place}, {row.place})."
            )
        places.setdefault(row[time], f"period {as_text(row[time])}" if row[time] else row.place)
    limits.check_cells(len(series) * len(places))
    return ["date", *series_names(list(series))], [
        Row(place, [date, *(one[date][value] if date in one else "" for one in series.values())])
        for date, place in places.items()
    ]


def from_wide(rows: Sequence[Row], separator: str | None) -> Table | None:
    """Read one row a series, with the dates across the top, as in Eurostat's TSV."""
    for top, heading in enumerate(rows[:_HEADER_ROWS]):
        eurostat = "\\time" in as_text(heading[0]).lower()
        columns = list(range(1, len(heading.cells))) if eurostat else _dates_across(heading)
        if not columns:
            continue
        body = [
            row
            for row in rows[top + 1 :]
            if any(is_number(_unflagged(row[i])) or _unflagged(row[i]) == ":" for i in columns)
        ]
        if not body or any(stamp(row[i]) for row in body[:5] for i in columns):
            return None
        # Text between the dates is a flag, but a number there has lost its date.
        for i in sorted(set(range(columns[0], max(len(row.cells) for row in body))) - {*columns}):
            if is_number(body[0][i]):
                raise DataError(f"{heading.place} has no date above the numbers of column {i + 1}.")
        needed = 1 + max(i for i in columns if heading[i] != "")
        if separator and (short := [row for row in body if len(row.cells) < needed]):
            raise DataError(
                f"{short[0].place} has {len(short[0].cells)} fields where {needed} are expected."
            )
        keys = [
            tuple(as_text(row[0]).split(",") if eurostat else map(as_text, row.cells[: columns[0]]))
            for row in body
        ]
        if len({len(key) for key in keys}) > 1:
            raise DataError(f"the keys below {heading.place} have different numbers of parts.")
        return ["date", *series_names(keys)], [
            Row(f"period {as_text(heading[i])}", [heading[i], *(_unflagged(x[i]) for x in body)])
            for i in columns
            if stamp(heading[i]) or is_number(heading[i]) or any(is_number(x[i]) for x in body)
        ]
    return None


def _dates_across(row: Row) -> list[int]:
    filled = [i for i, cell in enumerate(row.cells) if i and not is_missing(cell)]
    written = [i for i in filled if stamp(row[i])]
    if len({row[i] for i in written}) >= 3 and not stamp(row[0]):
        return [i for i in filled if i >= written[0]]
    years = [i for i in filled if re.fullmatch(r"(1[89]|20)\d\d", as_text(row[i]))]
    steps = {int(as_text(row[j])) - int(as_text(row[i])) for i, j in itertools.pairwise(years)}
    labelled = not (is_number(row[0]) or stamp(row[0]))
    if labelled and len(years) >= 3 and steps in ({1}, {-1}) and years == filled[-len(years) :]:
        return years
    return []


def _unflagged(cell: Cell) -> Cell:
    match = _FLAGGED.fullmatch(cell) if isinstance(cell, str) else None
    return match[1] if match else cell


def from_json(text: str) -> Table:
    """Read a JSON-stat 2.0 data set, or the observations that FRED's API returns."""
    try:
        document = json.loads(text)
        if "observations" in document:
            return ["date", "value"], [
                Row(f"observation {number}", [str(item["date"]), _json_cell(item["value"])])
                for number, item in enumerate(document["observations"], 1)
            ]
        return _json_stat(document)
    except DataError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        raise DataError(
            f"it is neither a JSON-stat data set nor FRED's observations ({error!r})."
        ) from error
    except RecursionError as error:
        raise DataError("its JSON is nested too deeply.") from error


def _json_cell(value: Any) -> Cell:
    return "" if value is None else float(value) if type(value) in (int, float) else str(value)


def json_stat_codes(document: Any) -> dict[str, list[str]]:
    """Return the codes of each dimension, in the order in which the values are stored."""
    codes = {}
    for name in document["id"]:
        category = document["dimension"][name]["category"]
        index = category["index"] if "index" in category else list(category["label"])
        codes[name] = sorted(index, key=index.__getitem__) if isinstance(index, dict) else index
    return codes


def _json_stat(document: Any) -> Table:
    codes = json_stat_codes(document)
    sizes = [len(labels) for labels in codes.values()]
    limits.check_cells(math.prod(sizes))
    values = document["value"]
    if isinstance(values, dict):
        values = [values.get(str(position)) for position in range(math.prod(sizes))]
    if sizes != list(map(int, document["size"])) or len(values) != math.prod(sizes):
        raise DataError("its dimensions do not match its number of values.")
    if not values:
        raise DataError("it holds no observations.")
    time = list(codes).index(document.get("role", {}).get("time", ["time"])[0])
    by_date: dict[str, list[Cell]] = {}
    keys: dict[tuple[str, ...], None] = {}
    for key, value in zip(itertools.product(*codes.values()), values, strict=True):
        by_date.setdefault(key[time], []).append(_json_cell(value))
        keys[key[:time] + key[time + 1 :]] = None
    return ["date", *series_names(list(keys))], [
        Row(f"period {date}", [date, *cells]) for date, cells in by_date.items()
    ]

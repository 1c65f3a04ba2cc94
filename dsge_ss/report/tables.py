"""A DataFrame as CSV, LaTeX and HTML. In each of them a name stays text."""

from __future__ import annotations

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator
from html import escape
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_NUMERAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_TEX = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
    # After the end of a row, LaTeX would take these for options of the line break.
    **{"[": "{[}", "]": "{]}", "*": "{*}"},
    **{"−": "$-$", "∞": r"$\infty$", "≤": r"$\leq$", "≥": r"$\geq$"},
    **{
        letter: f"$\\{name}$"
        for letter, name in zip(
            "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
            """alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho
            sigma tau upsilon varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi
            Omega""".split(),  # noqa: SIM905
            strict=True,
        )
    },
}
_ROWS_ON_A_PAGE = 40


def _is_missing(value: Any) -> bool:
    return pd.api.types.is_scalar(value) and bool(pd.isna(value))


def _levels(index: pd.Index) -> list[list[Any]]:
    return [list(index.get_level_values(level)) for level in range(index.nlevels)]


def _corner(frame: pd.DataFrame) -> list[Any]:
    return ["" if name is None else name for name in frame.index.names]


def _spreadsheet_cell(value: Any) -> Any:
    if type(value) is float:  # Nearly every cell, so spare it the general tests.
        return value if value == value else ""
    if _is_missing(value):
        return ""
    if isinstance(value, Real):
        return value
    text = str(value)
    return f"'{text}" if _FORMULA.match(text) and not _NUMERAL.fullmatch(text) else text


def to_csv(frame: pd.DataFrame) -> str:
    """Write a header row for each level of the columns, then the rows, at full precision."""
    text = io.StringIO()
    writer, headers = csv.writer(text), _levels(frame.columns)
    for level, names in enumerate(headers):
        corner = _corner(frame) if level == 0 else [""] * frame.index.nlevels
        writer.writerow(map(_spreadsheet_cell, [*corner, *names]))
    columns = [*_levels(frame.index), *(column.tolist() for _, column in frame.items())]
    writer.writerows(map(_spreadsheet_cell, row) for row in zip(*columns, strict=True))
    return text.getvalue()


def _shown(value: Any, digits: int) -> str:
    if _is_missing(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral) or not isinstance(value, Real):
        return str(value)
    number = float(value)
    if math.isinf(number):
        text = "∞" if number > 0 else "-∞"
    elif digits >= 3 and 1e-14 < abs(number) < 10 ** (1 - digits) or abs(number) >= 1e7:
        # Three decimals of a standard deviation of 0.0007 would say next to nothing.
        text = f"{number:.{digits + 1}f}" if 10**-digits <= abs(number) < 1 else f"{number:.1e}"
    else:
        text = f"{round(number, digits) + 0.0:.{digits}f}"
    return text.replace("-", "−")


def _label(value: Any) -> str:
    return f"{value:g}".replace("inf", "∞") if isinstance(value, float) else str(value)


def _rows(frame: pd.DataFrame, digits: int) -> Iterator[tuple[list[str], list[str]]]:
    """Each row's labels, with outer ones blank where they repeat, and its cells."""
    former: tuple[Any, ...] = ()
    cells = [column.tolist() for _, column in frame.items()]
    outer = pd.factorize(frame.index.get_level_values(0))[0]
    is_grouped = bool((np.diff(outer) >= 0).all())
    for i, key in enumerate(zip(*_levels(frame.index), strict=True)):
        labels = [
            "" if j < len(key) - 1 and key[: j + 1] == former[: j + 1] else _label(label)
            for j, label in enumerate(key)
        ]
        yield labels, [_shown(column[i], digits) for column in cells]
        former = key if is_grouped else ()


def _headers(frame: pd.DataFrame) -> list[list[tuple[str, int]]]:
    """Each header row as (text, columns spanned)."""
    keys, rows = list(zip(*_levels(frame.columns), strict=True)), []
    for level in range(frame.columns.nlevels):
        is_last = level == frame.columns.nlevels - 1
        row = [(str(name) if is_last else "", 1) for name in _corner(frame)]
        for i, key in enumerate(keys):
            if i and not is_last and key[: level + 1] == keys[i - 1][: level + 1]:
                row[-1] = (row[-1][0], row[-1][1] + 1)
            else:
                row.append((_label(key[level]), 1))
        rows.append(row)
    return rows


def _is_text(frame: pd.DataFrame) -> list[bool]:
    return [any(isinstance(value, str) for value in column) for _, column in frame.items()]


def tex_text(text: str) -> str:
    printable = (" " if unicodedata.category(c)[0] in "CZ" else c for c in text)
    return "".join(_TEX.get(character, character) for character in printable)


def to_latex(frame: pd.DataFrame, digits: int = 3) -> str:
    """Write a ``tabular``, or a ``longtable`` if it would overrun a page, with booktabs rules."""
    is_long = len(frame) > _ROWS_ON_A_PAGE
    kind = "longtable" if is_long else "tabular"
    alignment = "l" * frame.index.nlevels + "".join("rl"[text] for text in _is_text(frame))
    lines = [
        f"% Needs \\usepackage{{booktabs{',longtable' * is_long}}}.",
        f"\\begin{{{kind}}}{{{alignment}}}",
        r"\toprule",
    ]
    for row in _headers(frame):
        cells = [
            f"\\multicolumn{{{span}}}{{c}}{{{tex_text(text)}}}" if span > 1 else tex_text(text)
            for text, span in row
        ]
        lines.append(" & ".join(cells) + r" \\")
    lines.append(r"\midrule" + r" \endhead" * is_long)
    lines += [" & ".join(map(tex_text, a + b)) + r" \\" for a, b in _rows(frame, digits)]
    return "\n".join([*lines, r"\bottomrule", f"\\end{{{kind}}}", ""])


def to_html(frame: pd.DataFrame, digits: int = 3) -> str:
    classes = [' class="text"' * text for text in _is_text(frame)]
    *outer, inner = _headers(frame)
    head = [
        "".join(f'<th colspan="{span}" class="group">{escape(text)}</th>' for text, span in row)
        for row in outer
    ]
    of_header = [' class="text"'] * frame.index.nlevels + classes
    head.append(
        "".join(
            f"<th{c}>{escape(text)}</th>" for c, (text, _) in zip(of_header, inner, strict=True)
        )
    )
    body = [
        "".join(f'<th scope="row">{escape(label)}</th>' for label in labels)
        + "".join(f"<td{c}>{escape(cell)}</td>" for c, cell in zip(classes, cells, strict=True))
        for labels, cells in _rows(frame, digits)
    ]
    top, bottom = ("\n".join(f"<tr>{row}</tr>" for row in rows) for rows in (head, body))
    return f"<table><thead>{top}</thead>\n<tbody>{bottom}</tbody></table>"

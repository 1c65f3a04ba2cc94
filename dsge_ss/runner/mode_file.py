"""The parameter values in a ``mode_file``: Dynare's .mat file, or a table that a run saved."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dsge_ss._messages import counted
from dsge_ss.data import cells, limits, matfile, text
from dsge_ss.data.options import Options
from dsge_ss.errors import DataError
from dsge_ss.language.definition import Definition

_COLUMNS = ("parameter", "mode")


def find(name: str, folder: Path, model: str) -> Path | None:
    stem = name.replace("\\", "/")
    places = (folder / f"{stem}.mat", folder / stem, folder / model / "Output" / f"{stem}.mat")
    return next((path for path in places if path.is_file()), None)


class Stored(NamedTuple):
    """Values by name, and minus the Hessian of the objective there if the file has it."""

    values: pd.Series
    hessian: pd.DataFrame | None = None


def read(path: Path, definition: Definition) -> Stored:
    """Keep what the file says of the estimated parameters; it may lack some."""
    order = _dynare_order(definition)
    try:
        content = limits.read_bytes(path)
        if path.suffix == ".csv":
            found, matrix = _from_table(content), None
        else:
            variables = matfile.read_variables(content)
            found, matrix = _from_matlab(variables, order), variables.get("hh")
        if found.index.has_duplicates:
            raise DataError("it names a parameter twice.")
        if not np.isfinite(found).all():
            raise DataError("not all of its values are finite.")
        if not found.index.isin(order).any():
            raise DataError("it names none of the estimated parameters.")
    except DataError as error:
        raise DataError(f"{path}: {error}") from None
    is_whole = set(found.index) == set(order) and getattr(matrix, "shape", ()) == (len(order),) * 2
    hessian = pd.DataFrame(matrix, found.index, found.index) if is_whole else None
    return Stored(found[found.index.isin(order)], hessian)


def _dynare_order(definition: Definition) -> dict[str, str]:
    """Our names in the order of ``xparam1``, each with Dynare's name for it."""

    def rank(name: str) -> int:
        kind, *subjects = name.split(".")
        return 2 * (kind == "corr") + (subjects[0] not in definition.shocks) if subjects else 4

    def theirs(name: str) -> str:
        kind, *subjects = name.split(".")
        return f"corr {', '.join(subjects)}" if len(subjects) == 2 else [kind, *subjects][-1]

    return {name: theirs(name) for name in sorted(definition.estimated or (), key=rank)}


def _from_matlab(variables: dict[str, Any], order: dict[str, str]) -> pd.Series:
    if not isinstance(values := variables.get("xparam1"), np.ndarray):
        raise DataError("it holds no vector xparam1.")
    values, names = values.real.ravel(), variables.get("parameter_names")
    if isinstance(names, list) and len(names) == len(values):
        ours = {theirs: name for name, theirs in order.items()}
        for name in order:
            if name.startswith("corr."):
                ours["corr {2}, {1}".format(*name.split("."))] = name
        return pd.Series(values, [ours.get(name.strip(), name) for name in names])
    if len(values) != len(order):
        raise DataError(
            f"it holds {counted(len(values), 'value')} without names, but "
            f"{counted(len(order), 'parameter')} are estimated."
        )
    return pd.Series(values, list(order))


def _from_table(content: bytes) -> pd.Series:
    rows, found = text.read_rows(text.decode(content, None)[0], Options())[0], {}
    labels = ([cells.as_text(cell).lower() for cell in row.cells] for row in rows)
    top, header = next(((i, x) for i, x in enumerate(labels) if {*_COLUMNS} <= {*x}), (0, []))
    if not header:
        raise DataError("it needs the columns parameter and mode.")
    names, values = map(header.index, _COLUMNS)
    for row in rows[top + 1 :]:
        if not (name := cells.as_text(row[names])):
            continue
        readings = (cells.to_number(row[values], mark) for mark in ".,")
        if (value := next((x for x in readings if x is not None), None)) is None:
            raise DataError(f"{row.place}: the mode of {name[:80]} is not a number.")
        if name in found:
            raise DataError(f"{row.place}: {name[:80]} is there twice.")
        found[name] = value
    return pd.Series(found, dtype=float)

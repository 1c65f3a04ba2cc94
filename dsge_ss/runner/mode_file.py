"""The parameter values in a ``mode_file``: Dynare's .mat file, or a table that a run saved."""

from __future__ import annotations

import csv
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dsge_ss._messages import counted, listing
from dsge_ss.data import limits, matfile
from dsge_ss.errors import DataError
from dsge_ss.language.definition import Definition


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
            raise DataError(
                f"it has none of the estimated parameters, only {listing(found.index)}."
            )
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
    try:
        rows = list(csv.DictReader(content.decode("utf-8-sig").splitlines()))
        return pd.Series({row["parameter"]: float(row["mode"]) for row in rows}, dtype=float)
    except (KeyError, TypeError, ValueError, csv.Error):
        raise DataError("it needs the columns parameter and mode.") from None

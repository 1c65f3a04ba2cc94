"""Checks of the parameter values and bounds that users give by name."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from dsge_ss._arguments import finite_number
from dsge_ss.errors import ArgumentError


def as_dict(mapping: Any) -> dict[str, Any]:
    if not isinstance(mapping, Mapping | pd.Series):
        raise ArgumentError(f"Expected a dict or Series by name; got {type(mapping).__name__}.")
    return dict(mapping.items())


def checked_value(name: str, value: Any) -> float:
    number = finite_number(value, name)
    if name.startswith("stderr.") and number < 0:
        raise ArgumentError(f"{name} is a standard deviation and cannot be {number:g}.")
    if name.startswith("corr.") and abs(number) > 1:
        raise ArgumentError(f"{name} is a correlation and cannot be {number:g}.")
    return number


def checked_bounds(name: str, ends: Any) -> tuple[float, float]:
    try:
        lower, upper = ends
        lower, upper = (
            float(-np.inf if lower is None else lower),
            float(np.inf if upper is None else upper),
        )
    except (TypeError, ValueError):
        lower = upper = np.nan
    if not lower < upper:
        raise ArgumentError(f"The bounds of {name} must be (lower, upper); got {ends!r}.")
    return lower, upper

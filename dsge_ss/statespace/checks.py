"""Warnings about models and fits that run, but probably not as their authors intend."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

import numpy as np

from dsge_ss._messages import listing
from dsge_ss.errors import DSGEWarning
from dsge_ss.statespace.starts import StationaryStart

if TYPE_CHECKING:
    from dsge_ss.specification import Specification
    from dsge_ss.statespace.model import DSGE

_is_copy = ContextVar("is_copy", default=False)

# Data this many of the model's standard deviations from its mean, or this many times more or
# less volatile than it, are probably in other units.
_FAR = 10.0


@contextmanager
def already_checked() -> Iterator[None]:
    """Spare clones and unpickled models the warnings that their original gave."""
    token = _is_copy.set(True)
    try:
        yield
    finally:
        _is_copy.reset(token)


def stale_parameters(spec: Specification) -> list[str]:
    """Describe each parameter that was computed once from another that is estimated."""
    estimated, used = spec._estimated, spec._compiled.used_parameters
    return [
        f"{name} was computed once from {listing(sorted(moving))}, and will not follow "
        f"{'it' if len(moving) == 1 else 'them'} during estimation. To make it follow, define it "
        f"in the model block as a local: #{name} = ...;"
        for name, sources in spec._definition.computed_from.items()
        if name in used and name not in estimated and (moving := sources & estimated.keys())
    ]


def misfit_series(model: DSGE, params: np.ndarray) -> list[str]:
    """Describe each series whose mean or spread is far from what the model implies."""
    solved = model._solve(params)
    k = solved.system.phi.shape[1]
    if not solved.rule.is_stationary:
        return []
    spreads = np.sqrt(StationaryStart(solved.system).joint.diagonal()[k:])
    remarks = []
    for name, series, gaps, spread in zip(
        model.spec.observables, model.endog.T, solved.system.data.T, spreads, strict=True
    ):
        series, gaps = series[~np.isnan(gaps)], gaps[~np.isnan(gaps)]
        if len(gaps) < 10:
            continue
        if abs(gaps.mean()) > _FAR * spread or not 1 / (5 * _FAR) < gaps.std() / spread < _FAR:
            remarks.append(
                f"The data for {name} have mean {series.mean():.4g} and standard deviation "
                f"{gaps.std():.4g}, but the model implies {(series - gaps).mean():.4g} and "
                f"{spread:.4g}. Check the units."
            )
    return remarks


def warn_about_model(model: DSGE) -> None:
    if not _is_copy.get():
        for remark in stale_parameters(model.spec):
            warnings.warn(remark, DSGEWarning, stacklevel=3)

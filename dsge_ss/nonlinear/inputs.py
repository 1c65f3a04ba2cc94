"""Checks of the arguments that the filters share."""

from __future__ import annotations

from typing import Any

import numpy as np

from dsge_ss._arguments import whole_number
from dsge_ss.errors import ArgumentError, UnsupportedError
from dsge_ss.statespace.model import DSGE
from dsge_ss.statespace.results import DSGEResults

_MOST_PARTICLES = 10_000_000


def model_and_params(source: Any, params: Any) -> tuple[DSGE, np.ndarray]:
    """The model of a model or results, and all its parameters: by default its start or estimate."""
    if isinstance(source, DSGEResults):
        source._require_data()
        model, estimate = source._own_model(), np.asarray(source.params, dtype=float)
        named = model._parameters.named(params, estimate)
        params = estimate if params is None else params if named is None else named
    elif isinstance(source, DSGE):
        model, params = source, source.start_params if params is None else params
    else:
        raise ArgumentError(
            "Expected a model with its data, such as ds.DSGE(endog, spec), or its results; "
            f"got {type(source).__name__}."
        )
    if model._overrides("update"):
        raise UnsupportedError(
            f"{type(model).__name__} overrides update(), so its specification does not give its "
            "state-space form, and the nonlinear filters cannot use it."
        )
    return model, np.asarray(model.handle_params(params), dtype=float)


def checked_order(order: Any) -> int:
    if whole_number(order, "order") > 2:
        raise UnsupportedError(f"Order {order} is not supported; the orders are 1 and 2.")
    return int(order)


def checked_particles(particles: Any) -> int:
    if whole_number(particles, "particles") > _MOST_PARTICLES:
        raise ArgumentError(
            f"particles can be at most {_MOST_PARTICLES:,}. Raise `reruns` instead."
        )
    return int(particles)

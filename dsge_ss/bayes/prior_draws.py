"""Drawing from priors that bounds cut off."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dsge_ss.priors import Prior


def truncated(priors: Sequence[Any], bounds: np.ndarray) -> list[Prior]:
    return [replace(prior, bounds=tuple(ends)) for prior, ends in zip(priors, bounds, strict=True)]


def log_mass(priors: Sequence[Prior]) -> float:
    """The log of the share of the joint prior that lies within its bounds."""
    return float(sum(np.log(p._cdf(p.upper) - p._cdf(p.lower)) for p in priors))


def draw(priors: Sequence[Prior], count: int, rng: np.random.Generator) -> np.ndarray:
    return np.column_stack([prior.rvs(count, rng) for prior in priors])

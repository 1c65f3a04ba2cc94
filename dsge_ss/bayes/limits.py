"""The interval within which each parameter is sampled."""

from __future__ import annotations

import numpy as np

from dsge_ss.statespace.target import Target


def sampling_limits(target: Target, x: np.ndarray) -> np.ndarray:
    return target.bounds.copy()

"""Row labels that keep the model's order of series."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd


def ordered_index(levels: Sequence[pd.Index], codes: Sequence[np.ndarray] = ()) -> pd.MultiIndex:
    """Label rows by `codes` into `levels`; by default, with every combination.

    pandas' own constructors sort the levels, and then warn whenever such rows are looked up.
    """
    codes = codes or list(np.indices([len(level) for level in levels]).reshape(len(levels), -1))
    return pd.MultiIndex(levels, codes, names=[level.name for level in levels])

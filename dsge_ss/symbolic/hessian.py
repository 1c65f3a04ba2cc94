"""The sparse second derivatives of a model's equations."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from dsge_ss.symbolic.derivatives import gradient
from dsge_ss.symbolic.graph import MOVING, ZERO
from dsge_ss.symbolic.model import CompiledModel
from dsge_ss.symbolic.program import Program


class Hessian:
    """The nonzero second derivatives at the steady state, each pair of columns once.

    Attributes
    ----------
    entries
        The equation and the two columns of the Jacobian, for each derivative.
    program
        From the model's point to their values.
    """

    def __init__(self, model: CompiledModel) -> None:
        found = {
            (row, first, model.columns[leaf]): node
            for (row, first), slope in model.derivatives.items()
            for leaf, node in gradient(model.graph, slope, MOVING).items()
            if model.columns[leaf] >= first
        }
        resting = dict(zip(found, model.lowering.at_rest(found.values()), strict=True))
        kept = sorted(entry for entry, node in resting.items() if node != ZERO)
        self.entries = np.array(kept, dtype=np.int64).reshape(-1, 3)
        self.program = Program(model.graph, model.point, [resting[entry] for entry in kept])


_HESSIANS: WeakKeyDictionary[CompiledModel, Hessian] = WeakKeyDictionary()


def hessian_of(model: CompiledModel) -> Hessian:
    """Differentiate `model` twice, the first time that it is asked for."""
    if model not in _HESSIANS:
        _HESSIANS[model] = Hessian(model)
    return _HESSIANS[model]

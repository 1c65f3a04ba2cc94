"""A model compiled for discretion, as the matrices of a linear-quadratic problem."""

from __future__ import annotations

import numpy as np

from dsge_ss.symbolic.model import CompiledModel
from dsge_ss.symbolic.planner import within_reach
from dsge_ss.symbolic.program import Program


class QuadraticForm:
    """The loss's Hessian, the constraints' Jacobian and the discount factor at a point.

    Attributes
    ----------
    blank
        Which of the model's Jacobian entries belong to the targeting rules.
    exogenous
        Which of all the variables policy cannot move.
    """

    def __init__(self, model: CompiledModel) -> None:
        planner = model.planner
        assert planner is not None and not planner.is_committed
        names, first = list(model.all_variables), len(model.definition.equations)
        is_constraint = np.ones(len(names), dtype=bool)
        is_constraint[first : first + len(planner.conditions)] = False
        self.blank = ~is_constraint[model.entries[:, 0]]
        rows, columns = model.entries[~self.blank].T
        self._entries = (np.cumsum(is_constraint)[rows] - 1, columns)
        self._shape = (int(is_constraint.sum()), len(model.columns))
        pairs = [[model.position[leaf.name] for leaf in pair] for pair in planner.curvature]
        self._pairs = tuple(np.array(pairs, dtype=np.int64).reshape(-1, 2).T)
        outputs = model.lowering.at_rest([*planner.curvature.values(), planner.discount])
        self._program = Program(model.graph, model.point, outputs)
        constraints = [model.residuals[row] for row in np.flatnonzero(is_constraint)]
        reached = within_reach(model.graph, constraints, names)
        self.exogenous = np.array([name not in reached for name in names])

    def evaluate(
        self, point: np.ndarray, entries: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, float]:
        """`entries` are those of the model's Jacobian at the point."""
        outputs, n = self._program.run(point)[0], len(self.exogenous)
        weights, jacobian = np.zeros((n, n)), np.zeros(self._shape)
        weights[self._pairs] = outputs[:-1]
        jacobian[self._entries] = entries[~self.blank]
        return weights, jacobian, float(outputs[-1])

    def pull_back(
        self, point: np.ndarray, d_weights: np.ndarray, d_jacobian: np.ndarray, d_discount: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the gradients in the two arguments of `evaluate`."""
        d_entries = np.zeros(len(self.blank))
        d_entries[~self.blank] = d_jacobian[self._entries]
        seeds = np.append(d_weights[self._pairs], d_discount)
        return self._program.pull_back(self._program.run(point)[1], seeds), d_entries

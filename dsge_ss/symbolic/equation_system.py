"""Formulas in a model's point, with their Jacobian, for the planners' steady states."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dsge_ss.symbolic.derivatives import gradient
from dsge_ss.symbolic.graph import Graph, Leaf
from dsge_ss.symbolic.program import Program


class EquationSystem:
    """The values of `roots`, and their derivatives in the inputs of the given dependence."""

    def __init__(
        self, graph: Graph, inputs: Sequence[Leaf], roots: Sequence[int], depending_on: int
    ) -> None:
        column = {leaf: i for i, leaf in enumerate(inputs)}
        slopes = {
            (row, column[leaf]): node
            for row, root in enumerate(roots)
            for leaf, node in gradient(graph, root, depending_on).items()
        }
        self._shape = (len(roots), len(inputs))
        self._entries = tuple(np.array(list(slopes), dtype=np.int64).reshape(-1, 2).T)
        self._program = Program(graph, inputs, [*roots, *slopes.values()])

    def evaluate(self, inputs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the values, and the Jacobian with a column for every input."""
        outputs, jacobian = self._program.run(inputs)[0], np.zeros(self._shape)
        jacobian[self._entries] = outputs[len(jacobian) :]
        return outputs[: len(jacobian)], jacobian

    def pull_back(self, inputs: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Return the gradient of ``weights . values`` in all the inputs."""
        seeds = np.zeros(len(self._program.outputs))
        seeds[: len(weights)] = weights
        return self._program.pull_back(self._program.run(inputs)[1], seeds)

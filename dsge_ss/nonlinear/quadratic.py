"""Vector-valued quadratic functions, evaluated at many points at once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dsge_ss.kernels import particles as kernels


class Quadratic(NamedTuple):
    """``constant + linear v + coefficients (v[a] v[b] for a, b in pairs)``; points are columns.

    `coefficients` may have fewer rows than `linear`; the later rows are then linear.
    """

    constant: np.ndarray
    linear: np.ndarray
    coefficients: np.ndarray
    pairs: np.ndarray

    def __call__(self, points: np.ndarray) -> np.ndarray:
        values = self.linear @ points
        values += self.constant[:, None]
        kernels.add_quadratic(self.coefficients, self.pairs, points, values)
        return values

    def at(self, point: np.ndarray) -> np.ndarray:
        return self(point.reshape(-1, 1))[:, 0]

    def bend(self, points: np.ndarray) -> np.ndarray:
        """The quadratic terms alone."""
        values = np.zeros((len(self.linear), points.shape[1]))
        kernels.add_quadratic(self.coefficients, self.pairs, points, values)
        return values

    def jacobian(self, point: np.ndarray) -> np.ndarray:
        if not len(self.pairs):
            return self.linear
        jacobian = self.linear.copy()
        slopes = kernels.slopes(self.coefficients, self.pairs, point.reshape(-1, 1))
        jacobian[: len(slopes)] += slopes[:, :, 0]
        return jacobian

    def moments(self, points: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The weighted sums of the inputs and then of their products, for `expectation`."""
        sums = points @ weights
        if not len(self.pairs):
            return sums
        lowest = self.pairs[0, 0]
        used = points[lowest : self.pairs[:, 1].max() + 1]
        products = (used * weights) @ used.T
        return np.concatenate(
            [sums, products[self.pairs[:, 0] - lowest, self.pairs[:, 1] - lowest]]
        )

    def expectation(self, moments: np.ndarray) -> np.ndarray:
        size = self.linear.shape[1]
        value = self.constant + self.linear @ moments[:size]
        value[: len(self.coefficients)] += self.coefficients @ moments[size:]
        return value

    def rows(self, index: np.ndarray) -> Quadratic:
        return Quadratic(
            self.constant[index], self.linear[index], self.coefficients[index], self.pairs
        )

    def mixed(self, matrix: np.ndarray) -> Quadratic:
        """The function followed by `matrix`."""
        constant, linear, coefficients, pairs = self
        return Quadratic(matrix @ constant, matrix @ linear, matrix @ coefficients, pairs)

    def less(self, other: Quadratic) -> Quadratic:
        constant, linear = self.constant - other.constant, self.linear - other.linear
        return Quadratic(constant, linear, self.coefficients - other.coefficients, self.pairs)

    def widened(self, columns: np.ndarray) -> Quadratic:
        """The function of further inputs, which enter linearly."""
        linear = np.concatenate([self.linear, columns], axis=1)
        return Quadratic(self.constant, linear, self.coefficients, self.pairs)


def from_stack(constant: np.ndarray, linear: np.ndarray, stack: np.ndarray) -> Quadratic:
    """Add ``z' Q z / 2`` for each Q of the stack, where z is the last of the inputs."""
    size = stack.shape[1]
    first, second = np.nonzero(np.triu(stack.any(axis=0)))
    coefficients = np.zeros((len(linear), len(first)))
    coefficients[: len(stack)] = stack[:, first, second] * np.where(first == second, 0.5, 1.0)
    pairs = np.ascontiguousarray(np.column_stack([first, second]) + linear.shape[1] - size)
    return Quadratic(constant, linear, coefficients, pairs.astype(np.int64))

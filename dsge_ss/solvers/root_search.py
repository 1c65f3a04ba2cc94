"""Search for a root of the static equations, by ever more patient methods."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import linalg, optimize

from dsge_ss.kernels import dense, newton
from dsge_ss.symbolic.model import CompiledModel
from dsge_ss.symbolic.recursion import recursive_blocks

# Singular values below this share of the largest count as zero.
_RANK_TOLERANCE = 1e-12


class StaticSystem:
    """The steady-state equations as a function of a point: parameters, then variables."""

    def __init__(self, model: CompiledModel) -> None:
        self.model, self.program, self.entries = model, model.static, model.static_entries
        self.first, self.size = len(model.parameters), len(model.variables)

    def evaluate(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the residuals and their Jacobian in the variables."""
        values = self.program.run(point)[0]
        jacobian = np.zeros((self.size, self.size))
        jacobian[self.entries[:, 0], self.entries[:, 1] - self.first] = values[self.size :]
        return values[: self.size], jacobian

    def is_isolated(self, point: np.ndarray) -> bool:
        return not np.isnan(dense.eliminate(self.evaluate(point)[1]))

    def search(
        self, start: np.ndarray, anchor: np.ndarray | None, thorough: bool
    ) -> tuple[np.ndarray, bool]:
        """Return a root and True, or else the point of least residuals and False."""
        best, least = start, np.inf
        with np.errstate(all="ignore"):
            for point, converged in self._attempts(start, anchor, thorough):
                if converged and self._is_root(point):
                    return point, True
                misfit = np.abs(self.evaluate(point)[0]).max()
                if misfit < least:
                    best, least = point, misfit
        return best, False

    def _is_root(self, point: np.ndarray) -> bool:
        """Steps also shrink where a slope is unbounded, as that of ``k^alpha`` near zero."""
        values = self.program.run(point)[0]
        terms = np.abs(values[self.size :] * point[self.entries[:, 1]])
        sizes = np.fmax(np.bincount(self.entries[:, 0], terms, self.size), 1.0)
        return bool((np.abs(values[: self.size]) <= 1e-7 * sizes).all())

    def _attempts(
        self, start: np.ndarray, anchor: np.ndarray | None, thorough: bool
    ) -> Iterator[tuple[np.ndarray, bool]]:
        guesses = [start]
        if anchor is not None:
            guesses.insert(0, np.concatenate([start[: self.first], anchor]))
        for guess in guesses:
            point, status = self._newton(guess)
            yield point, status == newton.CONVERGED
            if status == newton.SINGULAR:
                yield self._least_norm(guess)
        if self.model.is_linear:
            return
        yield self._homotopy(guesses[0])
        if not thorough:
            return
        # A variable without a guess starts at zero, where logs and powers break down.
        unset = np.arange(len(start)) >= self.first
        unset &= (start == 0) | ~np.isfinite(start)
        others = [np.where(unset, level, start) for level in (1.0, 0.5, 0.1) if unset.any()]
        for guess in (start, *others):
            yield self._by_blocks(guess)
            yield self._least_norm(guess)
            yield self._trust_region(guess)
            yield self._homotopy(guess)

    def _newton(
        self, start: np.ndarray, target: np.ndarray | None = None, block: np.ndarray | None = None
    ) -> tuple[np.ndarray, int]:
        """`block` holds the equations and, in its second row, the variables to solve for."""
        point, program = start.copy(), self.program
        equations, variables = (np.arange(self.size),) * 2 if block is None else block
        target = np.zeros(self.size) if target is None else target
        tape = (program.code, program.constants, program.outputs, self.entries)
        return point, newton.newton(*tape, point, target, equations, variables + self.first)

    def _least_norm(self, start: np.ndarray) -> tuple[np.ndarray, bool]:
        """Newton with the shortest step, which stays near the guess among many steady states."""
        point = start.copy()
        for _ in range(50):
            residuals, jacobian = self.evaluate(point)
            if not residuals.any():
                return point, True
            if not np.isfinite(residuals.sum() + jacobian.sum()):
                break
            levels = np.abs(point[self.first :]) + 1e-2
            sizes = np.abs(jacobian) @ levels
            sizes[sizes == 0] = 1.0
            if np.abs(residuals / sizes).max() < 1e-15:
                return point, True
            step = least_squares(jacobian / sizes[:, None], -residuals / sizes)
            misfit, trial = linalg.norm(residuals / sizes), point.copy()
            if np.abs(step / levels).max() < 1e-8:
                point[self.first :] += step
                return point, bool(np.abs(residuals / sizes).max() < 1e-7)
            for length in 0.5 ** np.arange(30):
                trial[self.first :] = point[self.first :] + length * step
                if np.linalg.norm(self.evaluate(trial)[0] / sizes) < misfit:
                    break
            else:
                break
            point = trial
        return point, False

    def _by_blocks(self, start: np.ndarray) -> tuple[np.ndarray, bool]:
        point = start
        rows, columns = self.entries.T
        for block in recursive_blocks(rows, columns - self.first, self.size):
            solved, status = self._newton(point, block=block)
            point = solved if status == newton.CONVERGED else self._minimise(point, block)
        return self._least_norm(point)

    def _trust_region(self, start: np.ndarray) -> tuple[np.ndarray, bool]:
        return self._least_norm(self._minimise(start, np.array([np.arange(self.size)] * 2)))

    def _minimise(self, start: np.ndarray, block: np.ndarray) -> np.ndarray:
        equations, variables = block
        point = start.copy()

        def evaluate(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            point[variables + self.first] = x
            residuals, jacobian = self.evaluate(point)
            return residuals[equations], np.nan_to_num(jacobian[np.ix_(equations, variables)])

        try:
            fit = optimize.least_squares(
                lambda x: evaluate(x)[0],
                start[variables + self.first],
                lambda x: evaluate(x)[1],
                x_scale="jac",
                max_nfev=min(500, 20_000 // len(variables)),
                ftol=1e-14,
                gtol=1e-14,
            )
        except ValueError:  # The equations cannot be evaluated at the start.
            return start
        point[variables + self.first] = fit.x
        return point

    def _homotopy(self, start: np.ndarray) -> tuple[np.ndarray, bool]:
        """Shrink the residuals of the guess to zero in steps that Newton can follow."""
        initial = self.evaluate(start)[0]
        point, remaining, stride = start, 1.0, 0.25
        for _ in range(60):
            goal = max(remaining - stride, 0.0)
            trial, status = self._newton(point, goal * initial)
            if status != newton.CONVERGED:
                stride /= 4
                if stride < 1e-4:
                    break
            elif goal == 0:
                return trial, True
            else:
                point, remaining, stride = trial, goal, 2 * stride
        return point, False

    def pull_back(self, point: np.ndarray, start: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Turn a gradient in the point into one in parameters, by the implicit function theorem."""
        in_variables = weights[self.first :]
        if not in_variables.any():
            return weights[: self.first]
        jacobian = self.evaluate(point)[1]
        seeds = np.zeros(len(self.program.outputs))
        system = np.ascontiguousarray(np.column_stack([jacobian.T, in_variables]))
        if not np.isnan(dense.eliminate(system)):
            seeds[: self.size] = -system[:, -1]
        else:
            # Among many steady states we hold the nearest to the guess, and that choice moves too.
            multipliers = least_squares(jacobian.T, in_variables)
            seeds[: self.size] = -multipliers
            free = in_variables - jacobian.T @ multipliers
            reach = least_squares(jacobian.T, (point - start)[self.first :])
            seeds[self.size :] = reach[self.entries[:, 0]] * free[self.entries[:, 1] - self.first]
        through_equations = self.program.pull_back(self.program.run(point)[1], seeds)
        return (weights + through_equations)[: self.first]


def least_squares(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The shortest best solution; NaN where the system is not finite."""
    if not np.isfinite(matrix.sum() + right.sum()):
        return np.full(matrix.shape[1], np.nan)
    if not (matrix.size and right.any()):
        return np.zeros(matrix.shape[1])
    fit = linalg.lstsq(matrix, right, _RANK_TOLERANCE, check_finite=False, lapack_driver="gelsy")
    return fit[0]

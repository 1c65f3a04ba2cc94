"""The exact Jacobian, in the parameters, of everything that Gaussian observables can show.

That is their means, trends and spectral density, which unlike autocovariances also exists, away
from frequency zero, under unit roots.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import linalg

from dsge_ss.errors import SolutionError
from dsge_ss.solvers.solver import Solver

if TYPE_CHECKING:
    from dsge_ss.solvers.solution import Solution

# Keeps the weights finite where the spectral density is singular.
_RIDGE = 1e-4
_LOWEST_FREQUENCY = 0.01


def moment_jacobian(solution: Solution, columns: np.ndarray) -> np.ndarray:
    """A matrix with the Jacobian's column lengths and angles, for the parameters at `columns`.

    The moments are weighted so as to have no units, much as a Gaussian likelihood weighs them.
    """
    model, at = solution._model, solution._at
    observed = np.array([model.position[name] for name in model.definition.observables])
    rows, k = np.concatenate([model.states, observed]), len(model.states)
    d_rule, d_mean, d_shock_cov, d_error_cov, d_trends = _derivatives(solution, rows, columns)
    # Twice the number of states fixes a rational density. Persistence shows near frequency 0.
    count = max(2 * k + 2, 64)
    places = (np.arange(count) + 0.5) / count
    frequencies = _LOWEST_FREQUENCY + (np.pi - _LOWEST_FREQUENCY) * places**2

    loadings, terms = solution._on_states[observed], []
    for point in np.exp(1j * frequencies):
        resolvent = np.linalg.inv(point * np.eye(k) - solution._transition)
        left = np.hstack([loadings @ resolvent, np.eye(len(observed))])
        right = np.vstack([resolvent @ solution._impact, np.eye(len(at.shock_cov))])
        transfer = solution._rule.matrix[observed] @ right
        weighted = at.shock_cov @ transfer.conj().T
        terms.append((left, right @ weighted, transfer, transfer @ weighted + at.error_cov))
    typical = np.median([density.diagonal().real for *_, density in terms], axis=0)
    typical[typical <= 1e-26 * typical.max()] = typical.max() or 1.0

    means = _apart_from_random_levels(solution, observed, d_mean[:, observed].T, np.sqrt(typical))
    factor = np.vstack([means, (d_trends / np.sqrt(typical)).T])
    for (left, right, transfer, density), place in zip(terms, places, strict=True):
        half = left @ d_rule @ right
        change = half + half.conj().transpose(0, 2, 1) + d_error_cov
        change += transfer @ d_shock_cov @ transfer.conj().T
        ridge = _RIDGE * np.diag(density.diagonal().real + typical)
        whiten = np.linalg.inv(np.linalg.cholesky(density + ridge))
        change = (whiten @ change @ whiten.conj().T).reshape(len(columns), -1)
        # The real part is symmetric and the imaginary part skew, so their sum loses nothing.
        block = np.sqrt(place / count) * (change.real + change.imag).T
        factor = np.linalg.qr(np.vstack([factor, block]), mode="r")
    return factor


def _derivatives(solution: Solution, rows: np.ndarray, columns: np.ndarray) -> list[np.ndarray]:
    """Those of the rule's `rows`, the steady state, both covariances and the trends.

    The parameter is the first axis of each.
    """
    solver, at, rule = Solver(solution._model), solution._at, solution._rule
    parts = (rule.matrix, at.steady_state, at.shock_cov, at.error_cov, at.trends)
    seeds = [np.zeros(part.shape) for part in parts]
    results = []
    for number, seed in enumerate(seeds):
        result = np.zeros((*seed.shape, len(columns)))
        for entry in np.ndindex(seed.shape):
            if number > 1 or entry[0] in rows:
                seed[entry] = 1.0
                result[entry] = solver.pull_back(at, rule, *seeds)[columns]
                seed[entry] = 0.0
        results.append(np.moveaxis(result[rows] if number == 0 else result, -1, 0).copy())
    if not all(np.isfinite(result).all() for result in results):
        raise SolutionError("The solution has no derivative in the parameters at these values.")
    return results


def _apart_from_random_levels(
    solution: Solution, observed: np.ndarray, d_mean: np.ndarray, sizes: np.ndarray
) -> np.ndarray:
    """Scale the means, and drop the changes that a random walk's unknown level would hide."""
    d_mean, transition = d_mean / sizes[:, None], solution._transition
    if solution._rule.is_stationary:
        return d_mean
    _, vectors, count = linalg.schur(transition, sort=lambda re, im: np.hypot(re - 1, im) < 1e-6)
    loadings = solution._on_states[observed] / sizes[:, None]
    directions, strengths, _ = np.linalg.svd(loadings @ vectors[:, :count], full_matrices=False)
    directions = directions[:, strengths > 1e-9 * np.linalg.norm(loadings)]
    return d_mean - directions @ (directions.T @ d_mean)

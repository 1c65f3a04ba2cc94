"""Estimates of the log marginal density of the data.

All estimate the integral of likelihood times prior over the parameters that lie within the bounds
and give a unique stable solution. As in Dynare, the prior is not rescaled to that region.
"""

from __future__ import annotations

import warnings

import numpy as np
from scipy import linalg, special, stats

from dsge_ss.bayes.density import Density
from dsge_ss.errors import DSGEWarning, EstimationError

METHODS = ("harmonic", "laplace", "smc")

# The weighting density is the average of normal densities cut to these shares of their mass.
_SHARES = np.arange(1, 10) / 10
_FOLDS = 8
_TRIALS_PER_FOLD, _MORE_TRIALS_PER_FOLD = 25, 500


def laplace(values: np.ndarray, subject: str = "The posterior") -> float:
    """Dynare's Laplace approximation where it exists, else the one in unbounded coordinates."""
    in_model_units, unbounded = values
    if np.isfinite(in_model_units):
        return float(in_model_units)
    if not np.isfinite(unbounded):
        raise EstimationError(
            f"{subject} has no Laplace approximation: its mode is at the edge of the "
            "solvable region, or its Hessian is not positive definite. Sample it, and use "
            "method='harmonic' or 'smc'."
        )
    warnings.warn(
        f"{subject} has its mode on a bound, or a singular Hessian, so the Laplace "
        "approximation is taken in unbounded coordinates.",
        DSGEWarning,
        stacklevel=3,
    )
    return float(unbounded)


def harmonic_mean(x: np.ndarray, log_posterior: np.ndarray, density: Density) -> float:
    """Geweke's modified harmonic mean of draws `x`, which come chain after chain.

    It has three safeguards against bias. The weighting density lives in unbounded coordinates,
    so none of it falls outside the bounds. It is rescaled for the part of it that cannot be
    solved. And each stretch of draws is weighted by a density fitted to the other draws.
    """
    count, k = x.shape
    if count < 5 * k + 4 * _FOLDS:
        raise EstimationError(f"{count} draws are too few for a harmonic mean.")
    lower, upper = density.limits.T
    with np.errstate(all="ignore"):
        above = np.where(np.isfinite(lower), np.log(x - lower), 0.0)
        below = np.where(np.isfinite(upper), np.log(upper - x), 0.0)
        is_bounded = np.isfinite(density.limits).any(axis=1)
        z = np.where(is_bounded, above - below, x)
        widths = np.where(np.isfinite(upper - lower), upper - lower, 1.0)
        log_kernel = log_posterior + np.sum(above + below - np.log(widths), axis=1)
    is_inside = np.isfinite(log_kernel)
    rng, terms = np.random.default_rng(0), []
    for fold in np.array_split(np.arange(count), _FOLDS):
        others = is_inside.copy()
        others[fold] = False
        centre = z[others].mean(axis=0)
        try:
            root = np.linalg.cholesky(np.atleast_2d(np.cov(z[others], rowvar=False)))
        except np.linalg.LinAlgError:
            raise EstimationError("The draws move too little for a harmonic mean.") from None
        own = fold[is_inside[fold]]
        distances = np.sum(linalg.solve_triangular(root, (z[own] - centre).T, lower=True) ** 2, 0)
        heights = (distances[:, None] <= stats.chi2.ppf(_SHARES, k)) @ (1 / _SHARES) / len(_SHARES)
        log_normal = -(distances + k * np.log(2 * np.pi)) / 2 - np.log(root.diagonal()).sum()
        with np.errstate(all="ignore"):
            log_weights = np.log(heights / _solvable_share(density, centre, root, rng)) + log_normal
        terms.append(log_weights - log_kernel[own])
    estimate = float(np.log(count) - special.logsumexp(np.concatenate(terms)))
    if not np.isfinite(estimate):
        raise EstimationError("The chains are too far apart for a harmonic mean. Take more draws.")
    return estimate


def _solvable_share(
    density: Density, centre: np.ndarray, root: np.ndarray, rng: np.random.Generator
) -> float:
    """How much of the weighting density lies where the posterior is not zero."""

    def trials(count: int) -> list[bool]:
        radii = np.sqrt(stats.chi2.ppf(rng.choice(_SHARES, count) * rng.random(count), len(centre)))
        normals = rng.standard_normal((count, len(centre)))
        points = centre + (normals * (radii / np.linalg.norm(normals, axis=1))[:, None]) @ root.T
        return [density.value(point) > -np.inf for point in points]

    return 1.0 if all(trials(_TRIALS_PER_FOLD)) else float(np.mean(trials(_MORE_TRIALS_PER_FOLD)))


def pooled_runs(estimates: np.ndarray) -> float:
    """Independent runs estimate the density itself without bias, so that is what is averaged."""
    return float(special.logsumexp(estimates) - np.log(len(estimates)))

"""Covariance matrices that may be singular: stationary ones, and square roots."""

import numpy as np

from dsge_ss.kernels import dense


def lyapunov(transition: np.ndarray, constant: np.ndarray) -> np.ndarray:
    """Solve ``X = constant + transition X transition'``; NaN unless `transition` is stable."""
    transition = np.ascontiguousarray(transition)
    return dense.stein(transition, transition, np.ascontiguousarray(constant))


def lower_root(covariance: np.ndarray) -> np.ndarray:
    """The lower Cholesky factor, with a zero column for an entry that earlier ones determine."""
    rest = np.array(covariance, dtype=float)
    root = np.zeros_like(rest)
    for i in range(len(rest)):
        if rest[i, i] > 1e-13 * covariance[i, i]:
            root[i:, i] = rest[i:, i] / np.sqrt(rest[i, i])
            rest -= np.outer(root[:, i], root[:, i])
    return root


def eigen_root(covariance: np.ndarray) -> np.ndarray:
    """A matrix C with ``C C' = covariance``; unlike `lower_root`, safe against rounding."""
    sizes = np.sqrt(np.abs(np.diag(covariance)))
    sizes[sizes <= 1e-12 * sizes.max(initial=0.0)] = 1.0
    variances, directions = np.linalg.eigh(covariance / sizes / sizes[:, None])
    variances[variances < 1e-14 * variances.max(initial=0.0)] = 0.0
    return sizes[:, None] * directions * np.sqrt(variances)

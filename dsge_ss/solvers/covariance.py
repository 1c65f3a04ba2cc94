"""Square roots of covariance matrices that may be singular."""

import numpy as np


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

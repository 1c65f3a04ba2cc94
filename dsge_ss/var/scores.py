"""Log scores of normal forecasts, and the test of equal accuracy."""

from __future__ import annotations

import numpy as np
from scipy import special


def log_scores(errors: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """The log of each series' predictive density at its outcome."""
    return -0.5 * (np.log(2 * np.pi * variances) + errors**2 / variances)


def joint_log_score(errors: np.ndarray, covariances: np.ndarray) -> float:
    """The mean log predictive density of all series together, over the dates that have all."""
    is_complete = ~np.isnan(errors).any(axis=1)
    if not is_complete.any():
        return np.nan
    errors, covariances = errors[is_complete], covariances[is_complete]
    squares = (errors * np.linalg.solve(covariances, errors[:, :, None])[:, :, 0]).sum(axis=1)
    return float(-0.5 * np.mean(np.linalg.slogdet(2 * np.pi * covariances)[1] + squares))


def diebold_mariano(differences: np.ndarray, horizon: int) -> tuple[float, float]:
    """Test for a zero mean in differences of loss; return the statistic and two-sided p-value.

    It has Harvey, Leybourne and Newbold's small-sample correction. NaN marks a date with no loss.
    """
    count = int((~np.isnan(differences)).sum())
    if count <= 2 * horizon:
        return np.nan, np.nan
    mean = np.nanmean(differences)
    centred = np.nan_to_num(differences - mean)
    lags = np.arange(horizon)
    terms = np.array([centred[lag:] @ centred[: len(centred) - lag] for lag in lags]) / count
    terms[1:] *= 2
    # The plain sum can be negative; under Bartlett's weights it cannot.
    variance = terms.sum() if terms.sum() > 0 else terms @ (1 - lags / horizon)
    if not variance > 0:
        return np.nan, np.nan
    correction = (count + 1 - 2 * horizon + horizon * (horizon - 1) / count) / count
    statistic = mean * np.sqrt(correction * count / variance)
    return float(statistic), float(2 * special.stdtr(count - 1, -abs(statistic)))

"""Convergence diagnostics. Arrays are chains by draws by parameters."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from dsge_ss._messages import counted, listing

# The check that follows a run thins each chain to this many draws, which bounds its memory.
MOST_CHECKED = 5000
LEAST_DRAWS = 4
_GREATEST_R_HAT, _LEAST_ESS = 1.01, 400
# Geweke's estimate groups a chain into batches, and tapers their covariances over a few lags.
_BATCHES, _TAPER = 100, 0.04


def _halves(values: np.ndarray) -> np.ndarray:
    """A lone chain is compared with itself, half against half."""
    half = values.shape[1] // 2
    return values if len(values) > 1 else np.concatenate([values[:, :half], values[:, -half:]])


def rank_diagnostics(values: np.ndarray, tail: bool = True) -> dict[str, np.ndarray]:
    """Rank-normalised split R-hat and effective sample sizes; NaN for too few draws."""
    from arviz_stats.base import array_stats

    names = ("r_hat", "ess_bulk", "ess_tail")[: 2 + tail]
    columns = {name: np.full(values.shape[2], np.nan) for name in names}
    if values.shape[1] < LEAST_DRAWS * (2 if len(values) == 1 else 1):
        return columns
    with np.errstate(all="ignore"):
        for i in np.flatnonzero(np.ptp(values, axis=(0, 1)) > 0):
            draws = np.ascontiguousarray(values[:, :, i])
            columns["r_hat"][i] = array_stats.rhat(_halves(draws))
            columns["ess_bulk"][i] = array_stats.ess(draws)
            if tail:
                columns["ess_tail"][i] = array_stats.ess(draws, method="tail", prob=(0.05, 0.95))
    return columns


def shortest_interval(values: np.ndarray, prob: float) -> tuple[np.ndarray, np.ndarray]:
    """The highest posterior density interval of each column, taken to be in one piece."""
    from arviz_stats.base import array_stats

    ends = np.array([array_stats.hdi(column, prob) for column in values.T])
    return ends[:, 0], ends[:, 1]


def numerical_variance(chain: np.ndarray) -> np.ndarray:
    """Geweke's variance of the mean of one chain, draws by parameters."""
    batches = min(_BATCHES, len(chain))
    size = len(chain) // batches
    means = chain[: batches * size].reshape(batches, size, -1).mean(axis=1)
    means -= means.mean(axis=0)
    lags, total = max(round(_TAPER * batches), 1), np.sum(means**2, axis=0)
    for lag in range(1, lags):
        total += 2 * (1 - lag / lags) * np.sum(means[lag:] * means[:-lag], axis=0)
    return total / batches**2


def equal_means(parts: Sequence[np.ndarray]) -> np.ndarray:
    """The p-value of Geweke's chi-squared test that stretches of draws have one mean."""
    means = np.array([part.mean(axis=0) for part in parts])
    precisions = 1 / np.array([numerical_variance(part) for part in parts])
    pooled = np.sum(means * precisions, axis=0) / precisions.sum(axis=0)
    return stats.chi2.sf(np.sum((means - pooled) ** 2 * precisions, axis=0), len(parts) - 1)


def variances(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The variance within chains, that of all draws, and the potential scale reduction factor."""
    values = _halves(values)
    chains, draws = values.shape[:2]
    within = values.var(axis=1, ddof=1).mean(axis=0)
    between = values.mean(axis=1).var(axis=0, ddof=1)
    pooled = within * (draws - 1) / draws + between
    return within, pooled, np.sqrt((pooled + between / chains) / within)


def classical_table(values: np.ndarray, names: pd.Index) -> pd.DataFrame:
    pooled, draws = values.reshape(-1, len(names)), values.shape[1]
    early, late = values[:, : max(draws // 5, 2)], values[:, draws // 2 :]
    with np.errstate(all="ignore"):
        errors = [sum(map(numerical_variance, part)) for part in (values, early, late)]
        drift = (early.mean(axis=1) - late.mean(axis=1)).sum(axis=0) ** 2 / (errors[1] + errors[2])
        columns = {
            "mean": pooled.mean(axis=0),
            "sd": pooled.std(axis=0, ddof=1),
            "2.5%": np.quantile(pooled, 0.025, axis=0),
            "97.5%": np.quantile(pooled, 0.975, axis=0),
            "nse": np.sqrt(errors[0]) / len(values),
            "p_value": equal_means(list(_halves(values))),
            "p_drift": stats.chi2.sf(drift, 1),
            "psrf": variances(values)[2],
        }
    return pd.DataFrame(columns, names)


def brooks_gelman(values: np.ndarray, names: pd.Index, points: int) -> pd.DataFrame:
    """`variances` of the first draws, for ever more of them."""
    draws = values.shape[1]
    ends = np.unique(np.linspace(0, draws, points + 1)[1:].clip(LEAST_DRAWS).astype(int))
    with np.errstate(all="ignore"):
        rows = [np.column_stack(variances(values[:, :end])).ravel() for end in ends]
    labels = [names, ["within", "pooled", "psrf"]]
    columns = pd.MultiIndex.from_product(labels, names=["parameter", "statistic"])
    return pd.DataFrame(rows, pd.Index(ends, name="draws"), columns)


def convergence_remarks(values: np.ndarray, names: pd.Index, method: str) -> list[str]:
    table = pd.DataFrame(rank_diagnostics(values, tail=False), names)
    if values.shape[1] < 2 * LEAST_DRAWS:
        return ["The chains are too short to tell whether they have converged. Take more draws."]
    findings = []
    if len(stuck := table.index[table["r_hat"].isna()]):
        findings.append(f"the draws of {listing(stuck, 6)} never move")
    if len(high := table["r_hat"][table["r_hat"] > _GREATEST_R_HAT].sort_values(ascending=False)):
        findings.append(
            f"R-hat is above {_GREATEST_R_HAT} for {listing(high.index, 6)} "
            f"(up to {high.iloc[0]:.3f})"
        )
    if len(low := table["ess_bulk"][table["ess_bulk"] < _LEAST_ESS].sort_values()):
        findings.append(
            f"the effective sample size is below {_LEAST_ESS} for {listing(low.index, 6)} "
            f"(down to {low.iloc[0]:.0f})"
        )
    if not findings:
        return []
    advice = "Take more draws"
    if method != "smc" and len(high) and high.iloc[0] > 1.2:
        advice += "; if the chains stay apart, there may be several modes, which method='smc' suits"
    return [f"The chains have not converged: {'; '.join(findings)}. {advice}."]


def nuts_remarks(statistics: pd.DataFrame, max_depth: int, is_thinned: bool) -> list[str]:
    remarks, among = [], f"{len(statistics)} draws{' checked' if is_thinned else ''}"
    if diverged := int(statistics["diverging"].sum()):
        remarks.append(
            f"There {'was' if diverged == 1 else 'were'} {counted(diverged, 'divergence')} in "
            f"{among}, so a narrow part of the posterior may be under-sampled. Raise "
            "target_accept, for example to 0.95."
        )
    if (deep := int((statistics["tree_depth"] >= max_depth).sum())) > 0.05 * len(statistics):
        remarks.append(
            f"In {deep} of {among} the trajectory was cut at max_depth={max_depth}, which slows "
            "mixing. Raise it, or lengthen the warm-up."
        )
    return remarks

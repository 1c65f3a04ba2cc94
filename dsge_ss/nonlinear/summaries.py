"""From one run's particles to the filtered or smoothed outputs.

Means use every particle. Standard deviations and bands use an evenly spaced sample of them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dsge_ss.errors import ArgumentError
from dsge_ss.kernels.particles import systematic
from dsge_ss.nonlinear.periods import Period, depends_on, hidden_before
from dsge_ss.nonlinear.sweep import Cloud, Mapper, Sweeper

# The smoother keeps every particle's draws: in double precision up to the first number, and in
# single precision, 1.2 GB, up to the second.
_MOST_DOUBLES, _MOST_SINGLES = 50_000_000, 300_000_000


class Run(NamedTuple):
    """`mean` is periods by outputs, in deviations; `draws` has a further axis."""

    llf: float
    ess: np.ndarray
    mean: np.ndarray
    draws: np.ndarray
    # For a smoother, the effective number of paths that reach back to each period.
    lineages: np.ndarray | None = None


def filtered(sweeper: Sweeper, count: int, rng: np.random.Generator, mapper: Mapper) -> Run:
    """Run the filter, and keep `count` draws of each period's outputs."""
    periods = sweeper.periods
    mean = np.empty((len(periods), len(sweeper.system.names)))
    draws, terms, ess = np.empty((*mean.shape, count)), np.empty(len(mean)), np.empty(len(mean))
    sampler = None
    for t, cloud in enumerate(sweeper.clouds(rng, mapper, with_moments=True)):
        # Seeded after the filter, whose likelihood is thus the same with summaries or without.
        sampler = sampler or np.random.default_rng(rng.integers(2**63))
        period, terms[t], ess[t] = periods[t], cloud.log_likelihood, cloud.ess
        mean[t] = period.outputs.expectation(cloud.moments)
        draws[t] = period.outputs(
            _columns(cloud, systematic(cloud.weights, sampler.random(), count))
        )
        draws[t] += period.spread @ sampler.standard_normal((period.spread.shape[1], count))
        unknown = depends_on(period.diffuse)
        mean[t, unknown] = draws[t, unknown] = np.nan
    return Run(sweeper.after_burn(terms, rng, mapper), ess, mean, draws)


def _columns(cloud: Cloud, chosen: np.ndarray) -> np.ndarray:
    """The points of these particles, whose indices are in order."""
    starts = np.cumsum([0] + [points.shape[1] for points in cloud.points])
    cuts = np.searchsorted(chosen, starts)
    parts = zip(cloud.points, starts, cuts, cuts[1:], strict=False)
    return np.hstack([points.take(chosen[a:b] - start, axis=1) for points, start, a, b in parts])


def smoothed(sweeper: Sweeper, count: int, rng: np.random.Generator, mapper: Mapper) -> Run:
    """Run the particles through the sample, then follow the last ones back through their parents.

    Transitions have no density, so parents cannot be drawn afresh. The outlook is what keeps
    many lines of descent alive.
    """
    periods = sweeper.periods
    size = sweeper.particles * sum(period.k_draws + 2 for period in periods)
    if size > _MOST_SINGLES:
        most = sweeper.particles * _MOST_SINGLES // size
        raise ArgumentError(
            f"The smoother keeps every particle's shocks, so this model and sample allow at most "
            f"{most:,} particles. Raise `reruns` instead."
        )
    precision = np.float64 if size <= _MOST_DOUBLES else np.float32
    history, parents, terms, ess = [], [], [], []
    for period, cloud in zip(periods, sweeper.clouds(rng, mapper), strict=True):
        drawn = [points[period.k_state :] for points in cloud.points]
        history.append(np.concatenate(drawn, axis=1, dtype=precision))
        parents.append(cloud.parents)
        terms.append(cloud.log_likelihood)
        ess.append(cloud.ess)
    llf = sweeper.after_burn(np.array(terms), rng, mapper)

    # For each period, the particles that have descendants, their weights, and those sampled.
    lines, weights = [], cloud.weights
    chosen = systematic(weights, rng.random(), count)
    for links in parents[::-1]:
        alive = np.flatnonzero(weights)
        lines.append(_Line(alive, weights[alive], np.searchsorted(alive, chosen), links))
        if links is not None:
            weights, chosen = np.bincount(links, weights, len(weights)), links[chosen]
    lines.reverse()
    outputs = _add_hidden(periods, _replay(periods, history, lines), rng)
    lineages = np.array([1 / (line.weights @ line.weights) for line in lines])
    return Run(llf, np.array(ess), outputs[:, :, 0], outputs[:, :, 1:], lineages)


class _Line(NamedTuple):
    alive: np.ndarray
    weights: np.ndarray
    sampled: np.ndarray
    parents: np.ndarray | None


class _Replayed(NamedTuple):
    """The first column of each is the mean, and the others are draws."""

    outputs: np.ndarray
    miss: np.ndarray
    noise: np.ndarray


def _replay(
    periods: list[Period], history: list[np.ndarray], lines: list[_Line]
) -> list[_Replayed]:
    replayed, state, before = [], np.empty((0, 0)), np.empty(0, dtype=int)
    for period, drawn, line in zip(periods, history, lines, strict=True):
        points = np.empty((period.k_state + period.k_draws, len(line.alive)))
        if period.k_state:
            parents = line.alive if line.parents is None else line.parents[line.alive]
            points[: period.k_state] = state[:, np.searchsorted(before, parents)]
        points[period.k_state :] = drawn[:, line.alive]
        state, before = period.carry(points), line.alive
        moments, sample = period.outputs.moments(points, line.weights), points.take(line.sampled, 1)
        start, end = period.k_state + period.k_shocks, len(points)
        miss = period.miss.widened(np.zeros((len(period.miss.linear), end - start)))
        parts = [
            np.column_stack([f.expectation(moments), f(sample)]) for f in (period.outputs, miss)
        ]
        noise = np.column_stack([moments[start:end], sample[start:]])
        replayed.append(_Replayed(parts[0], parts[1], noise))
    return replayed


def _add_hidden(
    periods: list[Period], replayed: list[_Replayed], rng: np.random.Generator
) -> np.ndarray:
    """Draw the conditions that stay hidden to the end, and work back to the earlier ones."""
    outputs, last = np.array([each.outputs for each in replayed]), periods[-1]
    gaussian = rng.standard_normal((last.spread.shape[1], outputs.shape[2]))
    gaussian[:, 0] = 0.0
    flat, never = np.zeros((last.diffuse.shape[1], outputs.shape[2])), np.eye(last.diffuse.shape[1])
    for t in reversed(range(len(periods))):
        period, (_, miss, noise) = periods[t], replayed[t]
        gaussian = gaussian[: period.spread.shape[1]]
        outputs[t] += period.spread @ gaussian + period.diffuse @ flat
        outputs[t, depends_on(period.diffuse @ never)] = np.nan
        gaussian, flat = hidden_before(period, miss, noise, gaussian, flat)
        never = period.reveal.rest @ never if period.reveal else never
    return outputs

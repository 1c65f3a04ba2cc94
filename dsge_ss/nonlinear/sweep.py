"""One pass of particles through the sample.

Particles are moved in chunks, each with a random stream of its own. The chunks depend on the
model and the number of particles only, so the number of threads never changes a result.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from dsge_ss._messages import listing
from dsge_ss.errors import ArgumentError, EstimationError
from dsge_ss.kernels.particles import systematic
from dsge_ss.nonlinear.lookahead import Plan, plan_for
from dsge_ss.nonlinear.periods import Period
from dsge_ss.nonlinear.proposals import Bootstrap, Guided, Unreachable, guide_at, squares
from dsge_ss.nonlinear.system import System

METHODS = ("guided", "bootstrap", "lookahead")
_RESAMPLE_BELOW = 0.5
# A chunk's points hold about this many numbers.
_CHUNK_NUMBERS = 2**17
# In all particles' points; a pass holds about four times as many, or 8 GB.
_MOST_NUMBERS = 250_000_000

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


class Collapse(EstimationError):
    """Every particle has weight zero: the estimate of the likelihood is zero."""


class Cloud(NamedTuple):
    """The particles after one period's data, before any resampling."""

    points: list[np.ndarray]
    weights: np.ndarray
    # Each particle's parent in the period before; None if there was no resampling.
    parents: np.ndarray | None
    log_likelihood: float
    # Copies of one particle count once.
    ess: float
    # The weighted `Quadratic.moments` of the points, if asked for.
    moments: np.ndarray


class _Moved(NamedTuple):
    """A chunk's points, and its weights and their sums relative to ``exp(top)``."""

    points: np.ndarray
    top: float
    weights: np.ndarray
    total: float
    square: float
    state: np.ndarray
    moments: np.ndarray


class Sweeper:
    """Runs one method on one system, as often as asked."""

    def __init__(self, system: System, periods: list[Period], method: str, particles: int) -> None:
        self.system, self.periods, self.particles = system, periods, particles
        self._method, width = method, max(periods[-1].gap.linear.shape[1], 1)
        if particles * width > _MOST_NUMBERS:
            raise ArgumentError(
                f"A model of this size allows at most {_MOST_NUMBERS // width:,} particles. "
                "Raise `reruns` instead."
            )
        if method == "bootstrap":
            self._require_errors()
        try:
            self._plan: Plan | None = plan_for(periods) if method == "lookahead" else None
        except Unreachable:
            self.check_reach()
            raise
        size = np.clip(_CHUNK_NUMBERS // width, 256, 8192)
        count = 1 if particles <= size // 2 else 2 * -(-particles // (2 * size))
        edges = np.linspace(0, particles, count + 1).astype(int)
        self._chunks = list(map(slice, edges[:-1], edges[1:]))

    def check_reach(self) -> None:
        """Refuse, in the user's terms, data that no proposal can match from the steady state."""
        for t, period in enumerate(self.periods):
            self._proposal_at(t, np.zeros(period.k_state))

    def _require_errors(self) -> None:
        system = self.system
        if not all(period.has_errors for period in self.periods):
            is_exact = (system.error_cov.diagonal() == 0) & ~np.isnan(system.data).all(axis=0)
            names = listing(system.names[i] for i in system.observed[is_exact])
            raise EstimationError(
                "The bootstrap filter weighs particles by their measurement errors, so every "
                f"series needs one of its own{f'; there is none on {names}' if names else ''}. "
                "Use method='guided', which needs none."
            )

    def _proposal_at(self, t: int, state: np.ndarray) -> Bootstrap | Guided:
        period = self.periods[t]
        if self._method == "bootstrap":
            return Bootstrap(period)
        try:
            return Guided(period, guide_at(period, state))
        except Unreachable as error:
            weights = error.combination
            weights = np.abs(weights @ period.reveal.select if period.reveal else weights)
            rows = self.system.observed[~np.isnan(self.system.data[t])]
            names = [self.system.names[i] for i in rows[weights > 1e-6 * weights.max()]]
            which = listing(names) if len(names) == 1 else f"a combination of {listing(names)}"
            raise EstimationError(
                f"In period {self.system.dates[t]}, no current shock or measurement error moves "
                f"{which} to first order, so no particle can be steered to match the data. Add a "
                "measurement error with spec.with_observables, or use unscented_filter."
            ) from None

    def clouds(
        self, rng: np.random.Generator, mapper: Mapper = map, with_moments: bool = False
    ) -> Iterator[Cloud]:
        """Yield the particles of each period in turn."""
        count, plan = self.particles, self._plan
        seeds = rng.integers(2**63, size=len(self._chunks) + 1)
        own, *streams = (np.random.Generator(np.random.SFC64(seed)) for seed in seeds)
        before, mean = np.zeros((2, count)), np.empty(0)
        weights, ess, log_total = np.ones(count), float(count), np.log(count)
        copied_from: np.ndarray | None = None
        for t, period in enumerate(self.periods):
            parents = None
            if ess < _RESAMPLE_BELOW * count:
                parents, log_total = systematic(weights, own.random(), count), np.log(count)
            proposal = Guided(period, plan.guides[t]) if plan else self._proposal_at(t, mean)
            after = np.empty((len(period.carry.linear) + 2, count))
            outlook = plan.outlooks[t] if plan else None
            move = _Move(period, proposal, outlook, before, after, parents, with_moments)
            moved = list(mapper(move.apply, zip(self._chunks, streams, strict=True)))

            top = max(chunk.top for chunk in moved)
            if not np.isfinite(top):
                raise Collapse(
                    f"In period {self.system.dates[t]} no particle can produce the data. Check "
                    "their units, raise `particles`, or allow larger measurement errors."
                )
            scales = np.exp([chunk.top - top for chunk in moved])
            total = scales @ [chunk.total for chunk in moved]
            scales /= total
            ess = float(1 / (scales**2 @ [chunk.square for chunk in moved]))
            weights = np.concatenate([s * c.weights for s, c in zip(scales, moved, strict=True)])
            mean = scales @ np.array([chunk.state for chunk in moved])
            moments = scales @ np.array([chunk.moments for chunk in moved])
            gained, log_total = top + np.log(total) - log_total, top + np.log(total)
            before = after
            # Where the data leave nothing to draw, resampled copies stay copies.
            if period.k_draws > len(period.gap.linear):
                copied_from = None
            elif parents is not None:
                copied_from = parents if copied_from is None else copied_from[parents]
            pooled = None if copied_from is None else np.bincount(copied_from, weights)
            distinct = ess if pooled is None else float(1 / (pooled @ pooled))
            points = [chunk.points for chunk in moved]
            yield Cloud(points, weights, parents, gained, distinct, moments)

    def log_likelihood(self, rng: np.random.Generator, mapper: Mapper = map) -> float:
        terms = np.array([cloud.log_likelihood for cloud in self.clouds(rng, mapper)])
        return self.after_burn(terms, rng, mapper)

    def after_burn(self, terms: np.ndarray, rng: np.random.Generator, mapper: Mapper) -> float:
        """The log likelihood, from the periods' terms."""
        burn = self.system.burn
        if self._plan is None or burn == 0:
            return float(terms[burn:].sum())
        # With an outlook the first terms speak of the whole sample, so the burn needs a pass.
        early = Sweeper(self.system, self.periods[:burn], self._method, self.particles)
        return float(terms.sum() - sum(c.log_likelihood for c in early.clouds(rng, mapper)))


class _Move(NamedTuple):
    """Takes a chunk from `before` to `after`: the state, the log outlook and the log weight."""

    period: Period
    proposal: Bootstrap | Guided
    outlook: np.ndarray | None
    before: np.ndarray
    after: np.ndarray
    parents: np.ndarray | None
    with_moments: bool

    def apply(self, task: tuple[slice, np.random.Generator]) -> _Moved:
        (chunk, rng), period, k = task, self.period, self.period.k_state
        points = np.empty((k + period.k_draws, chunk.stop - chunk.start))
        if self.parents is None:
            points[:k] = self.before[:k, chunk]
            inherited = self.before[k + 1, chunk] - self.before[k, chunk]
        else:
            parents = self.parents[chunk]
            self.before[:k].take(parents, axis=1, out=points[:k], mode="clip")
            inherited = 0.0 if self.outlook is None else -self.before[k].take(parents)
        with np.errstate(all="ignore"):
            log_weights = self.proposal.draw(points, rng)
            log_weights += inherited
            state, ahead = period.carry(points), 0.0
            if self.outlook is not None:
                ahead = -0.5 * squares(self.outlook[:, :-1] @ state + self.outlook[:, -1:])
                log_weights += ahead
            self.after[:-2, chunk], self.after[-2, chunk] = state, ahead
            top = log_weights.max()
            if not top < np.inf:  # Overflow: those particles are lost.
                lost = ~(log_weights < np.inf)
                log_weights[lost], points[:, lost], state[:, lost] = -np.inf, 0.0, 0.0
                top = log_weights.max()
            self.after[-1, chunk] = log_weights
            weights = np.exp(log_weights - (top if top > -np.inf else 0.0))
            moments = period.outputs.moments(points, weights) if self.with_moments else np.empty(0)
            total, square = weights.sum(), weights @ weights
            return _Moved(points, top, weights, total, square, state @ weights, moments)

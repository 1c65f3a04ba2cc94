"""Sequential Monte Carlo: particles drawn from the prior are tempered into the posterior.

Each stage raises the power of the likelihood as far as keeps a set share of the particles
effective, resamples them, and moves them by Hamiltonian steps until they have travelled far
enough. The mean weights multiply up to the marginal density.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import optimize, special

from dsge_ss.bayes import prior_draws
from dsge_ss.bayes.chain import Sampler, State, balanced_root
from dsge_ss.bayes.density import Density
from dsge_ss.errors import EstimationError

_ACCEPTANCE = 0.7
_MOST_SWEEPS, _MOST_LEAPFROGS = 10, 8
# A stage's mean squared jumps add up to this, in variances; an independent draw gives 2.
_TRAVEL = 1.5
# The prior is given up on when fewer than one draw in this many can be solved.
_MOST_TRIES = 200
_PARTICLE = ("z", "values", "gradients")


def next_increment(log_likelihoods: np.ndarray, most: float, share: float) -> float:
    """The rise in power, up to `most`, that leaves `share` of the particles effective."""
    centred = log_likelihoods - log_likelihoods.max()

    def excess(log_increment: float) -> float:
        weights = np.exp(math.exp(log_increment) * centred)
        return weights.mean() ** 2 / np.mean(weights**2) - share

    if excess(math.log(most)) >= 0:
        return most
    return math.exp(optimize.brentq(excess, -740.0, math.log(most), xtol=1e-6))


def resample(weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Systematic resampling. Relatives stay side by side, where ESS sees their correlation."""
    edges = np.cumsum(weights)
    points = (np.arange(len(weights)) + rng.random()) * (edges[-1] / len(weights))
    return np.minimum(np.searchsorted(edges, points, side="right"), len(weights) - 1)


class SequentialMonteCarlo(Sampler):
    """One run of `draws` particles. A step is one sweep over them; the last gives all the rows.

    Each particle has two `values` and `gradients`: of the prior, and of the part being tempered.
    """

    statistics = ("log_marginal_density", "stages")

    def __init__(self, density: Density, draws: int, ess_share: float) -> None:
        super().__init__(density, draws)
        self._ess_share = ess_share

    @property
    def work(self) -> int:
        return 1000

    def done(self, state: State) -> int:
        """Powers grow about geometrically; this makes them a rough measure of time."""
        return self.work if "z" not in state else int(0.98 * self.work * state["power"] ** 0.25)

    def start(self, rng: np.random.Generator) -> State:
        density, count = self.density, self.draws
        priors = prior_draws.truncated(density.target.priors, density.limits)
        batches, found, tried = [], 0, 0
        while found < count:
            if tried >= 2000 and tried > _MOST_TRIES * found:
                raise EstimationError(
                    f"Only {found} of {tried} draws from the prior give a unique stable solution, "
                    "too few to start from. ds.bayes.prior_predictive shows which fail; tighten "
                    "the priors, or use method='nuts'."
                )
            z = np.array([density.from_params(x) for x in prior_draws.draw(priors, count, rng)])
            values, gradients = self._evaluate(z)
            solved = np.isfinite(values[:, 1])
            batches.append((z[solved], values[solved], gradients[solved]))
            found, tried = found + int(solved.sum()), tried + count
        parts = (np.concatenate(part)[:count] for part in zip(*batches, strict=True))
        state = dict(zip(_PARTICLE, parts, strict=True))
        return state | {
            "steps": 0,
            "stages": 0,
            "power": 0.0,
            # The prior is not rescaled for what the bounds and the unsolvable region take from it.
            "log_integral": prior_draws.log_mass(priors) + math.log(found / tried),
            "step_size": 1.0 / len(priors) ** 0.25,
            "sweeps": _MOST_SWEEPS,
            "travel": 0.0,
        }

    def _evaluate(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = np.full((len(points), 2), -np.inf)
        gradients = np.full((len(points), 2, points.shape[1]), np.nan)
        for i in np.flatnonzero(np.isfinite(points).all(axis=1)):
            total, slopes = self.density.value_and_gradient(points[i])
            if total > -np.inf:
                prior, prior_slopes = self.density.declared_prior(points[i])
                values[i] = prior, total - prior
                gradients[i] = prior_slopes, slopes - prior_slopes
        return values, gradients

    def step(self, state: State, rng: np.random.Generator) -> np.ndarray | None:
        state["steps"] += 1
        # The last stage's particles are the result, so they move for longer.
        length = 1 if state["power"] < 1 else 3
        if state["travel"] >= length * _TRAVEL or state["sweeps"] >= length * _MOST_SWEEPS:
            if state["power"] == 1:
                return self._finish(state)
            self._temper(state, rng)
        self._sweep(state, rng)
        return None

    def _finish(self, state: State) -> np.ndarray:
        z, values, _ = (state.pop(name) for name in _PARTICLE)
        rows = np.array(list(map(self.density.describe, z, values.sum(axis=1))))
        return np.hstack([rows, np.tile([state["log_integral"], state["stages"]], (len(z), 1))])

    def _temper(self, state: State, rng: np.random.Generator) -> None:
        tempered, left = state["values"][:, 1], 1 - state["power"]
        increment = next_increment(tempered, left, self._ess_share)
        state["power"] = 1.0 if increment == left else state["power"] + increment
        log_weights = increment * tempered
        state["log_integral"] += float(special.logsumexp(log_weights) - math.log(self.draws))
        chosen = resample(np.exp(log_weights - log_weights.max()), rng)
        state.update({name: state[name][chosen] for name in _PARTICLE})
        state.update(stages=state["stages"] + 1, sweeps=0, travel=0.0)

    def _sweep(self, state: State, rng: np.random.Generator) -> None:
        """Move each half of the particles in the other's shape; its own would bias the result."""
        mix, half = np.array([1.0, state["power"]]), self.draws // 2
        chances, jumps = [], []
        for own, other in ((slice(half), slice(half, None)), (slice(half, None), slice(half))):
            root = _shape(state["z"][other], mix @ state["gradients"][other])
            z, values, gradients = (state[name][own] for name in _PARTICLE)
            chance, jump = self._hamiltonian(z, values, gradients, mix, root, state, rng)
            chances.append(chance)
            jumps.append(jump)
        state["step_size"] *= math.exp(1.5 * (float(np.mean(chances)) - _ACCEPTANCE))
        state["travel"] += float(np.mean(jumps))
        state["sweeps"] += 1

    def _hamiltonian(
        self,
        z: np.ndarray,
        values: np.ndarray,
        gradients: np.ndarray,
        mix: np.ndarray,
        root: np.ndarray,
        state: State,
        rng: np.random.Generator,
    ) -> tuple[float, float]:
        """Update particles in place; return their mean acceptance and mean squared jump."""
        # Step sizes vary, since modes and tails differ in width.
        steps = state["step_size"] * rng.uniform(0.5, 1.5, (len(z), 1))
        momenta = rng.standard_normal(z.shape)
        before = values @ mix - np.sum(momenta**2, axis=1) / 2
        shift, new_gradients = np.zeros(z.shape), gradients
        for _ in range(min(math.ceil(1.5 / state["step_size"]), _MOST_LEAPFROGS)):
            momenta += steps / 2 * (mix @ new_gradients @ root)
            shift += steps * momenta
            new = z + shift @ root.T
            new_values, new_gradients = self._evaluate(new)
            momenta += steps / 2 * (mix @ new_gradients @ root)
        after = new_values @ mix - np.sum(momenta**2, axis=1) / 2
        chances = np.nan_to_num(np.exp(np.minimum(after - before, 0.0)))
        moved = rng.random(len(z)) < chances
        z[moved], values[moved] = new[moved], new_values[moved]
        gradients[moved] = new_gradients[moved]
        return float(chances.mean()), float(np.sum(shift[moved] ** 2) / z.size)


def _shape(z: np.ndarray, gradients: np.ndarray) -> np.ndarray:
    """A root of the particles' covariance, balanced with their gradients' to suit each mode."""
    spreads = np.maximum(z.std(axis=0), 1e-9 * (1 + np.abs(z).max(axis=0)))
    scaled, slopes = (z - z.mean(axis=0)) / spreads, gradients * spreads
    # A few particles beside a cliff would otherwise set everyone's step.
    norms = np.linalg.norm(slopes, axis=1, keepdims=True) + 1e-300
    slopes *= np.minimum(1.0, np.quantile(norms, 0.9) / norms)
    ridge = np.eye(z.shape[1])
    return spreads[:, None] * balanced_root(
        (scaled.T @ scaled + ridge) / len(z), (slopes.T @ slopes + ridge) / len(z)
    )

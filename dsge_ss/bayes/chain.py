"""What the samplers share: the interface, dispersed starts and warm-up windows.

A chain's whole state is a dict of arrays and numbers, beside its random generator. So it can stop
after any step and go on in another process, or after a crash, with the very same draws.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from dsge_ss.bayes.density import Density
from dsge_ss.errors import EstimationError

State = dict[str, Any]

# Starts scatter this much more widely than the approximate posterior.
_DISPERSION = 1.5


class Sampler:
    """A Markov chain that makes `warmup` steps and then keeps every `thin`-th of the rest."""

    # The columns of a row, after the parameters, the log likelihood and the log prior.
    statistics: ClassVar[tuple[str, ...]] = ()

    def __init__(self, density: Density, draws: int, warmup: int = 0, thin: int = 1) -> None:
        self.density, self.draws, self.warmup, self.thin = density, draws, warmup, thin

    def start(self, rng: np.random.Generator) -> State:
        raise NotImplementedError

    def move(self, state: State, rng: np.random.Generator) -> None:
        raise NotImplementedError

    def rows(self, state: State) -> np.ndarray:
        raise NotImplementedError

    def step(self, state: State, rng: np.random.Generator) -> np.ndarray | None:
        """Advance the chain; return the rows to keep, if any."""
        self.move(state, rng)
        state["steps"] += 1
        after = state["steps"] - self.warmup
        return self.rows(state) if after > 0 and after % self.thin == 0 else None

    @property
    def work(self) -> int:
        """The length of a chain, in the units of `done`."""
        return self.warmup + self.draws * self.thin

    def done(self, state: State) -> int:
        return min(state["steps"], self.work)


def dispersed_start(
    value: Callable[[np.ndarray], float],
    centre: np.ndarray,
    root: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, float]:
    """Draw a point that has a density, coming nearer to the `centre` after each miss."""
    for attempt in range(120):
        z = centre + _DISPERSION * 0.9**attempt * (root @ rng.standard_normal(len(centre)))
        if (found := value(z)) > -np.inf:
            return z, found
    if (found := value(centre)) > -np.inf:
        return centre.copy(), found
    raise EstimationError(
        "The likelihood is zero at the posterior mode and at every point tried near it, so no "
        "chain can start."
    )


def window_ends(warmup: int, shortest: int) -> list[int]:
    """When to re-estimate the covariance: windows double, and the last 15% tunes only the scale."""
    ends, end = [], int(0.85 * warmup)
    while end >= 2 * shortest:
        ends.append(end)
        end //= 2
    return ends[::-1]


def covariance(count: float, total: np.ndarray, squares: np.ndarray) -> np.ndarray:
    return (squares - np.outer(total, total) / count) / count


def matrix_power(matrix: np.ndarray, power: float) -> np.ndarray:
    """A power of a symmetric matrix that is positive definite but for rounding."""
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.maximum(values, 1e-14 * values[-1]) ** power @ vectors.T


def balanced_root(of_draws: np.ndarray, of_gradients: np.ndarray) -> np.ndarray:
    """The root of the covariance S with ``S @ of_gradients @ S = of_draws``.

    For a normal density S is its covariance as soon as the points span the space, long before
    the draws alone would tell.
    """
    half = matrix_power(of_draws, 0.5)
    return half @ matrix_power(half @ of_gradients @ half, -0.25)

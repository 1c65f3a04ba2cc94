"""Random-walk Metropolis-Hastings.

The current value is kept, never computed again, so a noisy but unbiased likelihood gives the
exact posterior: the pseudo-marginal method.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from dsge_ss.bayes.chain import Sampler, State, covariance, dispersed_start, window_ends
from dsge_ss.bayes.density import Density


def best_acceptance(dimension: int, noise: float) -> float:
    """The acceptance rate at a good step length, if log likelihoods have an error of `noise`.

    It is 0.44 in one dimension and tends to 0.234; the noise of two estimates adds to the
    variance of the log ratio.
    """
    exact = 0.234 + 0.206 / dimension
    return float(2 * special.ndtr(-math.sqrt(special.ndtri(exact / 2) ** 2 + noise**2 / 2)))


class Metropolis(Sampler):
    """Proposes ``scale * root @ normal``. Both are tuned in the warm-up unless `scale` is given."""

    statistics = ("accepted",)

    def __init__(
        self,
        density: Density,
        centre: np.ndarray,
        root: np.ndarray,
        *,
        scale: float | None,
        is_diagonal: bool,
        acceptance: float,
        **lengths: Any,
    ) -> None:
        super().__init__(density, **lengths)
        self._centre, self._root = centre, root
        self._scale, self._is_diagonal, self._acceptance = scale, is_diagonal, acceptance
        self._usual_scale = 2.38 / math.sqrt(len(centre))
        self._ends = window_ends(self.warmup, 25 * len(centre) + 50)
        # A noisy chain sticks however short its steps are, so they must not shrink for ever.
        self._least_scale = self._usual_scale / 4 if density.likelihood is not None else 0.0

    def start(self, rng: np.random.Generator) -> State:
        z, value = dispersed_start(
            lambda at: self.density.value(at, rng), self._centre, self._root, rng
        )
        state = {
            "steps": 0,
            "z": z,
            "value": value,
            "row": np.append(self.density.describe(z, value), 0.0),
            "root": self._shaped(self._root),
            "scale": self._scale or self._usual_scale,
        }
        return state | self._new_window(z)

    def _shaped(self, root: np.ndarray) -> np.ndarray:
        return np.diag(np.linalg.norm(root, axis=1)) if self._is_diagonal else root.copy()

    @staticmethod
    def _new_window(z: np.ndarray) -> State:
        k = len(z)
        sums = {"count": 0, "total": np.zeros(k), "squares": np.zeros((k, k))}
        return {"origin": z, "tuned": 0, "moves": 0, **sums}

    def move(self, state: State, rng: np.random.Generator) -> None:
        z = state["z"]
        proposal = z + state["root"].dot(rng.normal(0.0, state["scale"], len(z)))
        value = self.density.value(proposal, rng)
        chance = math.exp(min(value - state["value"], 0.0))
        is_accepted = rng.random() < chance
        if is_accepted:
            state["z"], state["value"] = proposal, value
            state["row"][:-1] = self.density.describe(proposal, value)
        state["row"][-1] = is_accepted
        if self._scale is None and state["steps"] < self.warmup:
            self._tune(state, chance, is_accepted)

    def rows(self, state: State) -> np.ndarray:
        return state["row"]

    def _tune(self, state: State, chance: float, is_accepted: bool) -> None:
        state["tuned"] += 1
        state["moves"] += int(is_accepted)
        change = 2 * (chance - self._acceptance) / (state["tuned"] + 10) ** 0.7
        state["scale"] = max(state["scale"] * math.exp(change), self._least_scale)
        # Neighbouring draws say much the same.
        if state["tuned"] % 4 == 0:
            offset = state["z"] - state["origin"]
            state["count"] += 1
            state["total"] += offset
            state["squares"] += offset[:, None] * offset
        if state["steps"] + 1 in self._ends:
            if state["moves"] > len(state["z"]) + 10:
                self._reshape(state)
            state.update(self._new_window(state["z"]))

    def _reshape(self, state: State) -> None:
        """Move to the window's covariance by as much as its difference exceeds sampling noise."""
        k, inverse = len(state["z"]), np.linalg.inv(state["root"])
        seen = inverse @ covariance(state["count"], state["total"], state["squares"]) @ inverse.T
        size = np.trace(seen) / k
        seen = np.diag(seen.diagonal() / size) if self._is_diagonal else seen / size
        independent = 2.5 * state["moves"] / k
        noise = (2 * k if self._is_diagonal else k * (k + 1)) / independent
        weight = min(max(1 - noise / max(np.sum((seen - np.eye(k)) ** 2), 1e-300), 0.0), 0.97)
        blend = weight * seen + (1 - weight) * np.eye(k)
        state["root"] = state["root"] @ np.linalg.cholesky(blend)

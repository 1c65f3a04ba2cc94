"""The No-U-Turn sampler, with multinomial draws from the trajectory and a dense mass matrix.

Momenta and gradients are in the coordinates that `root` makes round, where the mass is one.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from dsge_ss.bayes.chain import (
    Sampler,
    State,
    balanced_root,
    covariance,
    dispersed_start,
    window_ends,
)
from dsge_ss.bayes.density import Density

# A trajectory has diverged when its energy is off by this much.
_DIVERGENCE = 1000.0
# The former mass matrix counts as this many draws in the next.
_MEMORY = 5.0


class _Point(NamedTuple):
    z: np.ndarray
    momentum: np.ndarray
    force: np.ndarray
    value: float
    gradient: np.ndarray
    energy: float


class _Tree(NamedTuple):
    """A stretch of trajectory; `first` is the end nearer to where it was grown from."""

    first: _Point
    last: _Point
    chosen: _Point
    log_weight: float
    momentum: np.ndarray


def _turns(inner: _Tree, outer: _Tree) -> bool:
    """Whether two adjoining stretches double back, as a whole or across their seam."""
    spans = [(inner.first, outer.last, inner.momentum + outer.momentum)]
    if inner.first is not inner.last:
        spans.append((inner.first, outer.first, inner.momentum + outer.first.momentum))
        spans.append((inner.last, outer.last, inner.last.momentum + outer.momentum))
    return any(a.momentum.dot(total) <= 0 or b.momentum.dot(total) <= 0 for a, b, total in spans)


def _log_sum(a: float, b: float) -> float:
    return max(a, b) + math.log1p(math.exp(-abs(a - b)))


class _Trajectory:
    """One transition. It ends early where it diverges or meets the edge of the solvable region."""

    def __init__(self, density: Density, state: State, rng: np.random.Generator) -> None:
        self._density, self._root, self._rng = density, state["root"], rng
        momentum, gradient = rng.standard_normal(len(state["z"])), state["gradient"]
        energy = momentum.dot(momentum) / 2 - state["value"]
        force = gradient.dot(self._root)
        self._origin = _Point(state["z"], momentum, force, state["value"], gradient, energy)
        self.leapfrogs, self.depth, self.total_chance = 0, 0, 0.0
        self.has_diverged = self.hit_edge = False

    def run(self, step_size: float, max_depth: int) -> _Point:
        origin, heading = self._origin, 1
        tree = _Tree(origin, origin, origin, 0.0, origin.momentum)
        while self.depth < max_depth:
            if self._rng.random() < 0.5:
                tree, heading = tree._replace(first=tree.last, last=tree.first), -heading
            new = self._grow(tree.last, heading * step_size, self.depth)
            if new is None:
                break
            self.depth += 1
            # Favouring the new half carries the chain further.
            moves = self._rng.random() < math.exp(min(new.log_weight - tree.log_weight, 0.0))
            has_turned = _turns(tree, new)
            log_weight = _log_sum(tree.log_weight, new.log_weight)
            chosen = new.chosen if moves else tree.chosen
            tree = _Tree(tree.first, new.last, chosen, log_weight, tree.momentum + new.momentum)
            if has_turned:
                break
        return tree.chosen

    def _grow(self, start: _Point, step: float, depth: int) -> _Tree | None:
        if depth == 0:
            return self._leapfrog(start, step)
        inner = self._grow(start, step, depth - 1)
        outer = None if inner is None else self._grow(inner.last, step, depth - 1)
        if inner is None or outer is None or _turns(inner, outer):
            return None
        log_weight = _log_sum(inner.log_weight, outer.log_weight)
        moves = self._rng.random() < math.exp(outer.log_weight - log_weight)
        chosen = outer.chosen if moves else inner.chosen
        return _Tree(inner.first, outer.last, chosen, log_weight, inner.momentum + outer.momentum)

    def _leapfrog(self, start: _Point, step: float) -> _Tree | None:
        self.leapfrogs += 1
        momentum = start.momentum + step / 2 * start.force
        z = start.z + step * self._root.dot(momentum)
        value, gradient = self._density.value_and_gradient(z)
        if value == -math.inf:
            self.hit_edge = True
            return None
        force = gradient.dot(self._root)
        momentum += step / 2 * force
        energy = momentum.dot(momentum) / 2 - value
        error = energy - self._origin.energy
        if not error < _DIVERGENCE:
            self.has_diverged = True
            return None
        self.total_chance += math.exp(min(-error, 0.0))
        point = _Point(z, momentum, force, value, gradient, energy)
        return _Tree(point, point, point, -error, momentum)


class Nuts(Sampler):
    """Tunes its step size and mass matrix, which starts as the Hessian, in the warm-up."""

    statistics = (
        *("acceptance_rate", "diverging", "hit_edge", "tree_depth", "n_steps", "step_size"),
        "energy",
    )

    def __init__(
        self,
        density: Density,
        centre: np.ndarray,
        root: np.ndarray,
        *,
        acceptance: float,
        max_depth: int,
        **lengths: Any,
    ) -> None:
        super().__init__(density, **lengths)
        self._centre, self._root = centre, root
        self._acceptance, self._max_depth = acceptance, max_depth
        self._ends = window_ends(self.warmup, 10)

    def start(self, rng: np.random.Generator) -> State:
        evaluate = self.density.value_and_gradient
        z, value = dispersed_start(lambda at: evaluate(at)[0], self._centre, self._root, rng)
        state = {
            "steps": 0,
            "z": z,
            "value": value,
            "gradient": evaluate(z)[1],
            "root": self._root.copy(),
            "step_size": 0.7 / len(z) ** 0.25,
            "statistics": np.zeros(len(self.statistics)),
        }
        return state | self._new_window(z)

    @staticmethod
    def _new_window(z: np.ndarray) -> State:
        """Sums and sums of squares, of the draws and of their gradients."""
        k = len(z)
        sums = {"count": 0, "total": np.zeros((2, k)), "squares": np.zeros((2, k, k))}
        return {"origin": z, "mean_log_step": 0.0, **sums}

    def move(self, state: State, rng: np.random.Generator) -> None:
        # Until the mass matrix has been tuned, long trajectories are mostly wasted.
        is_early = state["steps"] < self.warmup // 5
        path = _Trajectory(self.density, state, rng)
        point = path.run(state["step_size"], min(self._max_depth, 6 if is_early else 99))
        state["z"], state["value"], state["gradient"] = point.z, point.value, point.gradient
        chance = path.total_chance / path.leapfrogs
        state["statistics"][:] = (
            *(chance, path.has_diverged, path.hit_edge, path.depth, path.leapfrogs),
            *(state["step_size"], point.energy),
        )
        if state["steps"] < self.warmup:
            self._tune(state, chance)

    def rows(self, state: State) -> np.ndarray:
        return np.append(self.density.describe(state["z"], state["value"]), state["statistics"])

    def _tune(self, state: State, chance: float) -> None:
        count = state["count"] = state["count"] + 1
        state["step_size"] *= math.exp(2 * (chance - self._acceptance) / (count + 3) ** 0.6)
        state["mean_log_step"] += (math.log(state["step_size"]) - state["mean_log_step"]) * (
            2 / (count + 1)
        )
        pair = np.array([state["z"] - state["origin"], state["gradient"]])
        state["total"] += pair
        state["squares"] += pair[:, :, None] * pair[:, None, :]
        if state["steps"] + 1 == self.warmup:
            state["step_size"] = math.exp(state["mean_log_step"])
            for name in self._new_window(state["z"]):
                del state[name]
        elif state["steps"] + 1 in self._ends:
            self._reshape(state)
            state.update(self._new_window(state["z"]))

    @staticmethod
    def _reshape(state: State) -> None:
        root, count = state["root"], state["count"]
        draws, gradients = map(covariance, (count, count), state["total"], state["squares"])
        inverse, former = np.linalg.inv(root), _MEMORY / count * np.eye(len(root))
        state["root"] = root @ balanced_root(
            inverse @ draws @ inverse.T + former, root.T @ gradients @ root + former
        )

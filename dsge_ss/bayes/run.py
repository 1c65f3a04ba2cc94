"""The plan of a run: everything, beside the model and the data, that decides its draws."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from dsge_ss.bayes.chain import Sampler
from dsge_ss.bayes.density import Density
from dsge_ss.bayes.metropolis import Metropolis, best_acceptance
from dsge_ss.bayes.nuts import Nuts
from dsge_ss.bayes.smc import SequentialMonteCarlo

SAMPLERS: dict[str, type[Sampler]] = {"nuts": Nuts, "mh": Metropolis, "smc": SequentialMonteCarlo}


@dataclass
class Run:
    """The entries of a store's manifest, which docs/stores.md describes."""

    settings: dict[str, Any]
    seed: list[int]
    parameters: list[str]
    statistics: list[str]
    fixed: dict[str, float]
    # All of `param_names`, and the log posterior there under the Kalman filter.
    mode: np.ndarray
    mode_value: float
    # Laplace approximations in the model's units and in `z`.
    laplace: np.ndarray
    limits: np.ndarray
    centre: np.ndarray
    root: np.ndarray
    # The standard deviation of a plugged-in log likelihood near the mode.
    noise: float

    @property
    def columns(self) -> int:
        return len(self.parameters) + len(self.statistics)

    def density(self, model_state: dict[str, Any], likelihood: Any = None) -> Density:
        """The density in the coordinates that the chains move in."""
        is_untransformed = self.settings.get("scale") is not None
        limits = np.tile([-np.inf, np.inf], (len(self.limits), 1))
        return Density(
            model_state,
            self.fixed,
            self.mode,
            limits if is_untransformed else self.limits,
            likelihood,
        )

    def sampler(self, density: Density) -> Sampler:
        settings = self.settings
        if settings["method"] == "smc":
            return SequentialMonteCarlo(density, settings["draws"], settings["ess_share"])
        options = {name: settings[name] for name in ("draws", "warmup", "thin")}
        acceptance = settings["target_accept"]
        if settings["method"] == "nuts":
            options |= {"acceptance": acceptance, "max_depth": settings["max_depth"]}
            return Nuts(density, self.centre, self.root, **options)
        return Metropolis(
            density,
            self.centre,
            self.root,
            scale=settings["scale"],
            is_diagonal=settings["proposal"] == "diagonal",
            acceptance=acceptance or best_acceptance(len(self.centre), self.noise),
            **options,
        )

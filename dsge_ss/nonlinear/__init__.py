"""Nonlinear filters on the pruned second-order system, and drifting parameters.

>>> import dsge_ss as ds
>>> spec = ds.Specification(["y = exp(x)", "x = rho*x(-1) + e"], ["y", "x"], {"e": 0.1},
...                         {"rho": 0.8}, observables=["y"], initial_values={"y": 1.0})
>>> mod = ds.DSGE(spec.solve(order=2).simulate(40, rng=1), spec)
>>> ds.nonlinear.particle_filter(mod, order=2, particles=1000, rng=1).mean.shape
(40, 2)

`particle_filter` uses the data up to each date. `particle_smoother` uses all of them, and gives
the most precise likelihood. `unscented_filter` is a quick approximation without random numbers.
`ParticleLikelihood` plugs particles into ``ds.bayes.sample``. `with_drift` makes parameters
AR(1) states, and `trace_drift` estimates their paths.
"""

from dsge_ss.nonlinear.drift import with_drift
from dsge_ss.nonlinear.particles import ParticleLikelihood, particle_filter, particle_smoother
from dsge_ss.nonlinear.results import FilterResults
from dsge_ss.nonlinear.tracing import DriftResults, trace_drift
from dsge_ss.nonlinear.unscented import unscented_filter

__all__ = [
    "DriftResults",
    "FilterResults",
    "ParticleLikelihood",
    "particle_filter",
    "particle_smoother",
    "trace_drift",
    "unscented_filter",
    "with_drift",
]

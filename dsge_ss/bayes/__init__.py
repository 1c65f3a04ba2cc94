"""Bayesian estimation: draws from the posterior, their diagnostics, and model comparison.

>>> import dsge_ss as ds
>>> mod = ds.models.NewKeynesian(ds.datasets.herbst_schorfheide())
>>> post = ds.bayes.sample(mod, rng=1)                       # doctest: +SKIP
>>> post.summary(); post.irf().plot()                        # doctest: +SKIP

Keep the default sampler, ``"nuts"``, unless the posterior has several modes (``"smc"``), or you
replicate a paper or plug in a particle likelihood (``"mh"``). Give long runs a ``store``.
"""

from dsge_ss.bayes.bands import Bands, MomentBands
from dsge_ss.bayes.comparison import compare
from dsge_ss.bayes.posterior import Posterior
from dsge_ss.bayes.predictive import PriorPredictive, prior_predictive
from dsge_ss.bayes.sampling import load, sample

__all__ = [
    "Bands",
    "MomentBands",
    "Posterior",
    "PriorPredictive",
    "compare",
    "load",
    "prior_predictive",
    "sample",
]

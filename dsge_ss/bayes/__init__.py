"""Bayesian estimation: draws from the posterior, their diagnostics, and model comparison.

>>> import dsge_ss as ds
>>> mod = ds.models.NewKeynesian(ds.datasets.herbst_schorfheide())
>>> post = ds.bayes.sample(mod, rng=1)                       # doctest: +SKIP
>>> post.summary(); post.irf().plot()                        # doctest: +SKIP

Keep the default sampler, ``"nuts"``, unless the posterior has several modes (``"smc"``), or you
replicate a paper or plug in a particle likelihood (``"mh"``). Give long runs a ``store``.
"""

from dsge_ss.bayes.posterior import Posterior
from dsge_ss.bayes.sampling import load, sample

__all__ = ["Posterior", "load", "sample"]

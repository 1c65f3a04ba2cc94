"""Models that the policy tests share."""

from functools import cache
from pathlib import Path

import numpy as np

import dsge_ss as ds

HERE = Path(__file__).parent
BETA, KAPPA, RHO, MU = 0.99, 0.3, 0.6, 0.25


@cache
def model(stem, **defines):
    return ds.read_mod(HERE / "models" / f"{stem}.mod", defines)


def textbook(*more, variables="", **params):
    """The New Keynesian model without a rule, and any further equations."""
    return ds.Specification(
        ["pi = beta*pi(+1) + kappa*x + u", "x = x(+1) - (r - pi(+1))", "u = rho*u(-1) + e", *more],
        f"pi x r u {variables}",
        {"e": 0.5},
        {"beta": BETA, "kappa": KAPPA, "rho": RHO, "mu": MU, **params},
    )


def planned(regime, spec=None, loss="pi^2 + mu*x^2", instruments="r", **options):
    return getattr(ds.policy, regime)(spec or textbook(), loss, instruments, "beta", **options)


def random_matrices(seed, n=3, p=2):
    """A0 to A5, W and Q of a problem that is stable without policy."""
    rng = np.random.default_rng(seed)
    a1, a2 = (0.4 * m / np.linalg.norm(m, 2) for m in rng.normal(size=(2, n, n)))
    a3, a4 = rng.normal(size=(2, n, p))
    w, q = rng.normal(size=(n, n)), rng.normal(size=(p, p))
    shocks = rng.normal(size=(n, 2))
    return np.eye(n), a1, a2, a3, 0.1 * a4, shocks, w @ w.T, q @ q.T + np.eye(p)


def simulated(spec, periods, rng=1):
    """The model joined to data simulated from it."""
    data = spec.solve().simulate(periods, rng=rng)[list(spec.observables)]
    return ds.DSGE(data.reset_index(drop=True), spec)

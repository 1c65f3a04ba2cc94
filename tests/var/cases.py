"""Small models and simulated data for the VAR tests."""

from functools import cache

import numpy as np
import pandas as pd

import dsge_ss as ds

SLOPES = np.array([[0.5, 0.1], [0.2, 0.4]])
IMPACT = np.array([[1.0, 0.0], [0.4, 0.9]])

TRENDING = """
var x y; varexo e u; parameters rho g; rho = 0.6; g = 0.5;
model(linear); x = rho*x(-1) + e; y = 0.3*x(-1) + u; end;
shocks; var e; stderr 1; var u; stderr 0.5; end;
varobs x y; observation_trends; x (g); end;
estimated_params; rho, beta_pdf, 0.6, 0.1; g, normal_pdf, 0.5, 0.1; end;
"""


def var_spec(**options):
    """The VAR(1) of SLOPES and IMPACT, as a model."""
    return ds.Specification(
        ["x = a*x(-1) + 0.1*y(-1) + e", "y = 0.2*x(-1) + b*y(-1) + 0.4*e + u"],
        ["x", "y"],
        {"e": 1.0, "u": 0.9},
        {"a": 0.5, "b": 0.4},
        observables=["x", "y"],
        **options,
    )


def unit_root_spec(observables):
    return ds.Specification(
        ["z = z(-1) + g", "g = rho*g(-1) + e", "y = z + c", "c = phi*c(-1) + 0.3*g(-1) + u"]
        + ["dy = mu + y - y(-1)"],
        ["z", "g", "y", "c", "dy"],
        {"e": 0.5, "u": 1.0},
        {"rho": 0.3, "phi": 0.6, "mu": 0.4},
        observables=observables,
        steady_state={"z": 0, "g": 0, "y": 0, "c": 0, "dy": "mu"},
    )


def simulated(spec, periods=120, rng=0):
    data = spec.solve().simulate(periods, rng=rng)[list(spec.observables)]
    return data.set_axis(pd.period_range("1980Q1", periods=periods, freq="Q"))


def trending():
    spec = ds.parse_mod(TRENDING)
    data = simulated(spec)
    return spec, data.assign(x=data["x"] + 0.5 * np.arange(1, 121))


def calibrated(spec, data=None, **options):
    model = ds.DSGE(simulated(spec) if data is None else data, spec, **options)
    return model.filter(spec.params[model.param_names], cov_type="none")


@cache
def new_keynesian():
    model = ds.models.NewKeynesian(ds.datasets.herbst_schorfheide())
    return model.smooth(model.spec.params[model.param_names], cov_type="none")


@cache
def slanicay():
    """14 simulated series of 46 quarters."""
    spec = ds.models.Slanicay.specification()
    return calibrated(spec, simulated(spec, 246, rng=3).iloc[200:])

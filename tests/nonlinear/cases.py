"""Small models whose second-order system is the model itself, and an exact filter on a grid."""

import numpy as np
import pandas as pd
from scipy import stats

import dsge_ss as ds

RHO = 0.7


def curved(bend=0.1, error=0.5, periods=25, seed=3, **options):
    """An AR(1) seen through a parabola, with one value missing."""
    spec = ds.Specification(
        [f"x = {RHO}*x(-1) + e", "y = x + bend*x^2"],
        ["x", "y"],
        {"e": 1.0},
        {"bend": bend},
        observables=["y"],
        measurement_errors={"y": error} if error else None,
    )
    rng = np.random.default_rng(seed)
    data = spec.solve(order=2).simulate(periods, rng=rng)[["y"]]
    data += error * rng.standard_normal(data.shape)
    data.iloc[periods // 2] = np.nan
    return ds.DSGE(data, spec, **options)


def on_a_grid(model, first=None):
    """The log likelihood of `curved`, and the filtered and smoothed distributions of x."""
    bend, error = model.spec.params[["bend", "stderr.y"]]
    x, step = np.linspace(-10, 10, 801, retstep=True)
    move = stats.norm.pdf(x, RHO * x[:, None]) * step
    predicted = [stats.norm.pdf(x, *(first or (0, (1 - RHO**2) ** -0.5))) * step]
    filtered, terms = [], []
    for y in model.endog[:, 0]:
        joint = predicted[-1] * (1 if np.isnan(y) else stats.norm.pdf(y, x + bend * x**2, error))
        terms.append(np.log(joint.sum()))
        filtered.append(joint / joint.sum())
        predicted.append(filtered[-1] @ move)
    smoothed = [filtered[-1]]
    for now, ahead in zip(filtered[-2::-1], predicted[-2:0:-1], strict=True):
        smoothed.insert(0, now * (move @ (smoothed[0] / ahead)))
    tables = (pd.DataFrame(weights, columns=x) for weights in (filtered, smoothed))
    return sum(terms[model.loglikelihood_burn :]), *tables


def mean_of(weights):
    return weights.to_numpy() @ weights.columns.to_numpy()


def quantile_of(weights, share):
    return weights.columns.to_numpy()[(weights.cumsum(axis=1).to_numpy() < share).sum(axis=1)]

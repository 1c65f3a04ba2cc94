"""Small models whose posteriors are known without this library. All their data are simulated."""

import numpy as np
import pandas as pd
from scipy import stats

import dsge_ss as ds
from dsge_ss.priors import Beta, Gamma, Normal, Uniform

AR_DATA = np.array([0.9, 1.3, 0.6, 1.1, 1.6, 0.8, 0.2, -0.3, 0.4, 0.9])
MEAN_DATA = np.array([1.9, 0.4, 1.5, 1.2])


def frame(values):
    return pd.DataFrame({"y": values}, pd.period_range("2000Q1", periods=len(values), freq="Q"))


def ar_spec(priors=None):
    """Bounds cut both priors, and a fifth of what is left of rho's is explosive."""
    cut = {"rho": Normal(0.7, 0.4, bounds=(0.1, 2)), "stderr.e": Gamma(0.5, 0.3, bounds=(0.3, 3))}
    return ds.Specification(
        ["y = rho*y(-1) + e"],
        variables=["y"],
        shocks={"e": 0.5},
        params={"rho": 0.7},
        priors=cut if priors is None else priors,
        observables=["y"],
    )


def ar_model(values=AR_DATA):
    return ds.DSGE(frame(values), ar_spec())


def calibration_spec():
    return ar_spec({"rho": Beta(0.6, 0.2), "stderr.e": Gamma(0.5, 0.25)})


def ar_loglike(rho, sigma):
    first = stats.norm.logpdf(AR_DATA[0], 0, sigma / np.sqrt(1 - rho**2))
    pairs = zip(AR_DATA[1:], AR_DATA[:-1], strict=True)
    return first + sum(stats.norm.logpdf(now, rho * before, sigma) for now, before in pairs)


def midpoints(low, high, count):
    return low + (np.arange(count) + 0.5) * (high - low) / count, (high - low) / count


def ar_truth():
    """Means, standard deviations and the log marginal density, by quadrature."""
    (rho, d_rho), (sigma, d_sigma) = midpoints(0.1, 1, 400), midpoints(0.3, 3, 400)
    rho, sigma = np.meshgrid(rho, sigma)
    prior = stats.norm.pdf(rho, 0.7, 0.4) * stats.gamma.pdf(sigma, 25 / 9, scale=0.18)
    weights = prior * np.exp(ar_loglike(rho, sigma)) * d_rho * d_sigma
    grids = {"rho": rho, "stderr.e": sigma}
    mean = pd.Series({name: np.average(x, weights=weights) for name, x in grids.items()})
    variance = {
        name: np.average((x - mean[name]) ** 2, weights=weights) for name, x in grids.items()
    }
    return mean, pd.Series(variance) ** 0.5, np.log(weights.sum())


def mean_model(prior=None, term="mu", values=MEAN_DATA, **more_priors):
    """By default the mode of mu is its upper bound, and its posterior a truncated normal."""
    spec = ds.Specification(
        [f"y = {term} + e"],
        variables=["y"],
        shocks={"e": 1.0},
        params={"mu": 0.5} | dict.fromkeys(more_priors, 0.5),
        priors={"mu": prior or Uniform(support=(0, 1))} | more_priors,
        observables=["y"],
    )
    return ds.DSGE(frame(values), spec)


def mean_truth():
    centre, sd = MEAN_DATA.mean(), 0.5
    posterior = stats.truncnorm(-centre / sd, (1 - centre) / sd, centre, sd)
    log_density = stats.norm.logpdf(MEAN_DATA, 0.5).sum() - posterior.logpdf(0.5)
    return pd.Series({"mu": posterior.mean()}), pd.Series({"mu": posterior.std()}), log_density


class NoisyLikelihood:
    """The exact likelihood times a lognormal of mean one, whose spread varies with a parameter."""

    def __init__(self, noise):
        self.noise, self.settings = noise, {"noise": noise}

    def __call__(self, model, params, rng):
        noise = self.noise * 2 * params[0]
        return model.loglike(params) + rng.normal(-(noise**2) / 2, noise)


def assert_recovers(post, truth, tolerance):
    """Moments within four Monte Carlo errors, and the marginal density within `tolerance`."""
    mean, sd, log_density = truth
    table = post.summary().loc[mean.index]
    assert (table["ess_bulk"] > 150).all()
    error = sd / np.sqrt(table["ess_bulk"].clip(upper=len(post.draws)))
    assert ((table["mean"] - mean).abs() < 4 * error).all()
    assert ((table["sd"] - sd).abs() < 4 * error).all()
    assert abs(post.log_marginal_density() - log_density) < tolerance

"""Simulation-based calibration, and the samplers against each other on real data."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import dsge_ss as ds
from tests.bayes import cases

pytestmark = pytest.mark.slow

# Each call gives 19 draws that are close to independent, or twice as many particles.
NINETEEN_DRAWS = {
    "nuts": {"draws": 19, "thin": 3, "warmup": 25},
    "mh": {"draws": 19, "thin": 15, "warmup": 60},
    "smc": {"draws": 38},
}


@pytest.mark.parametrize("method", NINETEEN_DRAWS)
def test_the_truth_ranks_uniformly_among_the_draws(method):
    rng, spec, ranks = np.random.default_rng(7), cases.calibration_spec(), []
    for _ in range(80):
        truth = {"rho": rng.beta(3, 2), "stderr.e": rng.gamma(4, 0.125)}
        values = truth["stderr.e"] * rng.standard_normal(6)
        values[0] /= np.sqrt(1 - truth["rho"] ** 2)
        for t in range(1, 6):
            values[t] += truth["rho"] * values[t - 1]
        model = ds.DSGE(cases.frame(values), spec)
        post = ds.bayes.sample(model, chains=1, method=method, rng=rng, **NINETEEN_DRAWS[method])
        draws = post.draws.join(post.sample_stats["log_likelihood"])[:: len(post.draws) // 19]
        truth["log_likelihood"] = model.loglike(truth)
        ranks.append([(draws[name] < value).sum() for name, value in truth.items()])
    for column in np.transpose(ranks):
        assert stats.chisquare(np.bincount(column // 4, minlength=5)).pvalue > 0.002
        assert abs(column.mean() - 9.5) < 3.3 * np.sqrt(33.25 / len(column))


def assert_agree(posteriors):
    for first, second in combinations([post.summary() for post in posteriors], 2):
        error = np.sqrt(sum(table["sd"] ** 2 / table["ess_bulk"] for table in (first, second)))
        assert ((first["mean"] - second["mean"]).abs() < 4.5 * error).all()
        assert np.log(first["sd"] / second["sd"]).abs().median() < 0.12


def run_all(cls, **draws):
    model = cls(cls.data())
    return [ds.bayes.sample(model, count, 1, method, rng=1) for method, count in draws.items()]


def test_samplers_agree_on_the_new_keynesian_model():
    posteriors = run_all(ds.models.NewKeynesian, nuts=800, mh=15_000, smc=300)
    assert_agree(posteriors)
    assert np.ptp([post.log_marginal_density() for post in posteriors]) < 1.0


def test_samplers_agree_on_smets_wouters():
    nuts, mh, smc = run_all(ds.models.SmetsWouters, nuts=700, mh=40_000, smc=200)
    assert_agree([nuts, mh, smc])
    laplace = nuts.log_marginal_density("laplace")
    assert laplace == pytest.approx(nuts.model.fit().log_marginal_density, abs=1e-3)
    assert nuts.log_marginal_density() == pytest.approx(laplace, abs=1.0)
    assert mh.log_marginal_density() == pytest.approx(laplace, abs=1.5)
    # Each of some forty stages adds a variance of about (1 / 0.6 - 1) / 200: 0.4 as an s.d. in all.
    assert smc.log_marginal_density() == pytest.approx(laplace, abs=2.0)

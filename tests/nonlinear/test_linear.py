"""On a linear model every filter must give the Kalman filter's answers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.initialization import Initialization

import dsge_ss as ds
from tests.statespace.cases import random_model

nl = ds.nonlinear
pytestmark = pytest.mark.filterwarnings("ignore::dsge_ss.DSGEWarning")

CASES = {
    "no errors": {},
    "errors": {"errors": True},
    "some errors": {"errors": True, "series": 3, "extra_shocks": 1},
    "gaps": {"errors": True, "gaps": True},
    "burn": {"errors": True, "loglikelihood_burn": 3},
    "wide": {"errors": True, "initialization": "wide"},
    "diffuse": {"errors": True, "unit_roots": 2, "gaps": True},
    "diffuse, no errors": {"unit_roots": 1, "extra_shocks": 1, "loglikelihood_burn": 2},
}


@settings(max_examples=15)
@given(
    seed=st.integers(0, 1000),
    extra_shocks=st.integers(0, 1),
    errors=st.booleans(),
    gaps=st.booleans(),
    unit_roots=st.integers(0, 2),
    initialization=st.sampled_from(["auto", "wide"]),
    loglikelihood_burn=st.sampled_from([0, 3]),
)
def test_the_smoother_and_the_unscented_filter_are_exact(seed, **options):
    # With unit roots and no errors, these models are often not invertible.
    options["errors"] |= bool(options["unit_roots"] and not options["extra_shocks"])
    model = random_model(seed, periods=12, **options)
    exact = model.loglike(model.start_params)
    assert nl.particle_smoother(model, particles=5, rng=1).llf == pytest.approx(exact, abs=1e-6)
    assert nl.unscented_filter(model).llf == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize("case", CASES)
def test_the_guided_filter_converges(case):
    model = random_model(1, periods=15, **CASES[case])
    kalman, names = model.smooth(model.start_params), list(model.spec.variables)
    levels, k = model.solve().steady_state.to_numpy(), len(names)
    result = nl.particle_filter(model, particles=10_000, rng=1, reruns=2)
    assert result.llf == pytest.approx(kalman.llf, abs=0.15)
    filtered = kalman.filtered_state[:k].T + levels
    assert_allclose(result.mean[4:], filtered[4:], atol=0.15)
    stds = np.sqrt(kalman.filtered_state_cov.diagonal()[:, :k].clip(0))
    assert_allclose(result.std[4:], stds[4:], rtol=0.15, atol=0.01)
    unscented = nl.unscented_filter(model)
    assert_allclose(unscented.mean[4:], filtered[4:], atol=1e-6)
    assert_allclose(unscented.std[4:], stds[4:], atol=1e-5)

    smoother = nl.particle_smoother(model, particles=10_000, rng=1)
    assert_allclose(smoother.mean, kalman.smoothed_variables, atol=0.15)
    assert_allclose(smoother.shocks, kalman.smoothed_shocks, atol=0.06)
    stds = np.sqrt(kalman.smoothed_state_cov.diagonal()[:, :k].clip(0))
    assert_allclose(smoother.std[4:], stds[4:], rtol=0.1, atol=1e-4)


@pytest.mark.parametrize("unit_roots", [0, 1])
def test_the_bootstrap_filter_converges(unit_roots):
    model = random_model(2, series=1, errors=True, gaps=True, unit_roots=unit_roots, periods=15)
    result = nl.particle_filter(model, particles=50_000, rng=1, method="bootstrap")
    assert result.llf == pytest.approx(model.loglike(model.start_params), abs=0.15)


def test_a_known_start_and_observation_trends():
    spec = ds.parse_mod("""
        var y x; varexo e; parameters slope; slope = 0.4;
        model; x = 0.8*x(-1) + e; y = 2 + x; end;
        shocks; var e; stderr 1; var y; stderr 0.7; end;
        varobs y; observation_trends; y (slope); end;
    """)
    data = spec.solve().simulate(12, rng=1)[["y"]] + 0.4 * np.arange(5, 17)[:, None]
    root = np.random.default_rng(0).normal(size=(3, 2))
    start = Initialization(3, "known", constant=[1.0, 1.5, 0.0], stationary_cov=root @ root.T)
    model = ds.DSGE(data, spec, start, trend_offset=5)
    exact = model.loglike(model.start_params)
    assert nl.particle_smoother(model, particles=3, rng=1).llf == pytest.approx(exact, abs=1e-9)
    for method in ("guided", "bootstrap"):
        llf = nl.particle_filter(model, particles=20_000, rng=1, method=method).llf
        assert llf == pytest.approx(exact, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["guided", "bootstrap"])
def test_the_likelihood_is_unbiased_with_few_particles(method):
    model = random_model(4, series=1, extra_shocks=1, errors=True, periods=6)
    params, rng = model.start_params.to_numpy(), np.random.default_rng(0)
    likelihood = nl.ParticleLikelihood(1, 4 if method == "guided" else 40, method)
    logs = np.array([likelihood(model, params, rng) for _ in range(500)]) - model.loglike(params)
    ratios = np.exp(logs)
    assert abs(ratios.mean() - 1) < 3 * ratios.std() / np.sqrt(len(ratios)) < 0.25
    assert logs.mean() < -0.01


def test_a_model_that_is_not_invertible_is_flagged_not_miscomputed():
    spec = ds.Specification(["y = e + 2*e(-1)"], ["y"], {"e": 1.0}, observables=["y"])
    model = ds.DSGE(spec.solve().simulate(60, rng=1), spec)
    with pytest.raises(ds.errors.EstimationError, match="not invertible.*measurement errors"):
        nl.particle_smoother(model, particles=100, rng=1)
    with pytest.warns(ds.DSGEWarning, match="degenerate"):
        nl.particle_filter(model, particles=1000, rng=1)
    assert nl.unscented_filter(model).llf == pytest.approx(model.loglike(model.start_params))


def test_particles_that_lose_track_of_one_series_are_flagged():
    spec = ds.Specification(
        ["y = e + 2*e(-1)", "x = u + v"], "y x", dict.fromkeys("euv", 1.0), observables="y x"
    )
    model = ds.DSGE(spec.solve().simulate(30, rng=1), spec)
    with pytest.warns(ds.DSGEWarning, match="need e to be|degenerate"):
        nl.particle_filter(model, particles=1000, rng=1)


def test_smets_wouters_needs_no_measurement_errors():
    model = ds.models.SmetsWouters(ds.datasets.smets_wouters().loc["1966Q1":"1975Q4"])
    exact = model.loglike(model.start_params)
    assert nl.particle_smoother(model, particles=2, rng=1).llf == pytest.approx(exact, abs=1e-6)
    assert nl.unscented_filter(model).llf == pytest.approx(exact, abs=1e-5)

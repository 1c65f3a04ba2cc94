import json
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tsa.statespace.initialization import Initialization

import dsge_ss as ds
from dsge_ss.kernels import particles as kernels
from tests.nonlinear.cases import RHO, curved, mean_of, on_a_grid, quantile_of

nl = ds.nonlinear


@pytest.fixture(scope="module")
def model():
    return curved()


@pytest.mark.parametrize("method", ["guided", "bootstrap"])
def test_filters_agree_with_an_exact_filter_on_a_grid(model, method):
    llf, filtered, _ = on_a_grid(model)
    result = nl.particle_filter(model, particles=20_000, rng=1, method=method, reruns=4)
    assert result.llf == pytest.approx(llf, abs=0.06)
    assert 0 < result.llf_error < 0.06
    assert_allclose(result.mean["x"], mean_of(filtered), atol=0.05)
    assert_allclose(result.conf_int(0.5)["x", "upper"], quantile_of(filtered, 0.75), atol=0.15)


def test_the_smoother_agrees_with_the_grid(model):
    llf, _, smoothed = on_a_grid(model)
    result = nl.particle_smoother(model, particles=20_000, rng=1, reruns=4)
    assert result.llf == pytest.approx(llf, abs=0.06)
    assert_allclose(result.mean["x"], mean_of(smoothed), atol=0.07)
    assert_allclose(result.conf_int(0.5)["x", "upper"], quantile_of(smoothed, 0.75), atol=0.15)
    x = result.mean["x"]
    assert_allclose(result.shocks["e"][1:], (x - RHO * x.shift())[1:], atol=1e-9)


@pytest.mark.slow
def test_the_guided_filter_finds_a_distant_second_mode():
    model = curved(bend=0.25)
    llf, filtered, _ = on_a_grid(model)
    assert 0.005 < filtered.loc[9, :-4].sum() < 0.02 and mean_of(filtered)[9] > 1
    result = nl.particle_filter(model, particles=40_000, rng=2, reruns=30)
    assert result.llf == pytest.approx(llf, abs=0.03)
    assert_allclose(result.mean["x"], mean_of(filtered), atol=0.03)


@pytest.mark.parametrize("wide", [False, True])
def test_a_given_start_and_a_burn_at_order_two(wide):
    loadings = np.array([[0.5], [0.5], [0.5]])
    start = Initialization(3, "known", constant=[1.0, 1.0, 0], stationary_cov=loadings @ loadings.T)
    data = curved().data.orig_endog.copy()
    data.iloc[0] = np.nan
    model = ds.DSGE(data, curved().spec, "wide" if wide else start, loglikelihood_burn=2)
    llf = on_a_grid(model, first=(0, np.sqrt(10)) if wide else (1.0, 0.5))[0]
    for run in (nl.particle_filter, nl.particle_smoother):
        assert run(model, particles=40_000, rng=1).llf == pytest.approx(llf, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["guided", "lookahead"])
def test_the_likelihood_is_unbiased_when_two_shocks_explain_the_data(method):
    model = curved(bend=0.8, periods=3, seed=5)
    likelihood, rng = nl.ParticleLikelihood(2, 400, method), np.random.default_rng(0)
    logs = [likelihood(model, model.start_params.to_numpy(), rng) for _ in range(150)]
    ratios = np.exp(np.array(logs) - on_a_grid(model)[0])
    assert abs(ratios.mean() - 1) < 3 * ratios.std() / np.sqrt(len(ratios)) < 0.1


def level_model(error, data=None):
    spec = ds.Specification(
        [f"x = {RHO}*x(-1) + e", "level = level(-1) + x + 0.03*x^2"],
        ["x", "level"],
        {"e": 1.0},
        observables=["level"],
        measurement_errors={"level": error} if error else None,
        steady_state={"x": 0, "level": 0},
    )
    return ds.DSGE(500 + spec.solve(2).simulate(20, rng=2)[["level"]], spec)


@pytest.mark.parametrize("error", [0.0, 1e-5])
def test_diffuse_levels_without_errors_give_the_change_of_variables(error):
    model = level_model(error)
    growth = np.diff(model.endog[:, 0])
    x = (np.sqrt(1 + 0.12 * growth) - 1) / 0.06
    exact = stats.norm.logpdf(x[0], scale=(1 - RHO**2) ** -0.5) - 0.5 * np.log(2 * np.pi)
    exact += stats.norm.logpdf(x[1:] - RHO * x[:-1]).sum() - np.log(1 + 0.06 * x).sum()
    for run in (nl.particle_filter, nl.particle_smoother):
        result = run(model, particles=10_000, rng=1)
        assert result.llf == pytest.approx(exact, abs=0.05)
        assert_allclose(result.mean["x"][1:], x, atol=1e-3)
        assert_allclose(result.mean["level"], model.endog[:, 0], atol=1e-4)
    assert nl.unscented_filter(model).llf == pytest.approx(exact, abs=1.0)


def test_the_start_has_the_pruned_systems_mean_and_variance():
    spec = ds.Specification(
        ["x = 0.8*x(-1) + e", "w = 0.9*w(-1) + x + 0.3*x(-1)^2 + 0.1*(x(+1)^2 - x^2)"],
        ["x", "w"],
        {"e": 1.0},
        observables=["w"],
        measurement_errors={"w": 1e6},
    )
    model, moments = ds.DSGE(np.zeros(2), spec), spec.solve(2).moments()
    result = nl.particle_filter(model, particles=100_000, rng=1)
    assert_allclose(result.mean["w"], moments.mean["w"], rtol=0.02)
    assert result.std["w"].iloc[0] == pytest.approx(moments.std["w"], rel=0.07)
    assert_allclose(nl.unscented_filter(model).mean["w"], moments.mean["w"], rtol=1e-6)


def test_threads_do_not_change_results_and_seeds_do(model):
    one, three = (nl.particle_filter(model, particles=17_000, rng=5, threads=n) for n in (1, 3))
    assert one.llf == three.llf != nl.particle_filter(model, particles=17_000, rng=6).llf
    assert one.mean.equals(three.mean) and one.conf_int().equals(three.conf_int())
    assert nl.ParticleLikelihood(2, 17_000)(model, model.start_params, 5) == one.llf
    assert np.isnan(one.llf_error) and one.mean_error.isna().all(axis=None)


def test_the_errors_over_reruns_match_the_spread_of_results(model):
    result = nl.particle_filter(model, particles=2000, rng=1, reruns=12)
    assert result.llf_error == pytest.approx(result.llf_runs.sem(), rel=0.2)
    scores = (result.mean["x"] - mean_of(on_a_grid(model)[1])) / result.mean_error["x"]
    assert 0.5 < scores.std() < 2
    assert result.ess.shape == (25, 12)
    copy = pickle.loads(pickle.dumps(result))
    assert len(copy.plot(against=nl.unscented_filter(model)).axes) == 2


def test_degenerate_particles_get_a_warning_with_a_remedy():
    model = curved(bend=0.02, error=0.001)
    with pytest.warns(ds.DSGEWarning, match="degenerate.*method='guided'") as caught:
        nl.particle_filter(model, particles=1000, rng=1, method="bootstrap")
    assert caught.pop(ds.DSGEWarning).filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        nl.particle_filter(model, particles=1000, rng=1)


def test_reruns_that_disagree_get_a_warning():
    model = curved(error=1.0, periods=300)
    with pytest.warns(ds.DSGEWarning, match="over reruns.*particle_smoother"):
        nl.particle_filter(model, particles=40, rng=1, reruns=9, method="bootstrap", threads=1)


def test_what_no_particle_can_do_is_refused_with_a_remedy():
    with pytest.raises(ds.errors.EstimationError, match="none on y.*guided"):
        nl.particle_filter(curved(error=0), method="bootstrap")
    spec = ds.Specification(["x = 0.5*x(-1) + e", "y = x(-1)"], "x y", {"e": 1}, observables="y")
    lagged = ds.DSGE(spec.solve().simulate(8, rng=1), spec)
    for run in (nl.particle_filter, nl.particle_smoother):
        with pytest.raises(ds.errors.EstimationError, match="moves y .*measurement error"):
            run(lagged, particles=100)
    with pytest.raises(ds.errors.EstimationError, match="moves y"):
        nl.ParticleLikelihood(1, 100)(lagged, lagged.start_params, 1)
    assert nl.unscented_filter(lagged).llf == pytest.approx(lagged.loglike(lagged.start_params))

    spec = ds.Specification(
        ["w = w(-1) + e", "y = w + w^2"], "w y", {"e": 1}, steady_state={"w": 0, "y": 0}
    )
    with pytest.raises(ds.errors.UnsupportedError, match="diffuse in w"):
        nl.particle_filter(ds.DSGE(pd.DataFrame({"y": [0.0, 1.0, 2.0]}), spec))
    only_reported = nl.particle_filter(ds.DSGE(pd.DataFrame({"w": [0.0, 1.0]}), spec), rng=1)
    assert only_reported.mean["y"].isna().all()
    assert_allclose(only_reported.mean["w"], [0, 1], atol=1e-12)


def test_data_that_the_model_cannot_produce():
    spec = curved(bend=0.25, error=0).spec
    model = ds.DSGE(pd.DataFrame({"y": [0.0, -3.0]}), spec)
    with pytest.raises(ds.errors.EstimationError, match="In period 1 no particle"):
        nl.particle_filter(model, particles=200, rng=1)
    assert nl.ParticleLikelihood(2, 200)(model, model.start_params, 1) == -np.inf


@pytest.mark.filterwarnings("error")
def test_the_likelihood_object_pickles_and_rejects_quietly():
    spec = ds.Specification(["y = rho*y(-1) + 0.1*y(-1)^2 + e"], "y", {"e": 0.1}, {"rho": 0.5})
    model = ds.DSGE(spec.solve(2).simulate(10, rng=1), spec)
    likelihood = pickle.loads(pickle.dumps(nl.ParticleLikelihood(np.int64(2), 50)))
    assert json.loads(json.dumps(likelihood.settings))["particles"] == 50
    assert np.isfinite(likelihood(model, np.array([0.5, 0.1]), np.random.default_rng(1)))
    for params in ([1.5, 0.1], [0.5, -1], [np.nan, 0.1], [0.5, 0], [1, 0.1], [0.5, 1e200]):
        for method in ("guided", "lookahead"):
            assert nl.ParticleLikelihood(2, 50, method)(model, np.array(params), 1) == -np.inf


@pytest.mark.parametrize(
    "arguments",
    [{"order": 3}, {"order": True}, {"particles": 0}, {"particles": 1e4}, {"particles": 10**9}]
    + [{"method": "best"}, {"reruns": 0}, {"threads": -1}, {"rng": "a"}, {"params": {"no": 1}}],
)
def test_bad_arguments(model, arguments):
    with pytest.raises(ds.DSGEError):
        nl.particle_filter(model, **arguments)


def test_results_stand_for_their_model_and_estimate(model):
    results = model.smooth({"bend": 0.1})
    assert nl.unscented_filter(results).llf == nl.unscented_filter(model, {"bend": 0.1}).llf
    with pytest.raises(ds.DSGEError, match="got Specification"):
        nl.particle_filter(model.spec)


@given(
    weights=st.lists(st.sampled_from([0, 1e-300, 0.1, 1, 7]), min_size=1).filter(any),
    offset=st.floats(0, 1, exclude_max=True),
    count=st.integers(1, 50),
)
def test_systematic_resampling_rounds_each_expected_count(weights, offset, count):
    weights = np.array(weights, dtype=float)
    counts = np.bincount(kernels.systematic(weights, offset, count), minlength=len(weights))
    assert counts.sum() == count and not counts[weights == 0].any()
    assert (np.abs(counts - count * (weights / weights.sum())) <= 1 + 1e-9).all()


@given(seed=st.integers(0, 1000), p=st.integers(1, 8), count=st.sampled_from([1, 33, 300]))
def test_newtons_roots_and_determinants(seed, p, count):
    rng = np.random.default_rng(seed)
    curvature = 0.02 * rng.normal(size=(p, p, p))
    curvature += curvature.transpose(0, 2, 1)
    first = np.eye(p)[:, :, None] + 0.03 * rng.normal(size=(p, p, count))
    values = 0.3 * rng.normal(size=(p, count))
    roots, sizes = kernels.find_roots(values, first.reshape(p * p, -1), curvature.reshape(-1, p))
    last = first + curvature @ roots
    assert_allclose(values + np.einsum("ijn,jn->in", (first + last) / 2, roots), 0, atol=1e-10)
    assert_allclose(sizes, np.linalg.det(last.T), rtol=1e-5)

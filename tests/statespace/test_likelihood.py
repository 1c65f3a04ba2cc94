import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from statsmodels.tsa.statespace.initialization import Initialization

import dsge_ss as ds
from tests.statespace.cases import central_differences, filterpy_loglike, random_model

KINDS = {
    "square": {},
    "more shocks": {"extra_shocks": 2},
    "errors": {"errors": True},
    "gaps": {"gaps": True},
    "not invertible": {"invertible": False},
    "nonlinear": {"nonlinear": True},
    "burn": {"loglikelihood_burn": 4},
    "wide": {"initialization": "wide", "errors": True, "loglikelihood_burn": 2},
    "wide unit roots": {"initialization": "wide", "unit_roots": 1},
    "unit root": {"unit_roots": 1},
    "unit roots and gaps": {"unit_roots": 2, "gaps": True, "errors": True, "series": 3},
    "hidden unit roots": {"unit_roots": 3, "extra_shocks": 1},
    "diffuse burn": {"unit_roots": 2, "series": 3, "loglikelihood_burn": 1},
    "short": {"periods": 6},
}


def check_value_and_score(model):
    params = model.start_params.to_numpy()
    value = model.loglike(params)
    assert value == pytest.approx(model.filter(params).llf, rel=1e-8)
    if not model.ssm.initialization.known.diffuse.size:
        assert value == pytest.approx(filterpy_loglike(model, params), rel=1e-8)
    expected = central_differences(model.loglike, params)
    np.testing.assert_allclose(model.score(params), expected, rtol=1e-5, atol=2e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_value_and_score_of_each_kind(kind):
    check_value_and_score(random_model(1, **KINDS[kind]))


@settings(max_examples=30)
@given(
    seed=st.integers(0, 10_000),
    series=st.integers(1, 3),
    extra_shocks=st.integers(0, 2),
    errors=st.booleans(),
    gaps=st.booleans(),
    unit_roots=st.integers(0, 1),
    invertible=st.booleans(),
    nonlinear=st.booleans(),
    initialization=st.sampled_from(["auto", "wide"]),
    loglikelihood_burn=st.sampled_from([0, 3]),
)
def test_value_and_score_of_random_models(**options):
    options["nonlinear"] &= not options["unit_roots"]
    check_value_and_score(random_model(**options))


@pytest.mark.parametrize(
    ("kind", "uses_riccati"), [("square", False), ("errors", True), ("not invertible", True)]
)
def test_complete_samples_take_the_steady_state_filter(kind, uses_riccati):
    model = random_model(1, **KINDS[kind])
    run = model._likelihood._filter(model._solve(model.start_params.to_numpy()), keep=False)
    assert (run.has_tail, run.used_riccati) == (True, uses_riccati)


@pytest.mark.parametrize("scale", [1e-6, 1.0, 1e6])
def test_ar1_closed_form_at_any_scale(scale):
    simulated = scale * np.random.default_rng(0).standard_normal(60)
    spec = ds.Specification(["y = rho*y(-1) + e"], ["y"], {"e": scale}, {"rho": 0.8}, None, ["y"])
    expected = stats.norm.logpdf(simulated[0], 0, scale / 0.6)
    expected += stats.norm.logpdf(simulated[1:], 0.8 * simulated[:-1], scale).sum()
    model = ds.DSGE(simulated, spec)
    assert model.loglike({}) == pytest.approx(expected, rel=1e-12)
    assert model.filter({}).llf == pytest.approx(expected, rel=1e-10)


def test_model_without_states():
    simulated = np.random.default_rng(0).standard_normal(30)
    spec = ds.Specification(["y = m + e"], ["y"], {"e": 2.0}, {"m": 0.5}, observables=["y"])
    model = ds.DSGE(simulated, spec)
    assert model.loglike({}) == pytest.approx(stats.norm.logpdf(simulated, 0.5, 2).sum())
    check_value_and_score(model)


@pytest.mark.parametrize("level", [0.0, 1e6])
def test_local_linear_trend_equals_statsmodels(level):
    simulated = np.random.default_rng(0).standard_normal(80).cumsum().cumsum() / 10 + level
    spec = ds.Specification(
        ["y = y(-1) + slope(-1) + e", "slope = slope(-1) + u"],
        ["y", "slope"],
        {"e": 0.5, "u": 0.1},
        observables=["y"],
        measurement_errors={"y": 0.3},
    )
    stock = sm.tsa.UnobservedComponents(simulated, "lltrend", use_exact_diffuse=True)
    expected = stock.smooth([0.3**2, 0.5**2, 0.1**2])
    model = ds.DSGE(simulated, spec)
    results = model.smooth({})
    assert model.loglike({}) == pytest.approx(expected.llf, rel=1e-8)
    assert results.df_model == expected.df_model
    np.testing.assert_allclose(results.smoothed_variables.T, expected.smoothed_state, atol=1e-7)


def test_observation_trends():
    text = """var y; varexo e; parameters rho g; rho = 0.5; g = 0.2;
        model; y = rho*y(-1) + e; end; shocks; var e; stderr 1; end;
        varobs y; observation_trends; y(2*g); end;"""
    simulated = pd.Series(np.random.default_rng(0).standard_normal(40), name="y")
    trend = 0.4 * np.arange(1, 45)
    model = ds.DSGE(simulated + trend[:40], ds.parse_mod(text))
    plain = ds.DSGE(simulated, ds.parse_mod(text.split("observation_trends")[0]))
    assert model.loglike({}) == pytest.approx(plain.loglike({}))
    start = model.start_params.to_numpy()
    np.testing.assert_allclose(model.score(start), central_differences(model.loglike, start), 1e-6)
    results = model.smooth({})
    np.testing.assert_allclose(results.forecast(4), plain.smooth({}).forecast(4) + trend[40:])
    new = np.array([17.0, 16.0])
    assert results.extend(new).llf == pytest.approx(results.append(new).llf - results.llf)


def test_statsmodels_setters_reach_the_compiled_likelihood():
    model = random_model(2, errors=True)
    before = model.loglike({})
    model.loglikelihood_burn = 3
    assert before != model.loglike({}) == pytest.approx(model.filter({}).llf)
    model.initialize_known(np.full(model.k_states, 0.3), 2 * np.eye(model.k_states))
    check_value_and_score(model)
    assert model.filter({}).predicted_state[0, 0] == 0.3
    model.ssm.initialization = Initialization(model.k_states, "diffuse")
    check_value_and_score(model)
    model.initialize_stationary()
    model.loglikelihood_burn = 0
    assert model.loglike({}) == before


def test_no_solution_gives_minus_infinity_and_update_explains():
    model = random_model(1)
    assert model.loglike({"rho0": 1.5}) == -np.inf
    assert model.loglike({"stderr.e0": -1.0}) == -np.inf
    assert model.loglike({"corr.e0.e1": 1.2}) == -np.inf
    assert model.loglike({"rho0": np.nan}) == -np.inf
    assert np.isnan(model.score({"rho0": 1.5})).all()
    with pytest.raises(ds.errors.BlanchardKahnError):
        model.smooth({"rho0": 1.5})


def test_stationary_start_refuses_a_unit_root():
    model = random_model(1, unit_roots=1, initialization="stationary")
    assert model.loglike({}) == -np.inf
    with pytest.raises(ds.DSGEError, match="initialization='diffuse'"):
        model.smooth({})


def test_results_do_not_depend_on_the_order_of_calls():
    model = random_model(3, nonlinear=True)
    first = model.loglike({"m0": 1.1})
    model.loglike({"m0": 5.0, "rho0": 0.99})
    assert model.loglike({"m0": 1.1}) == first


def test_python_steady_state_function_has_a_gradient():
    def steady_state(p):
        return {"y": p["m"] ** 2, "scale": 2 * p["m"]}

    spec = ds.parse_mod(
        """var y; varexo e; parameters m rho scale; m = 1.5; rho = 0.5;
        model; log(y) = (1-rho)*2*log(m) + rho*log(y(-1)) + scale*e; end;
        shocks; var e; stderr 0.1; end; varobs y;""",
        steady_state=steady_state,
    )
    assert spec.solve().params["scale"] == 3
    check_value_and_score(ds.DSGE(spec.solve().simulate(40, rng=0), spec))


class TestStochasticSingularity:
    EQUATIONS = ["a = 0.5*a(-1) + e", "b = 0.3*b(-1) + u", "c = a + b(-1)", "d = v", "z = 0"]
    DATA = pd.DataFrame(np.random.default_rng(0).standard_normal((20, 5)), columns=list("abcdz"))

    def spec(self, observables, **errors):
        shocks = dict.fromkeys("euv", 1.0)
        spec = ds.Specification(self.EQUATIONS, list("abcdz"), shocks)
        return spec.with_observables(list(observables), errors)

    def test_names_the_tied_series_alone(self):
        with pytest.raises(ds.errors.StochasticSingularityError, match="ties a, b, c together"):
            ds.DSGE(self.DATA, self.spec("abcd"))

    def test_is_found_with_enough_shocks(self):
        with pytest.raises(ds.errors.StochasticSingularityError, match="3 active shocks"):
            ds.DSGE(self.DATA, self.spec("abc"))

    def test_names_a_constant_series(self):
        with pytest.raises(ds.errors.StochasticSingularityError, match="no shock moves z"):
            ds.DSGE(self.DATA, self.spec("az"))

    def test_a_measurement_error_or_an_empty_series_cures_it(self):
        cured = ds.DSGE(self.DATA, self.spec("abc", c=0.1))
        assert np.isfinite(cured.loglike({}))
        assert np.isfinite(ds.DSGE(self.DATA.assign(c=np.nan), self.spec("abc")).loglike({}))
        with pytest.raises(ds.errors.StochasticSingularityError):
            cured.loglike({"stderr.c": 0.0})


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "options",
    [
        {"extra_shocks": 1},
        {"errors": True, "loglikelihood_burn": 2},
        {"extra_shocks": 2, "unit_roots": 3, "initialization": "wide"},
    ],
)
def test_large_models_take_the_backward_filter(seed, options):
    model = random_model(seed, series=11, periods=20, **options)
    start = model.start_params.to_numpy()
    solved = model._solve(start)
    assert model._likelihood._filter(solved, keep=False).used_backward
    assert model.loglike(start) == pytest.approx(filterpy_loglike(model, start), rel=1e-10)


def hidden_levels(seed, unit):
    """Growth rates of 12 series, with their levels as states, and a lag chain in `unit`."""
    rng = np.random.default_rng(seed)
    equations = ["a = 0.5*a(-1) + ea", f"late = {unit:e}*a(-3)", "b = 0.9*b(-1) + eb"]
    for i in range(12):
        rho, ma, pull, push = rng.uniform(0.1, 0.6, 4)
        driven = f"{rho}*u{i}(-1) + {pull}*late(-2)/{unit:e} + {push}*b"
        equations += [f"u{i} = {driven} + e{i} + {ma}*e{i}(-1)", f"x{i} = x{i}(-1) + u{i}"]
        equations.append(f"y{i} = x{i} - x{i}(-1)")
    variables = ["a", "late", "b", *(f"{letter}{i}" for i in range(12) for letter in "uxy")]
    shocks = dict.fromkeys(["ea", "eb", *(f"e{i}" for i in range(12))], 1.0)
    spec = ds.Specification(equations, variables, shocks, observables=variables[5::3])
    simulated = spec.solve().simulate(30, rng=rng)[list(spec.observables)]
    return ds.DSGE(simulated, spec)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_backward_filter_keeps_states_that_show_late_in_any_units(unit):
    plain, scaled = hidden_levels(0, 1.0), hidden_levels(0, unit)
    run = scaled._likelihood._filter(scaled._solve(scaled.start_params.to_numpy()), keep=False)
    assert run.used_backward
    assert run.llf == pytest.approx(plain.filter({}).llf, rel=1e-10)


def test_backward_filter_gives_way_when_the_model_is_far_from_invertible():
    model = random_model(0, series=11, extra_shocks=1, periods=38, invertible=False)
    start = model.start_params.to_numpy()
    assert not model._likelihood._filter(model._solve(start), keep=False).used_backward
    assert model.loglike(start) == pytest.approx(filterpy_loglike(model, start), rel=1e-10)

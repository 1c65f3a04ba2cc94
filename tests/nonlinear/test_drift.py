import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dsge_ss as ds

nl = ds.nonlinear
TEXT = """
    var y x; varexo e; parameters a rho b twice; a = 2; rho = 0.5; b = 0.3; twice = 2*b;
    model; # level = a^2; x = rho*x(-1) + e; y = level*exp(x) + twice; end;
    steady_state_model; x = 0; y = a^2 + twice; end;
    shocks; var e; stderr 0.1; end;
    varobs y; observation_trends; y (a/100); end;
    estimated_params; a, 2.1, 1, 3, normal_pdf, 2, 0.2; rho, beta_pdf, 0.5, 0.1; end;
"""


def steady_state(params):
    return {"x": 0.0, "y": params["a"] ** 2}


def test_the_parameter_becomes_a_state_and_its_mean_takes_its_place():
    old = ds.parse_mod(TEXT)
    spec = nl.with_drift(old, {"a": (0.9, 0.05)})
    assert spec.variables == ["y", "x", "a"] and spec.shocks == ["e", "xi_a"]
    assert spec.params[["a_ss", "rho_a", "stderr.xi_a"]].tolist() == [2, 0.9, 0.05]
    assert spec.priors == {"a_ss": old.priors["a"], "rho": old.priors["rho"]}
    assert ds.parse_mod(spec.to_mod()) == spec == pickle.loads(pickle.dumps(spec))
    solution = spec.with_params({"a_ss": 3}).solve(order=2)
    assert solution.steady_state.tolist() == pytest.approx([9.6, 0, 3])
    assert_allclose(solution.irf(2, "unit")["xi_a", "y"], [6, 5.4])
    assert solution.quadratic_terms.loc["y", ("xi_a", "xi_a")] == pytest.approx(1)


def test_drift_of_size_zero_leaves_the_likelihood_alone():
    old = ds.parse_mod(TEXT)
    data = old.solve().simulate(20, rng=1)
    fixed, drifting = ds.DSGE(data, old), ds.DSGE(data, nl.with_drift(old, {"a": (0.9, 0)}))
    assert drifting.start_params.to_dict() == {"a_ss": 2.1, "rho": 0.5}
    assert drifting.loglike([2.2, 0.4]) == pytest.approx(fixed.loglike([2.2, 0.4]))


@pytest.mark.parametrize("how", [{"steady_state": steady_state}, {"initial_values": {"y": 1}}])
def test_other_kinds_of_steady_state(how):
    spec = ds.Specification(
        ["x = 0.5*x(-1) + e", "y = a^2*exp(x)"], "y x", {"e": 1}, {"a": 2}, **how
    )
    spec = pickle.loads(pickle.dumps(nl.with_drift(spec, {"a": (0.9, 0.1)})))
    assert spec.with_params({"a_ss": 3}).solve().steady_state.tolist() == pytest.approx([9, 0, 3])


def test_a_parameter_that_the_steady_state_sets_and_names_that_are_taken():
    spec = ds.parse_mod("""
        var y; varexo xi_g; parameters g rho_g; rho_g = 0.5;
        model; y = g*y(-1)^rho_g*exp(xi_g); end;
        steady_state_model; g_ss = 4; y = g_ss; g = y^(1 - rho_g); end;
        shocks; var xi_g; stderr 0.1; end;
    """)
    spec = nl.with_drift(spec, {"g": (0.8, 0.1), "rho_g": (0.7, 0.1)})
    solution = spec.solve()
    assert solution.steady_state.to_dict() == pytest.approx({"y": 4, "g": 2, "rho_g": 0.5})
    assert solution.params[["g_ss_drift", "rho_g_drift", "rho_rho_g"]].tolist() == [2, 0.8, 0.7]
    assert spec.shocks == ["xi_g", "xi_g_drift", "xi_rho_g"]


@pytest.mark.parametrize(
    ("drift", "message"),
    [
        ({}, "not empty"),
        ({"rh": (0.9, 0.1)}, "Did you mean 'rho'"),
        ({"a": 0.9}, r"\(persistence, std\)"),
        ({"a": (1.1, 0.1)}, "between -1 and 1"),
        ({"a": (0.9, -0.1)}, "not negative"),
        ({"a": (0.9, np.nan)}, "finite"),
        ({"b": (0.9, 0.1)}, "No equation uses b"),
        ({"stderr.e": (0.9, 0.1)}, "volatility"),
    ],
)
def test_bad_drift(drift, message):
    with pytest.raises(ds.DSGEError, match=message):
        nl.with_drift(ds.parse_mod(TEXT), drift)


def simulated(spec, periods, seed):
    """A model on simulated data, and the true paths."""
    rng = np.random.default_rng(seed)
    truth = spec.solve(order=2).simulate(periods, rng=rng)
    truth.index = pd.period_range("1990Q1", periods=periods, freq="Q")
    data = truth[list(spec.observables)]
    return ds.DSGE(data + 0.01 * rng.standard_normal(data.shape), spec), truth


@pytest.fixture(scope="module")
def economy():
    spec = ds.Specification(
        ["log(y) = rho*log(y(-1)) + e", "m = share*y^(1 + tiny)*exp(u)"],
        "y m",
        {"e": 0.1, "u": 0.05},
        {"rho": 0.7, "share": 0.5, "tiny": 0.0},
        observables="y m",
        measurement_errors={"y": 0.01, "m": 0.01},
        steady_state={"y": 1, "m": "share"},
    )
    return simulated(nl.with_drift(spec, {"share": (0.95, 0.02), "tiny": (0.5, 0.001)}), 60, 1)


@pytest.mark.parametrize(("order", "smoothed"), [(1, None), (1, False), (2, None), (2, True)])
def test_a_known_path_is_recovered_and_a_hidden_one_is_flagged(economy, order, smoothed):
    model, truth = economy
    with pytest.warns(ds.DSGEWarning) as caught:
        paths = nl.trace_drift(model, None, order, 2000, 1, reruns=3, smoothed=smoothed)
    assert paths.mean["share"].corr(truth["share"]) > 0.85
    band = paths.conf_int(0.1)["share"]
    assert truth["share"].between(band["lower"], band["upper"]).mean() > 0.75
    assert paths.information["share"] > 0.85
    messages = " ".join(str(warning.message) for warning in caught)
    if order == 1:
        assert "tiny has no first-order effect" in messages and paths.mean["tiny"].isna().all()
    else:
        assert paths.uninformed == paths.noisy == ["tiny"]
        assert "almost no information" in messages and "Monte Carlo" in messages
    assert len(paths.plot().axes) == 2 and "share" in repr(paths)


@pytest.mark.filterwarnings("ignore::dsge_ss.DSGEWarning")
def test_correlations_pair_the_parameter_at_t_with_the_series_at_t_plus_j(economy):
    model, _ = economy
    paths = nl.trace_drift(model, order=1)
    path, m = paths.mean["share"].to_numpy(), model.endog[:, 1]
    table = paths.correlations(3)
    assert table.loc[("share", "m"), 2] == pytest.approx(np.corrcoef(path[:-2], m[2:])[0, 1])
    changes = paths.correlations(1, differences=True).loc[("share", "m"), -1]
    assert changes == pytest.approx(np.corrcoef(path[2:], np.diff(m)[:-1])[0, 1])
    assert len(table.plot().axes) == 2
    with pytest.raises(ds.DSGEError, match="too many"):
        paths.correlations(60)


def test_drift_in_a_linearised_model_is_explained_and_seen_at_order_two():
    spec = ds.Specification(
        ["x = e", "y = slope*x + u"],
        "x y",
        {"e": 1.0, "u": 0.1},
        {"slope": 1.0},
        observables="x y",
        measurement_errors={"x": 0.01, "y": 0.01},
    )
    with pytest.raises(ds.DSGEError, match="No parameter of this model drifts"):
        nl.trace_drift(simulated(spec, 5, 1)[0])
    with pytest.warns(ds.DSGEWarning, match="slope has no first-order effect"):
        spec = nl.with_drift(spec, {"slope": (0.95, 0.1)})
    model, truth = simulated(spec, 50, 2)
    with pytest.raises(ds.errors.ModelError, match="no first-order effect.*order=2"):
        nl.trace_drift(model, order=1)
    paths = nl.trace_drift(model, particles=3000, rng=1, reruns=2)
    assert paths.mean["slope"].corr(truth["slope"]) > 0.8

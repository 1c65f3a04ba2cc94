import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats
from statsmodels.tsa.vector_ar.var_model import var_acf

import dsge_ss as ds
from dsge_ss.errors import ArgumentError, DataError
from dsge_ss.statespace.differences import jacobian
from dsge_ss.var import dsge_var
from dsge_ss.var.dummy_likelihood import Design, DummyLikelihood
from tests.var import cases, make_dynare_dsge_var

DYNARE = json.loads(Path(__file__).with_name("dynare_dsge_var.json").read_text())
models = cache(make_dynare_dsge_var.models)


@pytest.mark.parametrize("name", ["small", "new_keynesian", "smets_wouters"])
def test_likelihood_is_dynares(name):
    model, lags = models()[name]
    res = model.filter(model.start_params, cov_type="none")
    found = dsge_var(res, lags, map(float, DYNARE[name]), reestimate=False, like_dynare=True)
    assert_allclose(found.densities["log_likelihood"], list(DYNARE[name].values()), rtol=1e-10)


def test_mode_and_marginal_density_are_dynares():
    found = dsge_var(models()["small"][0].fit(), 2, 0.8, like_dynare=True)
    expected, row = DYNARE["small_mode"], found.densities.loc[0.8]
    assert_allclose(row["log_posterior"], expected["log_posterior"], atol=1e-6)
    assert_allclose(row["log_marginal_density"], expected["laplace"], atol=1e-3)
    assert_allclose(found.params.loc[0.8, "rho"], expected["rho"], atol=1e-4)


def test_density_is_the_product_of_predictive_densities():
    spec = cases.var_spec(measurement_errors={"y": 0.5})
    data = cases.simulated(spec, 41).to_numpy()
    now, lagged = var_acf(cases.SLOPES[None], cases.IMPACT @ cases.IMPACT.T, 1)
    now = now + np.diag([0, 0.25])
    moments = np.eye(5)
    moments[1:, 1:] = np.block([[now, lagged.T], [lagged, now]])
    moments, freedom, expected = 0.7 * 40 * moments, 0.7 * 40 - 3 - 1, 0.0
    for row in np.column_stack([np.ones(40), data[:-1], data[1:]]):
        x, inverse = row[:3], np.linalg.inv(moments[:3, :3])
        slopes = inverse @ moments[:3, 3:]
        scale = (moments[3:, 3:] - moments[3:, :3] @ slopes) * (1 + x @ inverse @ x) / freedom
        expected += stats.multivariate_t(x @ slopes, scale, freedom).logpdf(row[3:])
        moments, freedom = moments + np.outer(row, row), freedom + 1
    found = dsge_var(cases.calibrated(spec, data), 1, 0.7)
    assert_allclose(found.densities["log_marginal_density"], expected, rtol=1e-11)
    assert "conditional on the model's parameters" in repr(found)


def test_infinite_weight_gives_the_likelihood_of_a_model_that_is_a_var():
    res = cases.calibrated(cases.var_spec(), loglikelihood_burn=5)
    densities = dsge_var(res, 2, [1e6, np.inf]).densities["log_likelihood"]
    assert_allclose(densities[np.inf], res.llf, rtol=1e-11)
    assert_allclose(densities[1e6], res.llf, atol=1e-3)


@pytest.mark.parametrize("weight", [0.6, np.inf])
@pytest.mark.parametrize("case", ["errors", "trend", "unit root", "some series", "steady state"])
def test_gradient(case, weight):
    spec, data = {
        "errors": (cases.var_spec(measurement_errors={"y": 0.5}), None),
        "trend": cases.trending(),
        "unit root": (cases.unit_root_spec(["dy", "c"]), None),
        "some series": (cases.unit_root_spec(["y", "c"]), None),
        "steady state": (ds.models.NewKeynesian.specification(), None),
    }[case]
    model = cases.calibrated(spec, data).model
    columns = np.arange(case == "some series", model.k_endog)
    likelihood = DummyLikelihood(model._likelihood, Design(columns, np.r_[3:99], 3, 1, 96), weight)
    values = spec._values()
    numerical = jacobian(lambda near: likelihood.value(likelihood.solve(near, True)), values)[0]
    exact = likelihood.value_and_gradient(likelihood.solve(values, True))[1]
    assert_allclose(exact, numerical, rtol=1e-4, atol=1e-4)


@pytest.mark.filterwarnings("ignore::dsge_ss.DSGEWarning")
@pytest.mark.parametrize(("upper", "error"), [(0.95, 0.02), (0.4, 0.15)])
def test_marginal_density_is_near_the_integral_also_on_a_bound(upper, error):
    priors = {"a": ds.priors.Uniform(support=(0, upper)), "b": ds.priors.Normal(0.4, 0.1)}
    model = ds.DSGE(cases.simulated(cases.var_spec()), cases.var_spec(priors=priors))
    with model.fix_params({"b": 0.35}):
        res = model.fit()
    found = dsge_var(res, 1, 2.0, constant=False)
    assert found.params.loc[2.0, "b"] == 0.35
    assert any("on a bound in a" in note for note in found.notes) == (upper == 0.4)
    likelihood = DummyLikelihood(model._likelihood, Design(np.r_[:2], np.r_[1:120], 1, 0, 119), 2)
    points = [model._parameters.expand([a, 0.35]) for a in (np.arange(200) + 0.5) * upper / 200]
    densities = [likelihood.value(likelihood.solve(point, True)) for point in points]
    integral = special.logsumexp(densities) - np.log(200)
    assert_allclose(found.densities["log_marginal_density"], integral, atol=error)


def test_a_right_model_gets_more_weight_than_a_wrong_one():
    spec = cases.var_spec()
    wrong = cases.calibrated(spec.with_params({"b": -0.6}), cases.simulated(spec))
    assert dsge_var(cases.calibrated(spec)).best >= 5 > 0.2 >= dsge_var(wrong).best


@pytest.mark.slow
def test_default_grid_on_real_data():
    found = dsge_var(cases.new_keynesian(), 2)
    assert np.isfinite(found.densities).all(axis=None)
    assert found.densities.index[0] == 10 / 78 < found.best < np.inf


def test_refusals():
    res = cases.calibrated(cases.var_spec())
    with pytest.raises(ArgumentError, match="the least is 0.0949"):
        dsge_var(res, weights=[0.05])
    with pytest.raises(ArgumentError, match="without a prior cannot be integrated out: a, b"):
        dsge_var(res, reestimate=True)
    with pytest.raises(DataError, match="Too few observations"):
        dsge_var(cases.slanicay())
    with pytest.raises(DataError, match="unit root"):
        dsge_var(cases.calibrated(cases.unit_root_spec(["y", "c"])))

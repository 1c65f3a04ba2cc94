import pickle

import numpy as np
import pytest

import dsge_ss as ds
from tests.statespace.test_fit import AR, SIMULATED


class FromText(ds.DSGE):
    equations = """
        @#ifndef lag
        @#define lag = 1
        @#endif
        var y; varexo e; parameters rho; rho = 0.9;
        model; y = rho*y(-@{lag}) + e; end;
        shocks; var e; stderr 0.5; end; varobs y;
    """


class FromLists(ds.DSGE):
    equations = ["y = rho*y(-1) + e"]
    variables = ["y"]
    shocks = {"e": 0.5}
    params = {"rho": 0.9}


class OwnConstructor(ds.DSGE):
    def __init__(self, endog, label):
        super().__init__(endog, AR, loglikelihood_burn=1)
        self.label = label


class OwnUpdate(FromText):
    def update(self, params, **kwargs):
        params = super().update(params, **kwargs)
        self["obs_intercept"] = np.array([5.0])
        return params


class OwnPrior(FromText):
    def log_prior(self, params):
        return float(ds.priors.Normal(0.2, 0.01).logpdf(params[0]))


class OwnTransform(FromText):
    def transform_params(self, unconstrained):
        return np.array([0.5 * np.tanh(unconstrained[0]), unconstrained[1] ** 2])

    def untransform_params(self, constrained):
        return np.array([np.arctanh(2 * constrained[0]), constrained[1] ** 0.5])


@pytest.fixture(scope="module")
def expected():
    return ds.DSGE(SIMULATED, AR).fit()


@pytest.mark.parametrize("cls", [FromText, FromLists])
def test_equations_as_a_class_attribute(cls, expected):
    results = cls(SIMULATED).fit()
    np.testing.assert_allclose(results.params, expected.params)
    assert cls.__name__ in str(results.summary())
    assert type(pickle.loads(pickle.dumps(results)).model) is cls


def test_variants_are_macro_variables():
    assert FromText.specification(lag=2).solve().irf(2).loc[2, ("e", "y")] == 0
    assert FromText(SIMULATED, lag=2).k_states == 3


def test_own_constructor_survives_cloning_and_pickling():
    results = OwnConstructor(SIMULATED[:100], "mine").smooth({})
    for other in (results.append(SIMULATED[100:]), pickle.loads(pickle.dumps(results))):
        assert (other.model.label, other.model.loglikelihood_burn) == ("mine", 1)


def test_own_update_is_not_bypassed_by_the_compiled_path(expected):
    results = OwnUpdate(SIMULATED + 5).fit()
    np.testing.assert_allclose(results.params, expected.params, rtol=1e-5)
    np.testing.assert_allclose(results.bse, expected.bse, rtol=1e-2)


def test_own_prior_is_used():
    spec = AR.with_estimated("rho stderr.e").with_priors({"rho": ds.priors.Normal(0.2, 0.01)})
    np.testing.assert_allclose(
        OwnPrior(SIMULATED).fit().params, ds.DSGE(SIMULATED, spec).fit().params, 1e-5
    )


def test_own_transformation_is_used():
    with pytest.warns(ds.DSGEWarning, match="did not converge"):
        assert OwnTransform(SIMULATED).fit([0.1, 1]).params["rho"] <= 0.5

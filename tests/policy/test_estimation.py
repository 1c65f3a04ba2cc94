import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dsge_ss as ds
from tests.policy.cases import model, planned, simulated, textbook
from tests.policy.test_reference_numbers import rotemberg_steady_state

REGIMES = ["commitment", "discretion"]


def assert_exact_gradient(spec, observables, tolerance=2e-6):
    errors = {name: spec.solve().irf(1).abs().max().max() / 5 for name in observables.split()}
    mod = simulated(spec.with_observables(observables, errors), 30)
    point = spec.params.reindex(mod.param_names).fillna(0.01 + min(errors.values())).to_numpy()
    steps = 1e-5 * np.maximum(np.abs(point), 1e-2)

    def slope(step):
        near, far = (mod.loglike(point + h) - mod.loglike(point - h) for h in (step, 2 * step))
        return (8 * near - far) / (12 * step.sum())

    slopes = np.array([slope(step) for step in np.diag(steps)])
    assert_allclose(mod.score(point), slopes, tolerance, tolerance)


@pytest.mark.parametrize("regime", REGIMES)
def test_gradient_with_targets_lags_and_cross_terms(regime):
    loss = "(pi - goal)^2 + mu*(y - 2*goal)^2 + nu*(r - r(-1))^2 + cross*pi*y + cross*r(+1)^2"
    options = {"params": {"goal": 0.5, "cross": 0.1}, "drop": "Taylor rule"}
    assert_exact_gradient(planned(regime, model("hybrid"), loss, **options), "pi y r")


@pytest.mark.parametrize("regime", REGIMES)
def test_gradient_of_remo_vasicek(regime):
    spec = ds.models.RemoVasicek.specification(policy=regime)
    spec = spec.with_estimated(["beta", "h", "theta_H", "b2", "rho_a", "mu_y", "mu_r"])
    assert_exact_gradient(spec, "pi y r q")


@pytest.mark.parametrize(
    ("stem", "defines", "observables"),
    [
        ("rotemberg", {}, "c R"),
        ("rotemberg", {"guesses_only": 1}, "c MULT_2"),
        ("taxation", {}, "c tax"),
        ("levels", {}, "Y R"),
        ("long_lags", {}, "pi r"),
        ("long_lags", {"discretion": 1}, "p r"),
    ],
)
def test_gradient_of_files(stem, defines, observables):
    assert_exact_gradient(model(stem, **defines), observables, 2e-5)


def test_gradient_through_a_steady_state_function():
    text = model("rotemberg", guesses_only=1).to_mod()
    assert_exact_gradient(ds.parse_mod(text, steady_state=rotemberg_steady_state), "c R", 1e-4)


@pytest.mark.parametrize("regime", REGIMES)
def test_weights_are_recovered_from_simulated_data(regime):
    truth = model("hybrid", policy=regime).with_observables("pi r")
    data = truth.solve().simulate(1500, rng=3)[["pi", "r"]].reset_index(drop=True)
    free = {"mu": (0, None), "nu": (0, None), "rho_u": (0, 0.99), "stderr.e_u": (0, None)}
    res = ds.DSGE(data, truth.with_params({"mu": 1.0, "nu": 0.6}).with_estimated(free)).fit()
    for name in ("mu", "nu"):
        assert abs(res.params[name] - truth.params[name]) < 3 * res.bse[name]
        assert res.bse[name] < 0.25 * truth.params[name]
    assert res.llf == pytest.approx(res.model.loglike(res.params), abs=1e-6)
    assert res.smoothed_shocks.shape == (1500, 2)
    assert pickle.loads(pickle.dumps(res)).llf == pytest.approx(res.llf)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The chains have not converged")
@pytest.mark.parametrize("regime", REGIMES)
def test_weights_can_be_sampled(regime):
    spec = model("hybrid", policy=regime).with_observables("pi r")
    mod = simulated(spec.with_priors({"mu": ds.priors.Gamma(0.6, 0.3)}), 400)
    summary = ds.bayes.sample(mod, draws=300, chains=1, method="nuts", rng=1).summary()
    assert abs(summary.loc["mu", "mean"] - 0.4) < 3 * summary.loc["mu", "sd"] < 0.45


@pytest.mark.parametrize("regime", REGIMES)
def test_a_negative_weight_has_no_likelihood(regime):
    mod = simulated(planned(regime).with_observables("pi").with_estimated(["mu"]), 20)
    assert np.isfinite(mod.loglike([0.3]))
    assert mod.loglike([-0.5]) == mod.loglike([-50.0]) == -np.inf


@pytest.mark.parametrize("regime", REGIMES)
def test_dropping_a_rule_and_pickling(regime):
    full = ds.models.NewKeynesian.specification()
    loss = "pi^2 + mu*(y - g)^2 + beta*(R - R(-1) + e_g)^2"
    spec = planned(regime, full, loss, "R", params={"mu": 0.5}, drop="policy rule")
    assert spec.shocks == ["e_g", "e_z"]
    assert not {"psi_1", "rho_R", "stderr.e_R"} & {*spec.priors, *spec.params.index}
    assert spec == planned(regime, full, loss, "R", params={"mu": 0.5}, drop=3)
    assert spec.solve().steady_state["infl"] == pytest.approx(full.params["pi_A"])
    copy = pickle.loads(pickle.dumps(spec))
    assert copy == spec
    assert_allclose(copy.solve().irf(4), spec.solve().irf(4))


def test_multipliers_are_variables_like_any_other():
    spec = planned("commitment").with_observables(["MULT_1"], {"MULT_1": 0.1})
    spec = spec.with_priors({"stderr.MULT_1": ds.priors.Gamma(0.1, 0.05)})
    assert pickle.loads(pickle.dumps(spec)) == spec
    res = simulated(spec, 40).fit()
    assert "MULT_1" in res.states.smoothed
    std = spec.solve().moments().std["MULT_1"]
    assert ds.policy.expected_loss(spec, "MULT_1^2")["per_period"] == pytest.approx(std**2)


def test_multipliers_avoid_names_in_use():
    assert planned("commitment", textbook(MULT_2=1.0)).variables[-1] == "MULT__3"

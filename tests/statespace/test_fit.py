import signal
import warnings

import numpy as np
import pytest
from scipy import stats

import dsge_ss as ds
from dsge_ss.statespace.fitting import STOCK_METHODS
from tests.solvers.textbook import NEW_KEYNESIAN

pytestmark = pytest.mark.filterwarnings("error::dsge_ss.DSGEWarning")

AR = ds.Specification(["y = rho*y(-1) + e"], "y", {"e": 0.5}, {"rho": 0.9}, observables="y")
SIMULATED = AR.solve().simulate(200, rng=0)
MEAN = ds.Specification(["y = a + b + e"], "y", {"e": 1}, {"a": 0, "b": 0}, observables="y")


def fit_with_warning(model, message, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        results = model.fit(**options)
    assert any(message in str(warning.message) for warning in caught)
    return results


def test_conjugate_normal_mode_and_marginal_density():
    model = ds.DSGE(SIMULATED, MEAN.with_priors({"a": ds.priors.Normal(1, 0.1)}))
    results, y = model.fit(), SIMULATED["y"].to_numpy()
    assert results.params["a"] == pytest.approx((y.sum() + 100) / 300, abs=1e-7)
    assert results.bse["a"] == pytest.approx(300**-0.5)
    exact = stats.multivariate_normal.logpdf(y, np.ones(200), np.eye(200) + 0.01)
    assert results.log_marginal_density == pytest.approx(exact, abs=1e-6)
    assert results.log_posterior == pytest.approx(results.llf + model.log_prior(results.params))
    assert "Posterior mode" in str(results.summary()) and "Normal(1, 0.1)" in str(results.summary())

    likelihood_only = model.fit(prior=False)
    assert likelihood_only.params["a"] == pytest.approx(y.mean(), abs=1e-7)
    assert "Maximum likelihood" in str(likelihood_only.summary())
    assert np.isnan(likelihood_only.log_marginal_density)


@pytest.mark.parametrize("method", STOCK_METHODS)
def test_statsmodels_optimisers_reach_the_same_optimum(method):
    model = ds.DSGE(SIMULATED, AR)
    options = {"niter": 2, "seed": 0} if method == "basinhopping" else {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        results = model.fit(method=method, **options)
    assert results.llf == pytest.approx(model.fit().llf, abs=1e-3)


@pytest.mark.parametrize("start", [[-0.99, 50.0], [0.99999, 1e-3], [0.0, 0.0]])
def test_poor_starts(start):
    model = ds.DSGE(SIMULATED, AR)
    assert model.fit(start).llf == pytest.approx(model.fit().llf, abs=1e-6)


def test_start_without_a_solution():
    model = ds.DSGE(SIMULATED, AR)
    results = fit_with_warning(model, "starts at the calibration", start_params={"rho": 2})
    assert results.llf == pytest.approx(model.fit().llf, abs=1e-6)


def test_model_that_never_solves_gets_its_diagnosis():
    spec = ds.parse_mod(NEW_KEYNESIAN).with_params({"phi_pi": 0.5}).with_estimated(["stderr.e"])
    with pytest.raises(ds.errors.BlanchardKahnError, match="phi_pi"):
        ds.DSGE(SIMULATED.rename(columns={"y": "x"}), spec).fit()


def test_estimate_on_a_bound():
    results = fit_with_warning(
        ds.DSGE(SIMULATED, AR.with_estimated({"rho": (0, 0.5), "stderr.e": (0, 9)})),
        "On a bound: rho.",
    )
    assert results.params["rho"] == pytest.approx(0.5, abs=1e-6)
    assert results.mle_retvals["converged"] and results.mle_retvals["on_bound"] == ["rho"]
    assert np.isnan(results.bse["rho"]) and results.bse["stderr.e"] > 0
    assert "On a bound: rho" in str(results.summary())


def test_measurement_error_that_vanishes():
    smooth = SIMULATED.rolling(3).mean().dropna()
    results = fit_with_warning(
        ds.DSGE(smooth, AR.with_observables("y", {"y": 0.1})), "On a bound: stderr.y"
    )
    assert results.mle_retvals["converged"]


def test_unidentified_parameters_are_named_and_the_rest_keep_standard_errors():
    results = fit_with_warning(ds.DSGE(SIMULATED, MEAN), "not positive definite in a, b:")
    assert results.mle_retvals["flat"] == ["a", "b"]
    assert results.bse["stderr.e"] == pytest.approx(results.params["stderr.e"] / 20, rel=1e-4)
    assert results.bse[["a", "b"]].isna().all()


def test_too_few_iterations_is_not_convergence():
    results = fit_with_warning(ds.DSGE(SIMULATED, AR), "maxiter=1", start_params=[0, 3], maxiter=1)
    assert not results.mle_retvals["converged"]
    assert "NO" in str(results.summary())


def test_optimum_beyond_the_edge_of_determinacy():
    spec = ds.parse_mod(NEW_KEYNESIAN).with_observables("pi")
    simulated = 4 * spec.solve().simulate(100, rng=0)
    model = ds.DSGE(simulated, spec.with_estimated(["phi_pi"]))
    results = fit_with_warning(model, "unique stable solution, in phi_pi")
    assert results.params["phi_pi"] == pytest.approx(1, abs=1e-3)
    assert not results.mle_retvals["converged"]
    slices = results.mode_check().loc["phi_pi", "log likelihood"]
    assert slices[slices.index < 1].isna().all() and slices.idxmax() == results.params["phi_pi"]
    assert "no solution" in [text.get_text() for text in results.plot_mode_check().legends[0].texts]


def test_saddle_at_the_start_is_left():
    spec = ds.Specification(
        ["y = a^2 + e"], "y", {"e": 1}, {"a": 0}, observables="y", estimated=["a"]
    )
    assert abs(
        ds.DSGE(SIMULATED * 0 + 4 + np.resize([1, -1], (200, 1)), spec).fit().params["a"]
    ) == pytest.approx(2)


def test_more_starts_find_the_higher_mode():
    prior = {"a": ds.priors.Normal(1, 2)}
    spec = ds.Specification(["y = a^2 + e"], "y", {"e": 1}, {"a": 0}, prior, "y")
    model = ds.DSGE(SIMULATED + 4, spec)
    assert model.fit([-2.0]).params["a"] < 0
    results = model.fit([-2.0], starts=4, rng=0)
    assert results.params["a"] > 0
    assert results.params.equals(model.fit([-2.0], starts=4, rng=0, return_params=True))


def test_low_memory():
    model = ds.DSGE(SIMULATED, AR)
    results = model.fit(low_memory=True)
    assert results.smoothed_state is None
    np.testing.assert_allclose(results.forecast(2), model.fit().forecast(2))
    assert "rho" in str(results.summary())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"prior": True}, "no priors"),
        ({"method": "newtons"}, "method must be one of"),
        ({"pgtol": 1e-9}, "fit\\(\\) got pgtol"),
        ({"start_params": [0.5, -1]}, "start of stderr.e, -1, is outside"),
        ({"cov_type": "hessian"}, "cov_type must be one of"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ds.DSGEError, match=message):
        ds.DSGE(SIMULATED, AR).fit(**options)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs POSIX timers")
def test_an_interrupt_stays_an_interrupt_wherever_it_lands():
    model = ds.DSGE(SIMULATED, AR)
    model.fit()
    earlier = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        for trial in range(30):

            def arm(_, delay=1e-4 + trial * 2e-5):
                if signal.getitimer(signal.ITIMER_REAL)[0] == 0:
                    signal.setitimer(signal.ITIMER_REAL, delay)

            with pytest.raises(KeyboardInterrupt):
                model.fit(starts=30, rng=0, callback=arm)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, earlier)

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

import dsge_ss as ds
from dsge_ss.bayes import diagnostics
from dsge_ss.errors import ArgumentError, DataError
from dsge_ss.plots.posterior import smoothed_density
from dsge_ss.priors import Normal
from tests.bayes import cases

NAMES = pd.Index(["a"])


def autoregression(chains, draws, rho=0.8, seed=0, parameters=1):
    noise = np.random.default_rng(seed).standard_normal((chains, draws, parameters))
    return signal.lfilter([1.0], [1.0, -rho], noise, axis=1)


def test_summary(post, model):
    table, draws = post.summary(0.8), post.draws
    assert draws.index.names == ["chain", "draw"] and draws.shape == (1200, 2)
    assert table.loc["rho", ["prior", "prior_mean", "prior_sd"]].tolist() == ["Normal", 0.7, 0.4]
    np.testing.assert_allclose(table["mode"], model.fit().params, rtol=1e-5)
    np.testing.assert_allclose(table[["mean", "sd"]].T, draws.agg(["mean", "std"]))
    inside = (draws >= table["hpd_lower"]) & (draws <= table["hpd_upper"])
    np.testing.assert_allclose(inside.mean(), 0.8, atol=0.01)
    equal_tails = draws.quantile(0.9) - draws.quantile(0.1)
    assert (table["hpd_upper"] - table["hpd_lower"] < equal_tails).all()


def test_pickle(post):
    copy = pickle.loads(pickle.dumps(post))
    assert copy.summary().equals(post.summary())
    assert copy.log_marginal_density() == post.log_marginal_density()


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_to_arviz(post):
    arviz = pytest.importorskip("arviz")
    converted = post.to_arviz()
    np.testing.assert_array_equal(converted.posterior["rho"], post.draws["rho"].unstack())
    np.testing.assert_array_equal(converted.observed_data["y"], cases.AR_DATA)
    assert converted.sample_stats["diverging"].dtype == bool
    for column, function in (("r_hat", arviz.rhat), ("ess_bulk", arviz.ess)):
        assert float(function(converted)["rho"]) == pytest.approx(post.summary().loc["rho", column])


def test_numerical_standard_error_is_dynares():
    reference = json.loads(Path(__file__).with_name("geweke.json").read_text())
    t = np.arange(1, 1031)
    chain = (np.sin(t / 7) + np.cos(t**2) + t / 900)[:, None]
    assert diagnostics.numerical_variance(chain)[0] ** 0.5 == pytest.approx(reference["nse"], 1e-10)


def test_geweke_tests_have_their_size_and_power():
    values, names = autoregression(2, 4000, 0.5, parameters=400), pd.RangeIndex(400)
    table = diagnostics.classical_table(values, names)
    assert table["nse"].mean() == pytest.approx(2 / 8000**0.5, rel=0.06)
    for column in ("p_value", "p_drift"):
        assert 0.02 < (table[column] < 0.05).mean() < 0.11
    values[0] += 0.4
    assert (diagnostics.classical_table(values, names)["p_value"] < 0.01).all()
    values[:, :800] += 0.6
    assert (diagnostics.classical_table(values, names)["p_drift"] < 0.01).all()


def test_brooks_gelman_by_hand():
    values = np.array([[0.0, 2, 0, 2], [3, 5, 3, 5]])[:, :, None]
    row = diagnostics.brooks_gelman(values, NAMES, 1).loc[4, "a"]
    assert row.tolist() == pytest.approx([4 / 3, 1 + 4.5, ((5.5 + 2.25) * 3 / 4) ** 0.5])


def test_tables_of_a_posterior(post):
    table, history = post.diagnostics(), post.brooks_gelman("rho", points=6)
    assert list(table) == ["mean", "sd", "2.5%", "97.5%", "nse", "p_value", "p_drift", "psrf"]
    assert history.index.tolist() == [100, 200, 300, 400, 500, 600]
    assert history["rho", "psrf"].iloc[-1] == pytest.approx(table.loc["rho", "psrf"])
    with pytest.raises(ArgumentError, match="Did you mean 'rho'"):
        post.brooks_gelman("roh")
    with pytest.raises(ArgumentError, match="method='smc'"):
        post.log_marginal_density("smc")


def test_convergence_warning():
    def remarks(values):
        return " ".join(diagnostics.convergence_remarks(values, NAMES, "mh"))

    good = autoregression(4, 3000)
    assert remarks(good) == remarks(good.reshape(1, -1, 1)) == ""
    assert "effective sample size is below 400 for a" in remarks(good[:, :400])
    assert "several modes" in remarks(good + np.array([0, 0, 0, 9])[:, None, None])
    assert "R-hat is above" in remarks(good[:1] + np.linspace(0, 3, 3000)[:, None])
    assert "never move" in remarks(0 * good)
    assert "too short" in remarks(good[:, :3])


def test_short_chains_warn(model):
    with pytest.warns(ds.DSGEWarning, match="have not converged") as caught:
        ds.bayes.sample(model, 50, 2, "mh", rng=1, warmup=0)
    assert caught.pop(ds.DSGEWarning).filename == __file__
    assert ds.bayes.sample(model, 1, 1, rng=1, warmup=0).summary()["r_hat"].isna().all()


def test_bands_are_quantiles_of_the_closed_forms(post):
    draws = post.draws.iloc[((np.arange(40) + 0.5) * 30).astype(int)]
    rho, sigma = draws["rho"], draws["stderr.e"]
    options = {"draws": 40, "prob": 0.8}
    irf, moments = post.irf(3, **options), post.moments(2, **options)
    forecast = post.forecast(2, uncertainty="parameters", **options)
    shocks = post.smoothed_shocks(**options)
    for bands, entry, values in [
        (irf, (3, "e", "y"), sigma * rho**2),
        (moments.std, "y", sigma / np.sqrt(1 - rho**2)),
        (moments.autocorr, ("y", 2), rho**2),
        (forecast, (pd.Period("2002Q4"), "y"), 0.9 * rho**2),
        (shocks, (pd.Period("2000Q2"), "e"), 1.3 - 0.9 * rho),
    ]:
        expected = [values.mean(), *values.quantile([0.5, 0.1, 0.9])]
        np.testing.assert_allclose(bands.summary().loc[entry], expected, atol=1e-6)


def test_forecast_bands_hold_their_share_of_the_predictive_distribution(post):
    bands, draws = post.forecast(1, draws=100), post.draws
    for edge, share in ((bands.lower, 0.05), (bands.upper, 0.95)):
        below = stats.norm.cdf(edge.iloc[0, 0], 0.9 * draws["rho"], draws["stderr.e"]).mean()
        assert below == pytest.approx(share, abs=0.02)


@pytest.fixture(scope="module")
def signal_and_noise():
    """y is twice a level of 3 plus two shocks, and its one estimated parameter is all but known."""
    spec = ds.Specification(
        ["x = level + u", "y = 2*x + v"],
        variables=["x", "y"],
        shocks={"u": 1.0, "v": 1.0},
        params={"level": 3.0},
        priors={"level": Normal(3.0, 1e-5)},
        observables=["y"],
    )
    with pytest.warns(ds.DSGEWarning):
        return ds.bayes.sample(ds.DSGE(cases.frame([7.0, np.nan, 4.0]), spec), 100, 1, "mh", rng=1)


def test_smoothed_bands_include_the_states_uncertainty(signal_and_noise):
    bands = signal_and_noise.smoothed_variables("x", prob=0.8)
    np.testing.assert_allclose(bands.mean["x"], [3.4, 3.0, 2.2], atol=1e-4)
    half_width = stats.norm.ppf(0.9) * np.sqrt([0.2, 1.0, 0.2])
    np.testing.assert_allclose((bands.upper - bands.mean)["x"], half_width, rtol=0.03)
    narrow = signal_and_noise.smoothed_variables(uncertainty="parameters", draws=10)
    assert (narrow.upper - narrow.lower).max().max() < 1e-3


def test_variance_shares_and_correlations(signal_and_noise):
    shares = signal_and_noise.variance_decomposition([1, 4], variables="y", draws=3)
    np.testing.assert_allclose(shares.median, [[80, 20], [80, 20]])
    assert signal_and_noise.moments(draws=3).corr.upper.loc["x", "y"] == pytest.approx(0.8**0.5)
    responses = signal_and_noise.irf(2, shocks="v", variables=["y", "x"], draws=3).mean
    assert responses.loc[1].to_dict() == {("v", "y"): 1.0, ("v", "x"): 0.0}


def test_bands_refuse_bad_requests(post):
    for options, message in [
        ({"prob": 90}, "between 0 and 1"),
        ({"variables": "z"}, "Unknown variable"),
        ({"draws": 0}, "draws must be"),
    ]:
        with pytest.raises(ArgumentError, match=message):
            post.irf(**options)


def test_figures_show_the_numbers(post, signal_and_noise):
    figure = post.plot_posterior("rho")
    curve, mode = figure.axes[0].lines
    assert np.trapezoid(curve.get_ydata(), curve.get_xdata()) == pytest.approx(1, abs=0.02)
    assert mode.get_xdata()[0] == post.summary().loc["rho", "mode"]
    trace = post.plot_trace("rho").axes[0].lines[1]
    np.testing.assert_array_equal(trace.get_ydata(), post.draws.loc[1, "rho"])
    assert len(post.plot_pairs().axes) == 3
    within = post.plot_convergence("rho").axes[0].lines[1]
    np.testing.assert_array_equal(within.get_ydata(), post.brooks_gelman()["rho", "within"])
    other, few = signal_and_noise, {"draws": 3}
    moments = other.moments(**few)
    all_bands = [other.irf(**few), other.forecast(**few), other.smoothed_variables(**few)]
    all_bands += [other.variance_decomposition(**few), moments.std, moments.corr]
    for bands in all_bands:
        assert "90% band" in [text.get_text() for text in bands.plot().legends[0].get_texts()]


@given(st.integers(0, 100))
def test_density_estimate_keeps_its_height_at_a_bound(seed):
    density = smoothed_density(np.random.default_rng(seed).random(20_000), 0.0, 1.0)
    assert np.abs(density - 1).max() < 0.15


def test_prior_predictive_shares():
    spec = ds.Specification(
        ["p = p(+1)/phi + x", "x = rho*x(-1) + e + 0*log(a)"],
        variables=["p", "x"],
        shocks={"e": 1.0},
        params={"phi": 1.5, "rho": 0.5, "a": 1.0},
        priors={"phi": Normal(1.3, 0.4, bounds=(0.1, 9)), "rho": Normal(0.7, 0.3, bounds=(0, 9))},
    )
    prior = ds.bayes.prior_predictive(spec, 300, rng=1)
    is_active, is_stable = prior.draws["phi"] > 1, prior.draws["rho"] < 1
    assert prior.share_determinate == pytest.approx((is_active & is_stable).mean())
    assert (prior.outcomes[~is_active & is_stable] == "indeterminate").all()
    assert (prior.outcomes[is_active & ~is_stable] == "explosive").all()
    assert prior.shares["indeterminate"] > 0.1 and prior.shares["explosive"] > 0.05
    assert prior.irf(2, draws=20).upper.loc[2, ("e", "x")] < 1
    with pytest.raises(ArgumentError, match="compares the priors with data"):
        prior.summary()


def test_prior_predictive_statistics():
    prior = ds.bayes.prior_predictive(cases.mean_model(Normal(0.0, 1.0)), 200, rng=1)
    row = prior.summary().loc["y", "mean"]
    assert row["data"] == pytest.approx(1.25)
    assert row["share_below"] == pytest.approx(stats.norm.cdf(1.25, 0, 1.25**0.5), abs=0.08)
    assert prior.statistics["y", "mean"].std() == pytest.approx(1.25**0.5, rel=0.15)
    assert prior.plot().axes[0].lines[0].get_xdata()[0] == pytest.approx(1.25)


def test_compare_gives_exact_bayes_factors():
    models = {f"sd {sd}": cases.mean_model(Normal(0.0, sd)) for sd in (0.1, 1.0, 10.0)}
    exact = np.array(
        [
            stats.multivariate_normal.logpdf(cases.MEAN_DATA, None, np.eye(4) + v)
            for v in (1, 100, 0.01)
        ]
    )
    models["sd 1.0"] = models["sd 1.0"].fit()
    table = ds.bayes.compare(models)
    assert table.index.tolist() == ["sd 1.0", "sd 10.0", "sd 0.1"]
    np.testing.assert_allclose(table["bayes_factor"], np.exp(exact - exact[0]), rtol=1e-5)
    odds = {"sd 0.1": 2, "sd 1.0": 1, "sd 10.0": 1}
    table = ds.bayes.compare(models, baseline="sd 0.1", prior=odds)
    np.testing.assert_allclose(table["log_bayes_factor"], exact - exact[2], atol=1e-5)
    weights = np.exp(exact) * [1, 1, 2]
    np.testing.assert_allclose(table["probability"], weights / weights.sum(), rtol=1e-5)


@pytest.mark.filterwarnings("ignore:Model 'free'")
def test_compare_lists_parameters(post, model):
    held = ds.DSGE(cases.frame(cases.AR_DATA), model.spec.fix({"rho": 0.2}))
    table = ds.bayes.compare({"held": held, "free": post}, parameters=True)
    assert table["method"].to_dict() == {"free": "harmonic", "held": "laplace"}
    assert table["rho"].tolist() == pytest.approx([post.draws["rho"].mean(), 0.2])
    with pytest.raises(ArgumentError, match="needs draws"):
        ds.bayes.compare([held, post], "harmonic")


@pytest.mark.parametrize(
    ("values", "burn", "message"),
    [
        (cases.AR_DATA[1:], 0, "10 periods and the other 9"),
        (cases.AR_DATA + 1e-6, 0, "values of y differ"),
        (np.where(np.arange(10) == 3, np.nan, cases.AR_DATA), 0, "values of y differ"),
        (cases.AR_DATA, 2, "loglikelihood_burn"),
    ],
)
def test_compare_refuses_other_data(post, values, burn, message):
    other = ds.DSGE(cases.frame(values), cases.ar_spec(), loglikelihood_burn=burn)
    with pytest.raises(DataError, match=message):
        ds.bayes.compare({"a": post, "b": other})


def test_compare_warns_of_a_diffuse_likelihood(model):
    walk = ds.DSGE(cases.frame(cases.AR_DATA), model.spec.fix({"rho": 1.0}))
    with pytest.warns(ds.DSGEWarning, match="unit roots"):
        ds.bayes.compare([model, walk])

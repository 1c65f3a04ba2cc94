import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, special, stats

import dsge_ss as ds
from dsge_ss.bayes import chain, metropolis, smc
from dsge_ss.errors import ArgumentError, EstimationError, ModelError, UnsupportedError
from dsge_ss.priors import Normal, Uniform
from tests.bayes import cases


def sample(model, draws, method=None, chains=1, **options):
    return ds.bayes.sample(model, draws, chains, method, **{"rng": 1, "n_jobs": 1} | options)


def test_nuts_is_the_default_and_recovers_the_posterior(post):
    assert post.settings["method"] == "nuts"
    cases.assert_recovers(post, cases.ar_truth(), 0.1)


@pytest.mark.parametrize(
    ("method", "draws", "options"),
    [
        ("mh", 4000, {}),
        pytest.param("mh", 4000, {"scale": 1.5, "proposal": "diagonal"}, marks=pytest.mark.slow),
        ("smc", 400, {}),
    ],
)
def test_samplers_recover_a_truncated_posterior(model, method, draws, options):
    cases.assert_recovers(sample(model, draws, method, **options), cases.ar_truth(), 0.15)


@pytest.mark.parametrize(
    ("method", "draws", "options"),
    [("nuts", 800, {}), ("mh", 2500, {}), ("mh", 2500, {"scale": 2.0}), ("smc", 300, {})],
)
@pytest.mark.slow
def test_mode_on_a_bound(method, draws, options):
    post = sample(cases.mean_model(), draws, method, **options)
    cases.assert_recovers(post, cases.mean_truth(), 0.15)


def test_laplace_on_a_bound_is_taken_in_logits():
    def log_kernel(z):
        mu = special.expit(z)
        return stats.norm.logpdf(cases.MEAN_DATA, mu).sum() + np.log(mu * (1 - mu))

    z = optimize.minimize_scalar(lambda z: -log_kernel(z)).x
    curvature = (2 * log_kernel(z) - log_kernel(z + 1e-3) - log_kernel(z - 1e-3)) / 1e-6
    post = sample(cases.mean_model(), 10, warmup=0)
    assert post.summary().loc["mu", "mode"] == pytest.approx(1.0, abs=1e-4)
    with pytest.warns(ds.DSGEWarning, match="unbounded coordinates"):
        laplace = post.log_marginal_density("laplace")
    assert laplace == pytest.approx(log_kernel(z) + np.log(2 * np.pi / curvature) / 2, abs=1e-4)


def test_laplace_is_exact_for_a_normal_posterior():
    model = cases.mean_model(Normal(0.0, 2.0))
    exact = stats.multivariate_normal.logpdf(cases.MEAN_DATA, np.zeros(4), np.eye(4) + 4.0)
    laplace = sample(model, 10, warmup=0).log_marginal_density("laplace")
    assert laplace == pytest.approx(exact, abs=1e-6)
    assert laplace == pytest.approx(model.fit().log_marginal_density, abs=1e-6)


@pytest.mark.slow
def test_a_singular_hessian_does_not_stop_a_chain():
    post = sample(cases.mean_model(term="mu + 0*idle", idle=Uniform(support=(2, 4))), 3000, "mh")
    mean, sd, log_density = cases.mean_truth()
    mean["idle"], sd["idle"] = 3.0, 3**-0.5
    cases.assert_recovers(post, (mean, sd, log_density), 0.15)


@pytest.mark.slow
def test_smc_weighs_two_modes():
    values = cases.MEAN_DATA + 3
    post = sample(cases.mean_model(Normal(0.3, 1.5), "mu^2", values), 500, "smc")

    def kernel(mu):
        return stats.norm.pdf(mu, 0.3, 1.5) * stats.norm.pdf(values, mu**2).prod()

    below, above = (integrate.quad(kernel, *ends, epsabs=0)[0] for ends in ((-4, 0), (0, 4)))
    assert (post.draws["mu"] < 0).mean() == pytest.approx(below / (below + above), abs=0.1)
    assert post.log_marginal_density() == pytest.approx(np.log(below + above), abs=0.3)


@pytest.mark.slow
def test_the_mode_is_sought_again_from_a_higher_draw():
    model = cases.mean_model(Normal(0.3, 1.5), "mu^2", cases.MEAN_DATA + 3)
    post = sample(model, 30, "smc", start_params=[-2.0])
    assert post.summary().loc["mu", "mode"] == pytest.approx(model.fit([2.0]).params["mu"], 1e-5)


@pytest.mark.slow
def test_pseudo_marginal_chain_is_exact_and_accepts_less():
    post = sample(cases.mean_model(), 6000, likelihood=cases.NoisyLikelihood(0.8))
    assert post.settings["method"] == "mh"
    cases.assert_recovers(post, cases.mean_truth(), 0.15)
    assert 0.15 < post.acceptance_rate[0] < 0.38
    stats_ = post.sample_stats
    assert (stats_["log_likelihood"].diff()[1:][~stats_["accepted"][1:]] == 0).all()
    with pytest.raises(UnsupportedError, match="harmonic"):
        post.log_marginal_density("laplace")


def test_a_very_noisy_likelihood_is_remarked_on():
    with pytest.warns(ds.DSGEWarning, match="Use more particles"):
        sample(cases.mean_model(), 20, likelihood=cases.NoisyLikelihood(6.0))


@pytest.mark.parametrize(("value", "message"), [(np.nan, "returned nan"), (-np.inf, "no chain")])
def test_a_broken_likelihood_is_named(model, value, message):
    with pytest.raises(EstimationError, match=message):
        sample(model, 10, likelihood=lambda model, params, rng: value)


def test_stored_densities_are_the_models(post, model):
    for i in (0, 700):
        params, row = post.draws.iloc[i], post.sample_stats.iloc[i]
        assert row["log_likelihood"] == pytest.approx(
            cases.ar_loglike(*params[["rho", "stderr.e"]])
        )
        assert row["log_prior"] == pytest.approx(model.log_prior(params))


@pytest.mark.slow
def test_fixed_scale_is_the_papers_proposal():
    """Steps of s standard deviations of a normal posterior pass at the rate 2/pi atan(2/s)."""
    post = sample(cases.mean_model(Normal(0.0, 2.0)), 2000, "mh", scale=0.7, drop=0.2)
    assert post.settings["warmup"] == 500
    assert post.acceptance_rate[0] == pytest.approx(2 / np.pi * np.arctan(2 / 0.7), abs=0.04)


def test_tuning_ends_with_the_warm_up(post):
    assert (post.sample_stats.groupby("chain")["step_size"].nunique() == 1).all()


def test_thinning_keeps_every_nth_step(model):
    whole, thinned = (sample(model, 60 // n, "mh", thin=n, warmup=20).draws for n in (1, 3))
    np.testing.assert_array_equal(thinned, whole[2::3])


def test_seeds(model):
    seeds = (5, np.random.default_rng(5), 6)
    first, same, other = (sample(model, 30, "mh", 2, rng=rng, warmup=0).draws for rng in seeds)
    assert first.equals(same) and not first.equals(other)
    assert not first.loc[0].equals(first.loc[1])


def test_fix_params_is_honoured(model):
    with model.fix_params({"rho": 0.5}):
        post, res = sample(model, 1500, "mh"), model.fit()
    sigma, step = cases.midpoints(0.3, 3, 500)
    kernel = stats.gamma.pdf(sigma, 25 / 9, scale=0.18) * np.exp(cases.ar_loglike(0.5, sigma))
    assert list(post.draws) == ["stderr.e"]
    assert post.log_marginal_density() == pytest.approx(np.log(kernel.sum() * step), abs=0.1)
    ratio = post.irf(2, "unit", draws=3).mean["e", "y"]
    np.testing.assert_allclose(ratio, [1.0, 0.5])
    assert list(sample(res, 5, warmup=0).draws) == ["stderr.e"]


@pytest.mark.slow
def test_a_subclass_may_have_its_own_prior():
    class Tilted(ds.DSGE):
        def log_prior(self, params):
            return super().log_prior(params) - 4 * self.handle_params(params)[0]

    post = sample(Tilted(cases.frame(cases.MEAN_DATA), cases.mean_model().spec), 200, "smc")
    exact = stats.truncnorm(-0.5, 1.5, 0.25, 0.5)
    assert post.draws["mu"].mean() == pytest.approx(exact.mean(), abs=4 * exact.std() / 200**0.5)


def test_divergences_are_reported():
    model = cases.mean_model(Normal(0.0, 1.0), "mu + 40*mu^9", np.zeros(4))
    with pytest.warns(ds.DSGEWarning, match=r"\d+ divergences in 100 draws"):
        post = sample(model, 100, warmup=30, target_accept=0.3)
    assert post.sample_stats["diverging"].any()


def test_a_parameter_without_a_prior_is_named():
    text = "var y; varexo e; parameters rho; rho = 0.5; model; y = rho*y(-1) + e; end; varobs y;"
    text += "estimated_params; rho, 0.5, 0, 0.99; stderr e, 1, 0.1, 3; end;"
    model = ds.DSGE(cases.frame(cases.AR_DATA), ds.parse_mod(text))
    for function in (ds.bayes.sample, ds.bayes.prior_predictive, lambda m: ds.bayes.compare([m])):
        with pytest.raises(ModelError, match="no prior: .*rho"):
            function(model)


@pytest.mark.slow
def test_smc_refuses_a_prior_that_can_hardly_be_solved():
    spec = cases.ar_spec({"rho": Uniform(support=(0.9, 1000))})
    with pytest.raises(EstimationError, match="draws from the prior"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        sample(ds.DSGE(cases.frame(cases.AR_DATA), spec), 100, "smc", start_params=[0.95])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "gibbs"}, "method must be one of"),
        ({"draws": 0}, "draws must be"),
        ({"draws": 1e3}, "draws must be"),
        ({"draws": 10**17}, "do not fit in memory"),
        ({"chains": 10**6}, "at most"),
        ({"method": "smc", "draws": 5}, "at least 20"),
        ({"method": "smc", "warmup": 5}, "takes no warmup"),
        ({"scale": 0.3}, "is for method='mh'"),
        ({"method": "mh", "scale": -1}, "positive"),
        ({"method": "mh", "scale": 1, "target_accept": 0.3}, "not tuned"),
        ({"method": "mh", "proposal": "full"}, "proposal must be"),
        ({"drop": 1}, "between 0 and 1"),
        ({"drop": 0.5, "warmup": 3}, "give one"),
        ({"max_depth": 40}, "at most"),
        ({"method": "nuts", "likelihood": cases.NoisyLikelihood(1)}, "Use method='mh'"),
        ({"likelihood": 3}, "callable"),
        ({"likelihood": cases.NoisyLikelihood(object())}, "JSON"),
        ({"rng": "seed"}, "rng must be"),
        ({"n_jobs": 0}, "n_jobs must be"),
        ({"client": "scheduler:8786"}, "Client"),
        ({"store": 3}, "path of a folder"),
        ({"start_params": {"rho": 5}}, "outside its bounds"),
    ],
)
def test_bad_arguments(model, options, message):
    with pytest.raises(ArgumentError, match=message):
        ds.bayes.sample(model, **options)


def test_a_specification_has_no_data_to_sample(model):
    with pytest.raises(ArgumentError, match=r"ds\.DSGE\(endog, spec\)"):
        ds.bayes.sample(model.spec)


def test_progress_bar(model, capsys):
    sample(model, 10, warmup=0)
    assert capsys.readouterr().err == ""
    sample(model, 10, warmup=0, progress=True)
    assert "nuts: 100%" in capsys.readouterr().err


@given(st.integers(0, 1000), st.floats(-3, 12))
def test_tempering_keeps_the_share_effective(seed, log_spread):
    values = -np.random.default_rng(seed).exponential(10**log_spread, 200)
    increment = smc.next_increment(values, 1.0, 0.6)
    weights = np.exp(increment * (values - values.max()))
    share = weights.mean() ** 2 / np.mean(weights**2)
    assert share >= 0.6 if increment == 1 else share == pytest.approx(0.6, abs=1e-4)


@given(st.integers(0, 1000))
def test_resampling_rounds_each_expected_count(seed):
    rng = np.random.default_rng(seed)
    weights = rng.random(30) ** 4 * (rng.random(30) < 0.8)
    counts = np.bincount(smc.resample(weights, rng), minlength=30)
    assert np.abs(counts - 30 * weights / weights.sum()).max() < 1


@given(st.integers(0, 1000), st.integers(1, 6))
def test_gradients_reveal_a_normal_covariance_from_few_points(seed, size):
    rng = np.random.default_rng(seed)
    root = rng.standard_normal((size, 2 * size + 2))
    truth, points = root @ root.T, rng.standard_normal((size, size + 4))
    gradients = -np.linalg.solve(truth, points)
    found = chain.balanced_root(points @ points.T, gradients @ gradients.T)
    np.testing.assert_allclose(found @ found.T, truth, atol=1e-6)


def test_acceptance_targets():
    assert metropolis.best_acceptance(1, 0.0) == pytest.approx(0.44)
    assert metropolis.best_acceptance(10**6, 0.0) == pytest.approx(0.234, abs=1e-4)
    assert 0.05 < metropolis.best_acceptance(36, 1.8) < 0.1

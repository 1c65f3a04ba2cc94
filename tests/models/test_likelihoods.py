"""The classes as statsmodels models: likelihoods, fits, variants and names."""

import json
import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dsge_ss as ds
from dsge_ss import models
from dsge_ss.errors import ArgumentError, DSGEWarning, StochasticSingularityError
from dsge_ss.models import Grith, Hlousek, NewKeynesian, Polansky, SmetsWouters, registry

DYNARE = json.loads(Path(__file__).with_name("likelihoods.json").read_text())


def simulated(name):
    return pd.DataFrame(DYNARE[name]["simulated"])


def packaged(model):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*left as missing values", DSGEWarning)
        return model.data()


@pytest.mark.filterwarnings("error::dsge_ss.DSGEWarning")
@pytest.mark.parametrize("name", [name for name in DYNARE if name != "source"])
def test_likelihood_and_prior_are_dynares(name):
    model = getattr(models, name)(simulated(name), **DYNARE[name]["variant"])
    start = model.start_params
    assert model.loglike(start) == pytest.approx(DYNARE[name]["log_likelihood"], rel=1e-8)
    assert model.log_prior(start) == pytest.approx(DYNARE[name]["log_prior"], abs=1e-6)


def test_grith_prior_is_that_of_the_thesis():
    model = Grith(simulated("Grith"))
    assert model.log_prior(model.start_params) == pytest.approx(8.202244, abs=1e-6)


@pytest.mark.parametrize(
    "case",
    ["file_options", "stationary_full_sample", "stationary_1966Q1", "paper_sample_lik_init2"],
)
def test_smets_wouters_likelihoods(case, reference):
    stored = reference("estimation")["Smets_Wouters_2007"]
    expected, sample = stored["cases"][case], stored["cases"][case]["sample"]
    model = SmetsWouters(
        SmetsWouters.data(start=sample["first"]),
        initialization={1: None, 2: "wide"}[expected["lik_init"]],
        loglikelihood_burn=sample["presample"],
    )
    params = {name.replace(" ", "."): value for name, value in stored["parameters"].items()}
    assert model.param_names == list(params)
    assert model.loglike(params) == pytest.approx(expected["log_likelihood"], abs=1e-6)
    assert model.log_prior(params) == pytest.approx(expected["log_prior"], abs=1e-6)


def test_smets_wouters_reaches_dynares_mode():
    results = SmetsWouters(SmetsWouters.data()).fit()
    assert results.log_posterior >= -845.107
    assert results.log_marginal_density == pytest.approx(-926.206, abs=0.1)


@pytest.mark.filterwarnings("ignore:On a bound")
@pytest.mark.parametrize(
    "name",
    [
        *("NewKeynesian", "RBC", "Slanicay", "Hlousek"),
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("Polansky", "Grith")),
    ],
)
def test_fit_converges_on_the_packaged_data(name):
    model = getattr(models, name)(packaged(getattr(models, name)))
    results, start = model.fit(), model.start_params
    assert results.mle_retvals["converged"]
    assert results.log_posterior > model.loglike(start) + model.log_prior(start) + 100


def test_rbc_recovers_its_parameters_from_simulated_data():
    spec = models.RBC.specification()
    results = models.RBC(spec.solve().simulate(1000, rng=0)).fit()
    errors = (results.params - spec.params[results.params.index]) / results.bse
    assert errors.abs().max() < 3


def test_hlousek_nine_series_are_singular():
    with pytest.raises(StochasticSingularityError) as refusal:
        Hlousek(simulated("Hlousek"), remedy="none")
    assert "pi_h" in str(refusal.value) and "pi_f" in str(refusal.value)


def test_hlousek_remedies_agree_where_import_inflation_is_missing():
    endog = simulated("Hlousek")
    dropped, noisy = Hlousek(endog, remedy="drop"), Hlousek(endog.assign(pi_f=np.nan))
    assert "pi_f" not in dropped.endog_names
    assert dropped.loglike({}) == pytest.approx(noisy.loglike({}), rel=1e-10)


def test_polansky_levels_have_the_density_of_their_differences():
    """The slow way: one normal density for all growth rates, whose errors are MA(1)."""
    rates, spec = simulated("Polansky"), Polansky.specification(levels=False)
    names, periods, solution = list(rates), len(rates), spec.solve()
    cumulated = rates.columns.str.startswith("d")
    responses = solution.irf(1000)
    weights = np.stack([responses[shock][names] for shock in spec.shocks], axis=2)
    lagged = [np.einsum("tie,tje->ij", weights[k:], weights[: 1000 - k]) for k in range(periods)]
    span = range(periods)
    cov = np.block([[lagged[a - b] if a >= b else lagged[b - a].T for b in span] for a in span])
    difference = np.eye(len(cov)) - np.kron(np.eye(periods, k=-1), np.diag(cumulated))
    errors = np.tile(spec.params[[f"stderr.{name}" for name in names]] ** 2, periods)
    cov += difference * errors @ difference.T
    # The first levels only fix the diffuse start.
    kept = np.r_[~cumulated, np.ones(len(cov) - len(names), bool)]
    cov = cov[np.ix_(kept, kept)]
    gaps = (rates - solution.steady_state[names]).to_numpy().ravel()[kept]
    terms = np.linalg.slogdet(cov)[1] + gaps @ np.linalg.solve(cov, gaps)
    expected = -(terms + rates.size * np.log(2 * np.pi)) / 2

    levels = rates.copy()
    levels.loc[:, cumulated] = 460 + rates.loc[:, cumulated].cumsum()
    model = Polansky(levels.rename(columns=lambda name: name.removeprefix("d")))
    assert model.loglike({}) == pytest.approx(expected, rel=1e-8)


def test_grith_starts_wide_unless_told_otherwise():
    endog, spec = simulated("Grith"), Grith.specification()
    for given, meant in ((None, "wide"), ("diffuse", "diffuse")):
        expected = ds.DSGE(endog, spec, meant).loglike({})
        assert Grith(endog, initialization=given).loglike({}) == expected


@pytest.mark.parametrize("seed", range(3))
def test_grith_stays_on_the_fast_paths_away_from_its_start(seed, monkeypatch):
    model = Grith(packaged(Grith))
    params = model.start_params * np.random.default_rng(seed).uniform(0.97, 1.0, 126)
    monkeypatch.delattr(type(model._solver.first_order), "solve_by_qz")
    solved = model._solve(params.to_numpy())
    fast, ordinary = (model._likelihood._filter(solved, keep) for keep in (False, True))
    assert fast.used_backward and not ordinary.used_backward
    assert fast.llf == pytest.approx(ordinary.llf, rel=1e-10)


def test_copies_keep_the_class_and_the_variant():
    model = Hlousek(simulated("Hlousek"), variant="FW", remedy="drop")
    for copy in (pickle.loads(pickle.dumps(model)), model.clone(simulated("Hlousek"))):
        assert type(copy) is Hlousek
        assert copy.param_names == model.param_names
        assert copy.loglike({}) == pytest.approx(model.loglike({}), rel=1e-12)


@pytest.mark.parametrize(
    ("model", "variant", "message"),
    [
        (NewKeynesian, {"habit": True}, "NewKeynesian has no variants, so no habit"),
        (Grith, {"tax": False}, "Unknown Grith option 'tax'. Did you mean 'taxes'"),
        (Grith, {"taxes": "no"}, "taxes must be one of True, False, not 'no'"),
        (Hlousek, {"variant": "FX"}, "variant must be one of 'BM', 'FDP', .*, not 'FX'"),
        (Polansky, {"drift": "theta_p"}, "drift must be one of False, True"),
        (Polansky, {"drifts": True}, "Did you mean 'drift'"),
        (models.RemoVasicek, {"reading": "led"}, "'reference', 'lead', 'no_euler'"),
    ],
)
def test_unknown_variants_are_named(model, variant, message):
    with pytest.raises(ArgumentError, match=message):
        model.specification(**variant)
    with pytest.raises(ArgumentError, match=message):
        model(pd.DataFrame(), **variant)


@pytest.mark.parametrize("model", [Grith, Hlousek, models.RemoVasicek])
def test_the_first_choices_are_the_files_defaults(model):
    first = {name: choices[0] for name, choices in model._variants.items()}
    assert model.specification(**first) == model.specification()


def test_models_are_found_by_any_spelling():
    for name in models.__all__:
        assert registry.find(name) is getattr(models, name)
    for name in ("remo-vasicek", "remo_vasicek", "Remo Vašíček"):
        assert registry.find(name) is models.RemoVasicek
    assert registry.lookup("rbc.mod") is None
    with pytest.raises(ArgumentError, match="Did you mean 'smets-wouters'"):
        registry.find("smets-wooters")


def test_remo_vasicek_errors_add_white_noise_to_every_series():
    exact = models.RemoVasicek.specification()
    endog = exact.solve().simulate(20, rng=1)[list(exact.observables)]
    sizes = dict(zip(exact.observables, [0.1 * (i + 1) for i in range(9)], strict=True))
    expected = ds.DSGE(endog, exact.with_observables(list(sizes), sizes)).loglike({})
    model = models.RemoVasicek(endog, measurement_errors=True)
    assert len(model.spec.priors) == 24 + 9
    assert model.loglike({f"stderr.{name}": sizes[name] for name in sizes}) == pytest.approx(
        expected
    )
    singular = models.RemoVasicek(endog, reading="no_euler", measurement_errors=True)
    assert singular.loglike({}) > -1e6

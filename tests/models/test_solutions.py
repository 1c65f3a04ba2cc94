"""Each model against Dynare's results for a separate coding of it, or against a closed form."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from dsge_ss import models
from dsge_ss.errors import BlanchardKahnError
from dsge_ss.models import RBC, Grith, Hlousek, NewKeynesian, Polansky, RemoVasicek, Slanicay

PAPERS = {
    "slanicay": Slanicay,
    "hlousek": Hlousek,
    "grith": Grith,
    "polansky": Polansky,
    "remo_vasicek": RemoVasicek,
}


def assert_matches(actual, expected):
    assert_allclose([actual[name] for name in expected], list(expected.values()), 1e-8, 1e-8)


def assert_responses(solution, expected):
    responses = solution.irf(4, size="unit")
    for shock, paths in expected.items():
        for variable, path in paths.items():
            actual = responses[shock, variable].iloc[: len(path)]
            assert_allclose(actual, path, 1e-8, 1e-8, err_msg=f"{variable} after {shock}")


@pytest.mark.parametrize("name", PAPERS)
def test_calibration_is_the_papers(name, reference):
    expected = reference(name)
    spec = PAPERS[name].specification(**({"levels": False} if name == "polansky" else {}))
    params = spec.params.dropna()
    derived = spec.params.index.difference(params.index)
    assert_matches(params, {k: v for k, v in expected["params"].items() if k not in derived})
    sizes = expected["shock_std"] | expected.get("measurement_error_std", {})
    assert_matches(params, {f"stderr.{shock}": size for shock, size in sizes.items()})
    assert set(spec.shocks) == set(expected["shock_std"])
    assert list(spec.observables) == expected["observables"]


@pytest.mark.parametrize("name", ["slanicay", "hlousek", "grith", "polansky"])
def test_responses(name, reference):
    assert_responses(PAPERS[name].specification().solve(), reference(name)["irf"])


@pytest.mark.parametrize("name", ["slanicay", "hlousek"])
def test_moments(name, reference):
    expected, solution = reference(name), PAPERS[name].specification().solve()
    moments, shares = solution.moments(), solution.variance_decomposition()
    assert_matches(moments.std, expected["std"])
    assert_matches(moments.autocorr[1], expected["autocorr1"])
    for variable, row in expected["variance_decomposition"].items():
        assert_matches(shares.loc[variable], row)


@pytest.mark.parametrize(
    ("name", "variables", "shocks", "observables", "priors"),
    [
        ("SmetsWouters", 40, 7, 7, 36),
        ("NewKeynesian", 8, 3, 3, 13),
        ("RBC", 15, 4, 4, 11),
        ("Slanicay", 66, 14, 14, 53),
        ("Hlousek", 39, 13, 9, 32),
        ("Grith", 159, 28, 22, 126),
        ("RemoVasicek", None, 9, 9, 24),
        ("Polansky", 110, 19, 16, 65),
    ],
)
def test_models_are_whole(name, variables, shocks, observables, priors):
    spec = getattr(models, name).specification()
    assert variables in (None, len(spec.variables))
    assert (len(spec.shocks), len(spec.observables)) == (shocks, observables)
    assert len(spec.priors) == priors
    assert spec.params[list(spec.priors)].notna().all()


def test_hlousek_with_the_printed_phillips_curves(reference):
    solution = Hlousek.specification(printed_phillips=True).solve()
    assert_responses(solution, reference("hlousek")["variants"]["printed_phillips"]["irf"])


@pytest.mark.parametrize(
    ("variant", "flexible", "gamma"),
    [
        ("BM", "", 0.1629),
        ("FDP", "delta_h", 0.1374),
        ("FDEP", "delta_h delta_x", 0.1351),
        ("FEP", "delta_x", 0.1508),
        ("FDIPH", "delta_h delta_f hab", 0.5133),
        ("FIP", "delta_f", 0.5128),
        ("FW", "delta_w", 0.094),
        ("FWDIEP", "delta_w delta_h delta_f delta_x", 0.2172),
    ],
)
def test_hlousek_variants_are_the_columns_of_table_9(variant, flexible, gamma):
    spec = Hlousek.specification(variant=variant)
    assert set(Hlousek.specification().priors) - set(spec.priors) == set(flexible.split())
    assert set(spec.params.index[spec.params == 0.2]) == set(flexible.split())
    assert spec.params["gamma"] == gamma
    assert spec.solve().irf(400).iloc[-1].abs().max() < 1e-6


def test_grith_without_taxes_is_the_model_with_zero_rates():
    rates = {f"ctou{tax}{country}": 0 for tax in "klc" for country in "12"}
    untaxed = Grith.specification(taxes=False)
    assert (len(untaxed.variables), len(untaxed.shocks), len(untaxed.priors)) == (149, 22, 114)
    actual = untaxed.solve().irf(8)
    expected = Grith.specification().with_params(rates).solve().irf(8)[actual.columns]
    assert_allclose(actual, expected, atol=1e-8)


@pytest.mark.parametrize("levels", [True, False])
def test_polansky_steady_state(levels, reference):
    solution = Polansky.specification(levels=levels).solve()
    assert_matches(solution.steady_state, reference("polansky")["steady_state"])


def test_polansky_levels_cumulate_the_growth_rates():
    spec = Polansky.specification()
    responses = spec.solve().irf(12)["xi_A"]
    for name in set(spec.observables) - {"mes_R", "mes_RW"}:
        assert_allclose(responses[name], responses[f"d{name}"].cumsum(), atol=1e-8)


@pytest.mark.parametrize("model", [RBC, Polansky])
def test_closed_form_steady_state_follows_every_estimated_parameter(model):
    # Solving checks the closed form against the equations.
    spec, rng = model.specification(), np.random.default_rng(0)
    estimated = spec.params[list(spec.priors)]
    moved = estimated * (1 - 0.004 * rng.uniform(size=len(estimated)))
    before, after = spec.solve().steady_state, spec.with_params(moved).solve().steady_state
    assert abs(after["c"] / before["c"] - 1) > 1e-5


def test_rbc_with_full_depreciation_has_the_exact_solution():
    # Investment is then the share alpha*beta of output, and hours are constant.
    spec = RBC.specification().with_params({"delta": 1, "g_y": 1e-12, "rho_z": 0})
    solution, (alpha, beta) = spec.solve(), spec.params[["alpha", "beta"]]
    responses = solution.irf(6, size="unit")["e_z"]
    assert_allclose(solution.steady_state["i"] / solution.steady_state["y"], alpha * beta)
    assert_allclose(responses["dy"], (1 - alpha) * alpha ** np.arange(6), atol=1e-9)
    assert_allclose(responses["hours"], 0, atol=1e-9)


def test_new_keynesian_without_smoothing_has_the_textbook_solution():
    spec = NewKeynesian.specification().with_params({"rho_R": 0})
    p, responses = spec.params, spec.solve().irf(3, size="unit")
    output = -1 / (p["tau"] + p["psi_2"] + p["kappa"] * p["psi_1"])
    assert_allclose(responses["e_R", "y"], [output, 0, 0], atol=1e-12)
    assert_allclose(responses["e_R", "infl"], [4 * p["kappa"] * output, 0, 0], atol=1e-12)
    assert_allclose(responses["e_g", "y"], p["rho_g"] ** pd.Series(range(3)))
    with pytest.raises(BlanchardKahnError):
        spec.with_params({"psi_1": 0.9}).solve()

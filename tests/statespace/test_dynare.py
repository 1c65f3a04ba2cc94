"""Dynare's likelihoods, smoothed shocks and modes."""

import json
from pathlib import Path

import numpy as np
import pytest

import dsge_ss as ds

REFERENCE = json.loads((Path(__file__).parents[1] / "reference" / "estimation.json").read_text())
SMETS_WOUTERS, FS2000 = REFERENCE["Smets_Wouters_2007"], REFERENCE["fs2000"]
EXAMPLES = Path("/usr/share/doc/dynare/examples")


def named(parameters):
    return {name.replace(" ", "."): value for name, value in parameters.items()}


def smets_wouters(case):
    endog = ds.datasets.smets_wouters().loc[case["sample"]["first"] :]
    start = {1: "stationary", 2: "wide"}[case["lik_init"]]
    return ds.models.SmetsWouters(
        endog, initialization=start, loglikelihood_burn=case["sample"]["presample"]
    )


def check_case(model, params, case):
    assert model.log_prior(params) == pytest.approx(case["log_prior"], abs=1e-6)
    # Dynare's default freezes the gain early; this is its value without that shortcut.
    assert model.loglike(params) == pytest.approx(case["log_likelihood_riccati_tol_0"], abs=1e-6)
    shocks = model.smooth(params).smoothed_shocks
    for shock, ends in case["smoothed_shocks"].items():
        np.testing.assert_allclose(shocks[shock].iloc[:5], ends["first5"], atol=1e-7, rtol=0)
        np.testing.assert_allclose(shocks[shock].iloc[-5:], ends["last5"], atol=1e-7, rtol=0)


def check_mode(model, mode, coarse=()):
    results = model.fit()
    assert results.mle_retvals["converged"]
    assert results.log_posterior >= mode["log_posterior"] - 1e-4
    assert results.log_marginal_density == pytest.approx(
        mode["laplace_log_marginal_density"], abs=0.1
    )
    expected = {
        name: sd for name, sd in named(mode["sd_from_hessian"]).items() if name not in coarse
    }
    np.testing.assert_allclose(results.bse[list(expected)], list(expected.values()), rtol=0.03)


@pytest.mark.parametrize("name", SMETS_WOUTERS["cases"])
def test_smets_wouters_likelihood_and_shocks(name):
    case = SMETS_WOUTERS["cases"][name]
    check_case(smets_wouters(case), named(SMETS_WOUTERS["parameters"]), case)


@pytest.mark.parametrize("name", SMETS_WOUTERS["posterior_mode"])
def test_smets_wouters_mode(name):
    mode = SMETS_WOUTERS["posterior_mode"][name]
    check_mode(smets_wouters(mode), mode)


@pytest.mark.skipif(not (EXAMPLES / "fs2000.mod").exists(), reason="needs Dynare's examples")
def test_fs2000():
    endog = np.log(ds.read_data(EXAMPLES / "fsdat_simul.m")[["gp_obs", "gy_obs"]][:192])
    model = ds.DSGE(endog, ds.read_mod(EXAMPLES / "fs2000.mod").in_logs())
    check_case(model, named(FS2000["parameters"]), FS2000["cases"]["file_options"])
    # Dynare differences bet in steps of 0.0025, more than its standard error, so its 0.00184 is
    # coarse. The closed form in test_fit.py and SARIMAX in test_contract.py check our Hessian.
    check_mode(model, FS2000["posterior_mode"], coarse=["bet"])

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy.linalg import solve_discrete_lyapunov
from statsmodels.tsa.stattools import acf, ccf
from statsmodels.tsa.vector_ar.var_model import var_acf

import dsge_ss as ds
from dsge_ss.errors import ArgumentError, DataError, EstimationError, UnsupportedError
from dsge_ss.var.regression import require_stationary
from tests.var import cases

OF_THE_DATA = ["data", "VAR", "lower", "upper"]


def quick(res, **options):
    return ds.var.benchmark(res, **{"replications": 100, "rng": 0, **options})


def test_model_moments_include_measurement_errors():
    spec = cases.var_spec(measurement_errors={"y": 0.7})
    found = quick(cases.calibrated(spec), cross_lags=1)
    signal = solve_discrete_lyapunov(cases.SLOPES, cases.IMPACT @ cases.IMPACT.T)
    variances, lagged = signal.diagonal() + [0, 0.49], cases.SLOPES @ signal
    assert_allclose(found.variances["model"], variances)
    assert_allclose(found.autocorrelations["model"][:, 1], lagged.diagonal() / variances)
    crosses = np.array([lagged[1, 0], signal[0, 1], lagged[0, 1]]) / np.sqrt(variances.prod())
    assert_allclose(found.cross_correlations["model"]["x", "y"], crosses)
    expected = spec.solve().spectrum(65) + [0, 0.49 / (2 * np.pi)]
    assert_allclose(found.spectra["model"].unstack("series"), expected)


def test_data_and_var_moments_are_statsmodels():
    res = cases.new_keynesian()
    found, data = quick(res, lags=2, cross_lags=2), res.model.data.orig_endog
    assert_allclose(found.variances["data"], data.var(ddof=0))
    assert_allclose(found.autocorrelations["data"]["infl"], acf(data["infl"], nlags=4)[1:])
    pair = found.cross_correlations.xs(("ygr", "int"))
    assert_allclose(pair.loc[0:, "data"], ccf(data["ygr"], data["int"], adjusted=False)[:3])
    implied = var_acf(found.var.coefs, found.var.sigma_u_mle.to_numpy(), 2)
    assert_allclose(found.variances["VAR"], implied[0].diagonal())
    assert_allclose(pair.loc[-2, "VAR"], found.var.acorr(2)[2, 2, 0])
    spectrum = found.spectra.loc["ygr"]
    for source in ("data", "VAR"):
        area = 2 * np.trapezoid(spectrum[source], spectrum.index)
        assert_allclose(area, found.variances.loc["ygr", source], rtol=1e-3)


def test_bands_are_quantiles_of_the_draws_and_follow_the_seed():
    res = cases.new_keynesian()
    found = quick(res, level=0.8)
    draws = found.draws("variance")
    assert len(draws) == found.replications - found.explosive
    ends = np.quantile(draws, [0.1, 0.9], axis=0, method="weibull").T
    assert_allclose(found.variances[["lower", "upper"]], ends)
    assert_frame_equal(found.spectra, quick(res, level=0.8).spectra)
    assert not found.spectra.equals(quick(res, level=0.8, rng=1).spectra)
    assert_frame_equal(pickle.loads(pickle.dumps(found)).outside, found.outside)


@pytest.mark.parametrize("method", ["rademacher", "mammen", "normal", "resample"])
def test_a_wrong_variance_is_found_outside(method):
    spec = cases.var_spec()
    wrong = cases.calibrated(spec.with_params({"stderr.u": 3.0}), cases.simulated(spec))
    found = quick(wrong, method=method)
    assert found.outside.loc[("variance", "y", ""), "side"] == "above"
    assert found.outside.loc[("cross-correlation", "x", "with y"), "side"] == "below"
    assert found.summary().loc["variance"].tolist() == [2, 1, 0.5]


def test_units_do_not_matter():
    spec = cases.var_spec()
    data, scales = cases.simulated(spec), np.array([1e-3, 1e5])
    plain = quick(cases.calibrated(spec, data))
    scaled = quick(cases.calibrated(spec, data * scales + [0, 1e9]))
    assert_allclose(scaled.variances[OF_THE_DATA].T / scales**2, plain.variances[OF_THE_DATA].T)


def test_explosive_replications_are_counted():
    found = quick(cases.slanicay(), method="normal", replications=300)
    assert 0 < found.explosive == 300 - len(found.draws("autocorrelation"))
    assert f"{found.explosive} of 300 replications are explosive" in repr(found)
    assert np.isfinite(found.spectra[OF_THE_DATA]).all(axis=None)


def test_mostly_explosive_replications_warn_and_then_fail(monkeypatch):
    from dsge_ss.var.bootstrap import Bootstrap

    replicate = Bootstrap.replicate
    monkeypatch.setattr(Bootstrap, "replicate", lambda *args: replicate(*args)[:, ::5])
    with pytest.warns(ds.DSGEWarning, match="80 of 100 replications are explosive"):
        quick(cases.calibrated(cases.var_spec()))
    with pytest.raises(EstimationError, match="too few for a band"):
        quick(cases.calibrated(cases.var_spec()), replications=20)


def test_memory_does_not_grow_with_replications():
    res, peaks = cases.calibrated(cases.var_spec()), []
    for replications in (100, 600, 6000):
        tracemalloc.start()
        quick(res, replications=replications, batch=200)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.1 * peaks[1]


def test_ragged_ends_and_burn_in_shorten_the_sample():
    spec = cases.var_spec()
    data = cases.simulated(spec)
    ragged = data.copy()
    ragged.iloc[:7, 0] = ragged.iloc[-2:, 1] = np.nan
    expected = quick(cases.calibrated(spec, data[7:-2])).spectra
    found = quick(cases.calibrated(spec, ragged))
    assert_frame_equal(found.spectra, expected)
    assert "cost the VAR 9 of 119 periods" in found.notes[0]
    burnt = cases.calibrated(spec, data[:-2], loglikelihood_burn=8, initialization="wide")
    assert_frame_equal(quick(burnt).spectra, expected)


def test_gaps_inside_the_sample():
    spec = cases.var_spec()
    data = cases.simulated(spec, 3000)
    full = quick(cases.calibrated(spec, data)).autocorrelations[OF_THE_DATA]
    data.iloc[10::7, 0] = np.nan
    found = quick(cases.calibrated(spec, data))
    assert_allclose(found.autocorrelations[OF_THE_DATA], full, atol=0.03)
    with pytest.raises(DataError, match="no missing values"):
        _ = found.var


def test_a_series_without_data_is_left_out():
    spec = cases.var_spec()
    res = cases.calibrated(spec, cases.simulated(spec).assign(x=np.nan))
    with pytest.warns(ds.DSGEWarning, match="for want of data: x"):
        found = quick(res)
    both = quick(cases.calibrated(spec), series="y")
    assert_frame_equal(found.variances, both.variances)
    assert found.cross_correlations.empty and found.plot().axes
    with pytest.raises(DataError, match="no values for x"):
        quick(res, series=["x", "y"])


def test_observation_trends_are_taken_out():
    spec, data = cases.trending()
    found = quick(cases.calibrated(spec, data))
    assert_allclose(found.variances["data"], cases.simulated(spec).var(ddof=0))
    assert_allclose(found.variances.loc["x", "model"], 1 / (1 - 0.36))


def test_unit_roots_spare_the_stationary_observables():
    spec = cases.unit_root_spec(["y", "c"])
    with pytest.raises(DataError, match="Not stationary: y. The model gives"):
        quick(cases.calibrated(spec))
    std = spec.solve().moments().std
    assert_allclose(quick(cases.calibrated(spec), series="c").variances["model"], std["c"] ** 2)
    growth = quick(cases.calibrated(cases.unit_root_spec(["dy", "c"])))
    assert_allclose(growth.variances["model"], std[["dy", "c"]] ** 2)


def test_levels_are_refused_and_persistent_series_are_not():
    czech, us = ds.datasets.czech(), ds.datasets.us_fred()
    levels = [czech[["cz_gdp_real", "cz_cpi_nsa", "ea_hicp"]], us.drop(columns="us_fed_funds")]
    for table in (*levels, levels[0].loc["2000Q2":"2011Q3"]):
        for name in table:
            for form in (table[[name]], np.log(table[[name]])):
                with pytest.raises(DataError, match=f"Not stationary: {name}"):
                    require_stationary(form)
    rates, hours = czech[["cz_pribor_3m", "ea_rate_3m"]], ds.datasets.smets_wouters()
    for table in (rates, rates.loc["2000Q2":"2011Q3"], hours, hours["1984":], ds.datasets.rbc()):
        assert "a unit root cannot be ruled out" in require_stationary(table)[0]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda d: d[:5], {}, "needs 5 complete periods after the lags, and has 4"),
        (lambda d: d.assign(x=d.x[:4]), {}, "shortest series is x, with 4 values"),
        (lambda d: d, {"lags": 10**9}, "Too few observations"),
        (lambda d: d.assign(x=(d.x + 1).cumsum()), {}, "Not stationary: x"),
        (lambda d: d.assign(x=d.x + (-1.04) ** np.arange(120)), {}, "root of 1.0.*mostly in x"),
        (lambda d: d.assign(y=3.0), {}, "cannot use y: no variation"),
        (lambda d: d.assign(y=2 * d.x + 1), {}, "exact linear relation .* x, y"),
    ],
)
def test_unfit_data(change, options, message):
    spec = cases.var_spec()
    with pytest.raises(DataError, match=message):
        quick(cases.calibrated(spec, change(cases.simulated(spec))), **options)


@pytest.mark.parametrize(
    "options",
    [
        {"lags": 0},
        {"replications": 2},
        {"level": 90},
        {"rng": "seed"},
        {"method": "wild"},
        {"series": ["inflation"]},
        {"series": []},
        {"series": 3},
        {"autocorr_lags": 80},
        {"covariance_block": 50},
    ],
)
def test_bad_arguments(options):
    with pytest.raises(ArgumentError):
        quick(cases.new_keynesian(), **options)


def test_only_results_with_data_are_taken():
    res = cases.calibrated(cases.var_spec())
    with pytest.raises(ArgumentError, match="not a DSGE"):
        quick(res.model)
    assert isinstance(quick(res).variances, pd.DataFrame)
    res.remove_data()
    with pytest.raises(UnsupportedError, match="removed"):
        quick(res)

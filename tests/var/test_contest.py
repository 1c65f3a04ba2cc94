import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats
from statsmodels.tsa.stattools import diebold_mariano_test
from statsmodels.tsa.vector_ar.var_model import VAR

import dsge_ss as ds
from dsge_ss.errors import ArgumentError, DataError
from dsge_ss.var import forecast_contest, forecasters, scores
from tests.var import cases


def at(table, horizon, date, forecaster):
    return table.loc[(horizon, date), forecaster].to_numpy()


@pytest.mark.parametrize("case", ["errors", "trend", "unit root", "gaps"])
def test_model_forecasts_are_those_of_the_truncated_sample(case):
    spec, data = cases.trending()
    if case != "trend":
        noisy = cases.var_spec(measurement_errors={"y": 0.5})
        spec = cases.unit_root_spec(["y", "c"]) if case == "unit root" else noisy
        data = cases.simulated(spec)
    if case == "gaps":
        data.iloc[[58, 59, 119], 0] = np.nan
    found = forecast_contest(cases.calibrated(spec, data), 3)
    expected = cases.calibrated(spec, data[:60]).get_forecast(3)
    for step in range(3):
        key = step + 1, data.index[60 + step], "model"
        assert_allclose(at(found.forecasts, *key), expected.predicted_mean.iloc[step])
        assert_allclose(at(found.forecast_std, *key), np.asarray(expected.se_mean)[step])
    assert (
        np.isfinite(found.mse).all(axis=None) and np.isfinite(found.joint_log_scores.values).all()
    )


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_recursive_var_forecasts_are_statsmodels(trend):
    spec, data = cases.trending()
    if trend == "c":
        spec, data = cases.var_spec(), cases.simulated(cases.var_spec())
    found = forecast_contest(cases.calibrated(spec, data), 4, start="2005Q1", lags=2)
    known = data[:"2006Q2"].to_numpy()
    fit, key = VAR(known).fit(2, trend=trend), (4, pd.Period("2007Q2"))
    assert_allclose(at(found.forecasts, *key, "VAR"), fit.forecast(known[-2:], 4)[-1])
    assert_allclose(at(found.forecast_std, *key, "VAR") ** 2, fit.mse(4)[-1].diagonal())
    assert_allclose(at(found.forecasts, *key, "naive"), known[-1])
    assert found.forecasts.index[0] == (1, pd.Period("2005Q1"))
    assert "full-sample parameters" in found.notes[0] and "full-sample" in repr(found)


def test_scores_in_sample():
    res = cases.new_keynesian()
    found, data = forecast_contest(res), res.model.data.orig_endog
    model, naive = (res.resid[1:] ** 2).mean(), (data.diff() ** 2).mean()
    assert_allclose(found.mse.loc[1, "model"], model)
    assert_allclose(found.relative_performance.loc[1, "model"], model / naive)
    assert_allclose(found.mse.loc[4, "naive"], (data.diff(4) ** 2).mean())
    assert_allclose(found.joint_log_scores.loc[1, "model"], res.llf_obs[1:].mean())
    mean, std, outcome = found.forecasts.loc[4], found.forecast_std.loc[4], data[4:]
    densities = stats.norm.logpdf(outcome, mean["BVAR"], std["BVAR"])
    assert_allclose(found.log_scores.loc[4, "BVAR"], densities.mean(axis=0))

    first = found.forecasts.loc[1].xs("infl", axis=1, level="series")
    test = diebold_mariano_test(
        data["infl"][1:], first["model"], first["VAR"], lags=0, harvey_adj=True
    )
    ours = found.diebold_mariano.loc[1, "infl", "VAR"]
    assert_allclose(ours[["statistic", "pvalue", "nobs"]], [test.statistic, test.pvalue, 79])
    gaps = found.log_scores["VAR"] - found.log_scores["model"]
    tests = found.diebold_mariano.xs("VAR", level="rival")
    assert (np.sign(tests["log_score_statistic"]) == np.sign(gaps)).all()


def test_diebold_mariano_has_its_size_for_overlapping_forecasts():
    noise = np.random.default_rng(0).normal(size=(1500, 203))
    overlapping = sum(noise[:, i : 200 + i] for i in range(4))
    pvalues = np.array([scores.diebold_mariano(each, 4)[1] for each in overlapping])
    assert abs((pvalues < 0.1).mean() - 0.1) < 3 * np.sqrt(0.09 / 1500)
    assert np.isnan(scores.diebold_mariano(np.zeros(30), 1)).all()
    assert np.isfinite(scores.diebold_mariano(np.tile([1.0, -0.9], 15), 2)).all()


def test_minnesota_posterior_and_its_limits():
    values = ds.datasets.herbst_schorfheide().to_numpy()
    x, y = np.hstack([np.ones((78, 1)), values[1:-1], values[:-2]]), values[2:]
    variances = [np.linalg.lstsq(x[:, [0, 1 + i, 4 + i]], y[:, i])[1][0] / 75 for i in range(3)]
    precision = np.diag([0, *variances, *(4 * np.array(variances))]) / 0.2**2
    prior = np.eye(7, 3, -1) * [0, 0, 1]
    posterior = np.linalg.solve(x.T @ x + precision, x.T @ y + precision @ prior)

    def fit(tightness):
        return forecasters.fit_minnesota(values, 2, 1, tightness, np.full(3, np.nan)).coefficients

    assert_allclose(fit(0.2), posterior)
    assert_allclose(fit(1e6), VAR(values).fit(2).params, atol=1e-8)
    assert_allclose(fit(1e-7)[1:], prior[1:], atol=1e-8)
    tight = forecast_contest(cases.new_keynesian(), tightness=1e-7, own_lag={"int": 0})
    assert tight.forecasts["BVAR", "int"].std() < 1e-6


@pytest.mark.parametrize("reestimate", [True, 3])
def test_no_forecast_reads_later_data(reestimate):
    spec, data = cases.trending()
    changed = data.copy()
    changed.iloc[114:] += np.random.default_rng(0).normal(3, 2, (6, 2))
    one, other = (
        forecast_contest(ds.DSGE(each, spec).fit(), 2, start=-10, reestimate=reestimate)
        for each in (data, changed)
    )
    for horizon in (1, 2):
        for name in ("forecasts", "forecast_std"):
            first, second = getattr(one, name).loc[horizon], getattr(other, name).loc[horizon]
            assert_frame_equal(first[:5], second[:5], check_exact=True)
        assert (one.forecasts.loc[horizon].iloc[5] != other.forecasts.loc[horizon].iloc[5]).all()
    assert len(one.params) == (10 if reestimate is True else 4)
    assert_allclose(one.params.iloc[-1], ds.DSGE(data[:119], spec).fit().params, rtol=1e-4)


def test_reestimation_keeps_fixed_parameters_and_the_objective():
    spec, data = cases.trending()
    model = ds.DSGE(data, spec, loglikelihood_burn=3)
    with model.fix_params({"g": 0.51}):
        res = model.fit(prior=False)
    found = forecast_contest(res, 1, start=-2, reestimate=True)
    shorter = ds.DSGE(data[:-1], spec.fix({"g": 0.51}), loglikelihood_burn=3).fit(prior=False)
    assert_allclose(found.params.iloc[-1], [shorter.params["rho"], 0.51], rtol=1e-4)
    assert forecast_contest(res).forecasts.index[0] == (1, data.index[3])


def test_all_are_scored_on_the_same_dates():
    spec = cases.var_spec()
    data = cases.simulated(spec)
    data.iloc[50, 0] = np.nan
    found = forecast_contest(cases.calibrated(spec, data), 1)
    assert found.diebold_mariano["nobs"].tolist() == [117] * 3 + [118] * 3
    errors = (found.forecasts.loc[1]["model"] - data).drop(data.index[51])
    assert_allclose(found.mse.loc[1, "model"], (errors**2).mean())


def test_no_forecast_before_the_data_reveal_a_unit_root():
    spec = cases.unit_root_spec(["y", "c"])
    data = cases.simulated(spec)
    data.iloc[:5, 0] = np.nan
    forecasts = forecast_contest(cases.calibrated(spec, data), 1).forecasts["model"]
    assert forecasts["y"].isna().tolist()[:7] == [True] * 5 + [False] * 2
    assert forecasts["c"].notna().all()


def test_where_the_var_wins():
    spec = cases.var_spec()
    res = cases.calibrated(spec.with_params({"b": -0.6}), cases.simulated(spec, 300))
    found = forecast_contest(res, 1, start=150)
    best = found.var_wins.iloc[0]
    assert best.name == (1, "y") and best["pvalue"] < 0.01
    mse = found.mse.loc[1, "y"]
    assert best["mse_ratio"] == mse[best["rival"]] / mse["model"] < 0.6
    right = forecast_contest(cases.calibrated(spec), 1, start=20, lags=4, tightness=10)
    assert right.var_wins.empty and right.var_wins.plot().axes


@pytest.mark.parametrize(
    "index", [pd.RangeIndex(120), pd.date_range("1980", periods=120, freq="QS")]
)
def test_other_indexes(index):
    spec = cases.var_spec()
    res = cases.calibrated(spec, cases.simulated(spec).set_axis(index))
    found = forecast_contest(res, start=index[100])
    assert_frame_equal(found.mse, forecast_contest(cases.calibrated(spec), start="2005").mse)
    assert found.forecasts.index[0] == (1, index[100])


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"start": "1984Q1"}, DataError, "Too few observations.*before start=1984Q1"),
        ({"start": "2030Q1"}, ArgumentError, "run from 1983Q1 to 2002Q4"),
        ({"start": "soon"}, ArgumentError, "not a period"),
        ({"start": 80}, ArgumentError, "not a period"),
        ({"start": -2}, ArgumentError, "horizon of 4 reaches past"),
        ({"reestimate": True}, ArgumentError, "needs start"),
        ({"horizons": [0]}, ArgumentError, "Each horizon"),
        ({"horizons": []}, ArgumentError, "empty"),
        ({"tightness": 0}, ArgumentError, "positive"),
        ({"own_lag": {"inf": 1}}, ArgumentError, "Unknown series"),
    ],
)
def test_refusals(options, error, message):
    with pytest.raises(error, match=message):
        forecast_contest(cases.new_keynesian(), **options)


def test_levels_are_refused_unless_the_check_is_off():
    res = cases.calibrated(cases.var_spec(), cases.trending()[1])
    with pytest.raises(DataError, match="Not stationary: x"):
        forecast_contest(res)
    assert (1, "x") in forecast_contest(res, check_stationarity=False).var_wins.index

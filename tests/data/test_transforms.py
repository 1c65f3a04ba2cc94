import importlib.util
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from dsge_ss import data
from dsge_ss.errors import ArgumentError, DataError, DSGEError


def series(values, freq="Q", start="2000-01"):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq=freq), name="x")


WALK = series(np.random.default_rng(0).normal(size=120).cumsum())
TREND = series(100 * np.exp(0.01 * np.arange(60) + 0.001 * WALK.to_numpy()[:60]))
SEASONAL = TREND * np.exp(np.tile([0.04, -0.01, -0.05, 0.02], 15))


def test_simple_transformations():
    growth = data.log_growth(series([1, np.e, np.nan, 1, 1]))
    assert_allclose(growth, [np.nan, 100, np.nan, np.nan, 0])
    assert_allclose(data.demean(series([1, np.nan, 3]).to_frame())["x"], [-1, np.nan, 1])
    people = series([2, 4, 8], start="2000-04")
    assert_allclose(data.per_capita(series([6, 6, 6]).to_frame(), people)["x"], [np.nan, 3, 1.5])
    assert_allclose(data.quarterly_rate(series([8])), 2)
    assert_allclose(data.quarterly_rate(series([100 * (1.02**4 - 1)]), compound=True), 2)


@pytest.mark.parametrize(
    ("how", "expected"),
    [("mean", [np.nan, 4, np.nan]), ("sum", [np.nan, 12, np.nan]), ("last", [2, 5, np.nan])],
)
def test_incomplete_quarters_are_missing(how, expected):
    result = data.to_quarterly(series([1, 2, 3, 4, 5, 6], "M", "2000-02"), how)
    pd.testing.assert_series_equal(result, series(expected))


@pytest.mark.parametrize(("freq", "weight"), [("Y", 6.25), ("Q", 1600), ("M", 129_600)])
def test_hp_gap_solves_the_penalised_least_squares_problem(freq, weight):
    second = np.diff(np.eye(len(WALK)), 2, axis=0)
    trend = np.linalg.solve(np.eye(len(WALK)) + weight * second.T @ second, WALK)
    assert_allclose(data.hp_gap(series(WALK.to_numpy(), freq)), WALK - trend, atol=1e-7)


def test_cf_gap_is_the_ideal_filter_on_a_series_extended_by_its_end_values():
    lags = np.arange(1, 200_001)
    half = (np.sin(lags * 2 * np.pi / 6) - np.sin(lags * 2 * np.pi / 32)) / (np.pi * lags)
    weights = np.r_[half[::-1], 2 / 6 - 2 / 32, half]
    padded = np.pad(WALK.to_numpy(), len(lags), mode="edge")
    expected = np.convolve(padded, weights, "valid")
    assert_allclose(data.cf_gap(WALK, drift=False), expected, atol=1e-3)


@pytest.mark.parametrize("function", [data.hp_gap, data.cf_gap, data.seasonally_adjust])
def test_each_series_is_filtered_over_its_own_span(function):
    frame = pd.DataFrame({"long": WALK, "short": WALK[8:-4]})
    result = function(frame)
    assert result.index.equals(frame.index) and list(result) == ["long", "short"]
    assert_allclose(result["short"], function(WALK[8:-4]).reindex(frame.index))
    with pytest.raises(DataError, match="'x' is missing in 2005Q1"):
        function(WALK.mask(WALK.index == "2005Q1"))


def test_stl_removes_a_known_season():
    assert_allclose(data.seasonally_adjust(SEASONAL), TREND, rtol=0.002)
    additive = np.log(SEASONAL) - 5
    assert_allclose(data.seasonally_adjust(additive), np.log(TREND) - 5, atol=0.002)


@pytest.mark.slow
@pytest.mark.skipif(not importlib.util.find_spec("pydemetra"), reason="needs the seats extra")
def test_seats_removes_a_known_season_and_leaves_no_files(tmp_path):
    # In its own process, because Java cannot be unloaded and does not survive a fork.
    SEASONAL.to_csv(tmp_path / "x.csv")
    script = (
        "from dsge_ss.data import *;"
        "print(*seasonally_adjust(read_data('x.csv'), 'seats', spec='rsa1')['x'])"
    )
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert run.stderr == b""
    assert_allclose(np.array(run.stdout.split(), float), TREND, rtol=0.002)
    assert [path.name for path in tmp_path.iterdir()] == ["x.csv"]


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "pydemetra", None)
    with pytest.raises(DSGEError, match=r'pip install "\.\[seats\]"'):
        data.seasonally_adjust(SEASONAL, "seats")


def test_unit_root_table_finds_the_order_of_integration():
    table = data.unit_root_table(pd.DataFrame({"0": WALK.diff(), "1": WALK, "2": WALK.cumsum()}))
    assert table["order"].to_dict() == {"0": "I(0)", "1": "I(1)", "2": "I(2)+"}
    assert table["nobs"].tolist() == [119, 120, 120]
    assert table.loc["0", "kpss_pvalue"] > 0.05 > table.loc["2", "kpss_pvalue"]


def test_adf_without_lags_is_the_t_statistic_of_a_regression():
    correlation = np.corrcoef(WALK[:-1], np.diff(WALK))[0, 1]
    expected = correlation * np.sqrt(117 / (1 - correlation**2))
    assert data.unit_root_table(WALK, maxlag=0).loc["x", "adf"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: data.log_growth(series([1, -2])), DataError, "'x' is -2 in 2000Q2"),
        (lambda: data.log_growth(TREND[::-1]), DataError, "follow one another"),
        (lambda: data.log_growth(TREND.iloc[[0, 2]]), DataError, "2000Q3 comes after 2000Q1"),
        (lambda: data.demean(series(["a"])), DataError, "not numbers"),
        (lambda: data.demean(series([np.inf])), DataError, "infinite in 2000Q1"),
        (lambda: data.demean([1, 2]), ArgumentError, "Series or a DataFrame"),
        (lambda: data.per_capita(TREND, series([1], "Y")), DataError, "same frequency"),
        (lambda: data.to_quarterly(series([1], "D")), DataError, "monthly"),
        (lambda: data.hp_gap(WALK, -1), ArgumentError, "lamb"),
        (lambda: data.cf_gap(WALK, 32, 6), ArgumentError, "low < high"),
        (lambda: data.seasonally_adjust(WALK[:8]), DataError, "at least 12"),
        (lambda: data.seasonally_adjust(WALK, spec="rsa2"), ArgumentError, "method='seats'"),
        (lambda: data.unit_root_table(WALK * 0), DataError, "'x' cannot be tested"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()

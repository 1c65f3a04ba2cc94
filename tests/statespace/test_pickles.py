import io
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dsge_ss as ds
from dsge_ss import _pickles
from tests.statespace.cases import random_model
from tests.statespace.test_fit import AR, SIMULATED


class OnlyOurLoader(pickle.Unpickler):
    def find_class(self, module, name):
        assert (module, name) == ("dsge_ss._pickles", "load")
        return super().find_class(module, name)


def round_trip(thing):
    return OnlyOurLoader(io.BytesIO(pickle.dumps(thing))).load()


def table(results):
    return [
        line for line in str(results.summary()).split("\n") if not line.startswith(("Date", "Time"))
    ]


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(5, 405, 2),
        pd.period_range("1700Q2", periods=200, freq="Q-MAR"),
        pd.date_range("1990-01-01", periods=200, freq="MS", tz="Europe/Prague"),
    ],
)
def test_results_hold_only_text_and_numbers(index):
    spec = AR.with_priors({"rho": ds.priors.Beta(0.7, 0.1), "stderr.e": ds.priors.Gamma(1, 0.5)})
    results = ds.DSGE(SIMULATED.set_axis(index), spec, "wide", 2).fit_constrained({"stderr.e": 0.5})
    loaded = round_trip(results)
    assert table(loaded) == table(results)
    assert loaded.mle_retvals == results.mle_retvals
    pd.testing.assert_frame_equal(loaded.smoothed_shocks, results.smoothed_shocks)
    pd.testing.assert_series_equal(loaded.forecast(3), results.forecast(3))


def test_models_and_extended_results():
    model = random_model(1, unit_roots=1, gaps=True, periods=20)
    assert round_trip(model).loglike({}) == model.loglike({})
    extended = model.filter({}, cov_type="none").extend(np.ones((3, 2)))
    assert round_trip(extended).llf == extended.llf


def test_saving_without_the_data(tmp_path):
    results = ds.DSGE(SIMULATED, AR).fit()
    llf, bse = results.llf, results.bse
    results.save(tmp_path / "results.pickle", remove_data=True)
    loaded = ds.DSGEResults.load(tmp_path / "results.pickle")
    assert loaded.llf == llf and loaded.bse.equals(bse)
    assert np.isnan(loaded.model.endog).all() and loaded.smoothed_state is None


def test_format_1_still_opens():
    results = pickle.loads((Path(__file__).parent / "results_format_1.pickle").read_bytes())
    expected = ds.DSGE(SIMULATED, AR).fit()
    assert results.llf == pytest.approx(expected.llf)
    np.testing.assert_allclose(results.bse, expected.bse, rtol=1e-5)
    np.testing.assert_allclose(results.forecast(4), expected.forecast(4), rtol=1e-5)


def test_newer_format_is_refused():
    with pytest.raises(ds.errors.StoreError, match="Upgrade"):
        _pickles.load("results", 2, {})

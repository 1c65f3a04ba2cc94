import runpy
from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dsge_ss import datasets

BUILD = Path(__file__).parents[2] / "data" / "build.py"
SPANS = {
    "smets_wouters": ("1947Q3", "2004Q4"),
    "herbst_schorfheide": ("1983Q1", "2002Q4"),
    "rbc": ("1960Q1", "2019Q4"),
    "us_fred": ("1947Q1", "2022Q3"),
    "euro_area": ("1970Q1", "2017Q4"),
    "czech": ("1996Q1", "2014Q1"),
}


def test_packaged_tables_are_what_the_script_builds(tmp_path):
    runpy.run_path(str(BUILD))["build"](tmp_path)
    assert sorted(path.stem for path in tmp_path.iterdir()) == datasets.__all__
    for built in tmp_path.iterdir():
        assert (resources.files(datasets) / built.name).read_text() == built.read_text()


@pytest.mark.parametrize("name", datasets.__all__)
def test_each_table_is_numeric_and_has_every_quarter(name):
    table = getattr(datasets, name)()
    assert table.index.equals(pd.period_range(*SPANS[name], freq="Q"))
    assert (table.dtypes == "float64").all()


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("smets_wouters", "dy dc dinve labobs pinfobs dw robs"),
        ("herbst_schorfheide", "ygr infl int"),
        ("rbc", "dy dc di hours"),
    ],
)
def test_estimation_tables_are_complete(name, columns):
    table = getattr(datasets, name)()
    assert list(table) == columns.split()
    assert np.isfinite(table.to_numpy()).all()


def test_smets_wouters_keeps_every_digit_and_each_call_is_a_new_table():
    changed = datasets.smets_wouters()
    changed.iloc[0, 0] = 0.0
    assert datasets.smets_wouters().loc["1947Q3", "dy"] == -0.3466468719


def test_rbc_agrees_with_smets_and_wouters_own_series():
    ours, theirs = datasets.rbc().align(datasets.smets_wouters(), join="inner", axis=0)
    for name, twin in {"dy": "dy", "dc": "dc", "di": "dinve", "hours": "labobs"}.items():
        assert ours[name].corr(theirs[twin]) > 0.95
        assert ours[name].std() == pytest.approx(theirs[twin].std(), rel=0.1)
    assert datasets.rbc()["hours"].mean() == pytest.approx(0, abs=1e-8)

import pytest

import dsge_ss as ds
from tests.report.cases import AWKWARD, MODEL, simulated


@pytest.fixture(scope="session")
def results():
    return ds.DSGE(simulated(), ds.parse_mod(MODEL)).fit()


@pytest.fixture(scope="session")
def folder(results, tmp_path_factory):
    out = tmp_path_factory.mktemp("report") / "new" / "folder"
    assert ds.report(results, out, title=AWKWARD, rng=3, replications=100) == out / "report.html"
    return out

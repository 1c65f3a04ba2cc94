import warnings

import pytest

import dsge_ss as ds
from tests.bayes import cases


@pytest.fixture(autouse=True)
def short_chains_are_expected():
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The chains |There w", ds.DSGEWarning)
        yield


@pytest.fixture(scope="session")
def model():
    return cases.ar_model()


@pytest.fixture(scope="session")
def post(model):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ds.DSGEWarning)
        return ds.bayes.sample(model, 600, 2, rng=1, n_jobs=1, warmup=150)

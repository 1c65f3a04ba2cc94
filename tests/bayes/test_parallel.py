import os
import signal
import threading

import pytest

import dsge_ss as ds
from dsge_ss.bayes import workers
from dsge_ss.errors import EstimationError
from tests.bayes import cases
from tests.bayes.test_stores import CALLS, assert_same

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def workers_can_import_the_cases(monkeypatch, pytestconfig):
    monkeypatch.syspath_prepend(pytestconfig.rootpath)


def lethal_likelihood(marker):
    """Kills the first worker that gets well into a turn, once; `marker` then holds its id."""
    parent, calls = os.getpid(), []

    def likelihood(model, params, rng):
        calls.append(None)
        if os.getpid() != parent and len(calls) > 150 and not os.path.exists(marker):
            with open(marker, "a") as file:
                file.write(str(os.getpid()))
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        if os.getpid() == parent:
            calls.clear()
        return model.loglike(params)

    return likelihood


@pytest.mark.parametrize("name", CALLS)
def test_draws_do_not_depend_on_the_workers(model, name):
    call = {"chains": 3, "method": name.replace("noisy", "mh"), "rng": 3} | CALLS[name]
    assert_same(ds.bayes.sample(model, **call, n_jobs=2), ds.bayes.sample(model, **call, n_jobs=1))


def test_long_runs_move_to_workers_by_themselves(tmp_path, monkeypatch):
    model = ds.models.SmetsWouters(ds.models.SmetsWouters.data())
    call, pools = {"draws": 130, "chains": 2, "warmup": 40, "rng": 1}, []
    alone, from_pool = ds.bayes.sample(model, **call, n_jobs=1), workers._from_pool
    monkeypatch.setattr(workers, "_SECONDS_WORTH_WORKERS", 0.0)
    monkeypatch.setattr(workers, "_SECONDS_TO_JUDGE", 0.0)
    monkeypatch.setattr(workers.joblib, "effective_n_jobs", lambda n_jobs: 2)
    monkeypatch.setattr(
        workers, "_from_pool", lambda *a, **k: pools.append(1) or from_pool(*a, **k)
    )
    assert_same(ds.bayes.sample(model, **call, store=tmp_path), alone)
    assert pools


def test_a_run_that_cannot_be_sent_to_workers_goes_on_here(model, monkeypatch):
    likelihood = cases.NoisyLikelihood(0.5)
    likelihood.lock = threading.Lock()
    call = {"draws": 100, "chains": 2, "rng": 1, "likelihood": likelihood}
    monkeypatch.setattr(workers, "_SECONDS_WORTH_WORKERS", 0.0)
    monkeypatch.setattr(workers, "_SECONDS_TO_JUDGE", 0.0)
    monkeypatch.setattr(workers.joblib, "effective_n_jobs", lambda n_jobs: 2)
    with pytest.warns(ds.DSGEWarning, match="goes on in this process") as caught:
        assert len(ds.bayes.sample(model, **call).draws) == 200
    assert caught.pop(ds.DSGEWarning).filename == __file__


def test_a_dead_joblib_worker_is_reported_and_the_run_resumes(model, tmp_path):
    call = {"draws": 500, "chains": 2, "rng": 1, "likelihood": lethal_likelihood(tmp_path / "id")}
    with pytest.raises(EstimationError, match="worker process died"):
        ds.bayes.sample(model, **call, n_jobs=2, store=tmp_path / "run")
    resumed = ds.bayes.sample(model, **call, n_jobs=1, store=tmp_path / "run")
    assert_same(resumed, ds.bayes.sample(model, **call, n_jobs=1))


def test_a_dask_cluster_survives_losing_a_worker(model, tmp_path):
    distributed = pytest.importorskip("distributed")
    call = {"draws": 700, "chains": 3, "rng": 1, "likelihood": lethal_likelihood(tmp_path / "id")}
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    )
    with cluster, distributed.Client(cluster) as client:
        before = set(client.run(os.getpid).values())
        post = ds.bayes.sample(model, **call, client=client, store=tmp_path / "run")
        nuts = ds.bayes.sample(cases.mean_model(), 50, 2, rng=1, client=client)
    assert os.getpid() not in before and any(
        str(i) in (tmp_path / "id").read_text() for i in before
    )
    assert_same(post, ds.bayes.sample(model, **call, n_jobs=1))
    assert_same(nuts, ds.bayes.sample(cases.mean_model(), 50, 2, rng=1, n_jobs=1))

import json
import os
import shutil
import signal
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dsge_ss as ds
from dsge_ss.bayes import diagnostics, sampling, store, workers
from dsge_ss.errors import StoreError
from dsge_ss.priors import Normal
from tests.bayes import cases

ROOT = Path(__file__).parents[2]
# Written by the first release. Never write it again: later releases must open it as it is.
VERSION_1 = Path(__file__).with_name("run_version_1")
CALLS = {
    "nuts": {"draws": 20, "warmup": 40},
    "mh": {"draws": 40, "warmup": 300, "thin": 2},
    "smc": {"draws": 20},
    "noisy": {"draws": 30, "warmup": 30, "likelihood": cases.NoisyLikelihood(1.0)},
}
SMALL = {"draws": 30, "chains": 2, "method": "mh", "warmup": 10, "rng": 1, "n_jobs": 1}
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def assert_same(first, second):
    pd.testing.assert_frame_equal(first.draws, second.draws, check_exact=True)
    pd.testing.assert_frame_equal(first.sample_stats, second.sample_stats, check_exact=True)


@pytest.fixture
def stored(model, tmp_path):
    ds.bayes.sample(model, **SMALL, store=tmp_path / "run")
    return tmp_path / "run"


@pytest.mark.parametrize("name", CALLS)
def test_interrupted_runs_resume_with_the_same_draws(model, tmp_path, monkeypatch, name):
    """Turns are cut to a few rows or steps, and every other checkpoint is lost to a Ctrl-C."""
    call = {"chains": 2, "method": name.replace("noisy", "mh"), "rng": 3, "n_jobs": 1} | CALLS[name]
    unbroken = ds.bayes.sample(model, **call)
    clock, publish, published = iter(range(10**9)), store.Store._publish, iter(range(10**9))
    steps = {"nuts": 17, "mh": 130, "smc": 4, "noisy": 19}[name]

    def failing(self, file):
        if next(published) % 3 == 0:
            raise KeyboardInterrupt
        publish(self, file)

    monkeypatch.setattr(store.Store, "_publish", failing)
    monkeypatch.setattr(workers, "_LONGEST_TURN", 2 * steps)
    monkeypatch.setattr(workers, "_SHORTEST_TURN", 2 * steps)
    monkeypatch.setattr(workers, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    interruptions = 0
    while True:
        try:
            resumed = ds.bayes.sample(model, **call, store=tmp_path)
            break
        except KeyboardInterrupt:
            interruptions += 1
    assert interruptions >= 2
    assert_same(resumed, unbroken)
    assert_same(ds.bayes.load(tmp_path), unbroken)


def test_more_draws_lengthen_and_fewer_change_nothing(model, stored):
    longer = ds.bayes.sample(model, 50, 2, "mh", store=stored)
    assert_same(longer, ds.bayes.sample(model, **SMALL | {"draws": 50}))
    before = contents(stored)
    assert_same(ds.bayes.sample(model, **SMALL, store=stored), ds.bayes.sample(model, **SMALL))
    assert contents(stored) == before and len(ds.bayes.load(stored).draws) == 100


def test_an_unfinished_run_opens_with_a_warning(model, stored, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(workers, "take_turn", interrupt)
    with pytest.raises(KeyboardInterrupt, match="same call resumes"):
        ds.bayes.sample(model, **SMALL | {"draws": 70}, store=stored)
    with pytest.warns(ds.DSGEWarning, match="30 of its 70 draws"):
        assert len(ds.bayes.load(stored).draws) == 60


def test_a_loaded_run_has_its_model(model, stored):
    post = ds.bayes.load(stored)
    assert post.model.spec == model.spec
    pd.testing.assert_frame_equal(post.model.data.orig_endog, model.data.orig_endog)


def test_other_models_data_and_settings_are_refused(model, stored):
    data, before = cases.frame(cases.AR_DATA), contents(stored)
    for other, options, message in [
        (cases.ar_model(cases.AR_DATA + 1e-12), {}, "other data"),
        (ds.DSGE(data.shift(1, freq="Q"), model.spec), {}, "other data"),
        (ds.DSGE(data, model.spec.with_priors({"rho": Normal(0.5, 0.1)})), {}, "another model"),
        (ds.DSGE(data, model.spec, "wide"), {}, "another initialization"),
        (model, {"rng": 2}, "another rng"),
        (model, {"chains": 3}, "chains=2, not 3"),
        (model, {"method": "nuts"}, "method='mh', not 'nuts'"),
        (model, {"likelihood": cases.NoisyLikelihood(1.0)}, "likelihood=None"),
    ]:
        with pytest.raises(StoreError, match=message):
            ds.bayes.sample(other, **SMALL | options, store=stored)
    with model.fix_params({"rho": 0.5}), pytest.raises(StoreError, match="other fixed"):
        ds.bayes.sample(model, **SMALL, store=stored)
    assert contents(stored) == before


def test_python_code_is_not_stored_but_changes_in_it_are_noticed(tmp_path):
    class Shifted(ds.DSGE):
        shift = 0.0

        def log_prior(self, params):
            return super().log_prior(params) + self.shift

    model = Shifted(cases.frame(cases.AR_DATA), cases.ar_spec())
    post = ds.bayes.sample(model, **SMALL, store=tmp_path)
    assert ds.bayes.load(tmp_path).summary().equals(post.summary())
    with pytest.raises(StoreError, match=r"model=\.\.\."):
        ds.bayes.load(tmp_path).irf()
    assert ds.bayes.load(tmp_path, model).irf(draws=2).mean.equals(post.irf(draws=2).mean)
    Shifted.shift = 1.0
    with pytest.raises(StoreError, match="log posterior at the stored mode differs"):
        ds.bayes.sample(model, **SMALL, store=tmp_path)


@pytest.mark.parametrize("name", ["model.mod", "manifest.json"])
def test_a_folder_of_the_users_files_is_left_alone(model, tmp_path, name):
    (tmp_path / name).write_text("{}")
    for target in (tmp_path, tmp_path / name):
        with pytest.raises(StoreError, match="not a stored run|not the manifest|is a file"):
            ds.bayes.sample(model, **SMALL, store=target)
        with pytest.raises(StoreError):
            ds.bayes.load(target)
    assert contents(tmp_path) == {name: b"{}"}


def test_a_second_writer_is_refused(model, stored):
    with store.Store(stored).locked(), pytest.raises(StoreError, match="Another run"):
        ds.bayes.sample(model, **SMALL, store=stored)


@pytest.mark.parametrize(
    "name", ["manifest.json", "model.mod", "data.csv", "chain-0.f64", "chain-1.npz"]
)
def test_damage_is_named(tmp_path, name):
    path = shutil.copytree(VERSION_1, tmp_path / "run") / name
    whole = path.read_bytes()
    changed = (
        whole.replace(b"0.", b"1.", 1) if b"\0" not in whole else whole[:200] + whole[201:] + b"x"
    )
    for damaged in (b"", whole[: len(whole) // 2], changed):
        path.write_bytes(damaged)
        with pytest.raises(StoreError, match=f"{name} is missing or damaged"):
            ds.bayes.load(path.parent)


def test_a_newer_format_is_refused(stored):
    manifest = json.loads((stored / "manifest.json").read_text())
    (stored / "manifest.json").write_text(json.dumps(manifest | {"version": 2}))
    with pytest.raises(StoreError, match="Upgrade"):
        ds.bayes.load(stored)


def test_version_1_opens_and_goes_on(model, tmp_path):
    post = ds.bayes.load(VERSION_1)
    raw = np.fromfile(VERSION_1 / "chain-1.f64", "<f8").reshape(12, -1)
    np.testing.assert_array_equal(post.draws.loc[1], raw[:, :2])
    expected = cases.ar_loglike(post.draws["rho"], post.draws["stderr.e"])
    np.testing.assert_allclose(post.sample_stats["log_likelihood"], expected)
    assert post.model.loglike(post.draws.iloc[0]) == pytest.approx(expected[0])
    folder = shutil.copytree(VERSION_1, tmp_path / "run")
    for name in ("manifest.json", "model.mod", "data.csv"):
        text = (folder / name).read_text()
        (folder / name).write_text(text, encoding="utf-8-sig", newline="\r\n")
    longer = ds.bayes.sample(model, 15, 2, rng=1, store=folder)
    assert longer.draws.loc[1][:12].equals(post.draws.loc[1]) and len(longer.draws) == 30


def test_long_runs_are_read_in_blocks(model, stored, monkeypatch):
    whole = ds.bayes.load(stored)
    monkeypatch.setattr(store, "_BLOCK_BYTES", 280)
    monkeypatch.setattr(sampling, "MOST_CHECKED", 8)
    mapped = ds.bayes.load(stored)
    assert_same(mapped, whole)
    np.testing.assert_array_equal(mapped._thinned[1][:, :2], whole.draws.loc[1][::4])


@pytest.mark.slow
def test_memory_does_not_grow_with_the_draws(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_BLOCK_BYTES", 2**14)
    monkeypatch.setattr(sampling, "MOST_CHECKED", 500)
    monkeypatch.setattr(workers, "_MOST_ROWS", 200)
    monkeypatch.setattr(diagnostics, "MOST_CHECKED", 500)
    model, peaks = cases.mean_model(), []
    for draws in (600, 1000, 9000):
        tracemalloc.start()
        ds.bayes.sample(model, **SMALL | {"draws": draws, "chains": 1}, store=tmp_path / str(draws))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 0.25 * (tmp_path / "9000" / "chain-0.f64").stat().st_size


LONG = SMALL | {"draws": 2500}


def start(folder, preamble=""):
    script = f"{preamble}\nds.bayes.sample(cases.ar_model(), **{LONG}, store={str(folder)!r})"
    script = "import dsge_ss as ds, resource, signal\nfrom tests.bayes import cases\n" + script
    return subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, stderr=subprocess.PIPE)


@pytest.fixture(scope="module")
def unbroken(model):
    return ds.bayes.sample(model, **LONG)


@posix
@pytest.mark.slow
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT"])
def test_a_killed_process_resumes(model, unbroken, tmp_path, name):
    # The child waits after its third checkpoint, so the signal cannot come too late.
    pause = (
        "import time, itertools; from dsge_ss.bayes.store import Store\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "publish, calls = Store._publish, itertools.count()\n"
        "def slow(store, name):\n"
        "    if next(calls) == 4: (store.folder / '.waiting').touch(); time.sleep(600)\n"
        "    publish(store, name)\n"
        "Store._publish = slow; ds.bayes.workers._MOST_ROWS = 500"
    )
    with start(tmp_path, pause) as process:
        while not (tmp_path / ".waiting").exists() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(getattr(signal, name))
        process.communicate()
    assert process.returncode == -getattr(signal, name)
    assert_same(ds.bayes.sample(model, **LONG, store=tmp_path), unbroken)


@posix
@pytest.mark.slow
def test_a_full_disk_stops_the_run_and_it_resumes(model, unbroken, tmp_path):
    limit = "cases.ar_model().fit(); resource.setrlimit(resource.RLIMIT_FSIZE, (60_001, 60_001))"
    with start(tmp_path, limit) as process:
        message = process.communicate()[1].decode()
    assert "StoreError: Cannot write to" in message and "same call resumes" in message
    assert max(path.stat().st_size for path in tmp_path.glob("*.f64")) == 60_001
    assert_same(ds.bayes.sample(model, **LONG, store=tmp_path), unbroken)


def test_a_steady_state_function_and_undated_data(tmp_path):
    spec = ds.Specification(
        ["log(y) = (1 - rho)*log(level) + rho*log(y(-1)) + e"],
        variables=["y"],
        shocks={"e": 0.5},
        params={"rho": 0.5, "level": 2.0},
        priors={"rho": Normal(0.5, 0.1)},
        observables=["y"],
        steady_state=lambda params: {"y": params["level"]},
    )
    model = ds.DSGE(cases.AR_DATA + 2, spec)
    post = ds.bayes.sample(model, **SMALL, store=tmp_path)
    assert ds.bayes.load(tmp_path).summary().equals(post.summary())
    forecast = ds.bayes.load(tmp_path, model).forecast(1, draws=60).mean
    assert forecast.loc[10, "y"] == pytest.approx(2 + 0.9 * post.draws["rho"].mean())

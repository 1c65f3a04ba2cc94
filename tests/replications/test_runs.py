"""Each replication from end to end, with --quick on the packaged data."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dsge_ss as ds
from dsge_ss.cli import main
from dsge_ss.replications.study import Effort, Options, Paper, Study
from dsge_ss.report.folder import Folder
from dsge_ss.report.page import Page

pytestmark = pytest.mark.slow


class Run:
    def __init__(self, paper, folder, *flags):
        self.folder = folder
        self.code = main(["replicate", paper, f"--out={folder}", "--quick", "--jobs=1", *flags])
        self.record = json.loads((folder / "record.json").read_text())
        self.verdicts = {each["question"]: each["answer"] for each in self.record["verdicts"]}
        assert self.record["omitted"] == []
        assert all((folder / name).stat().st_size for name in self.record["files"])

    def table(self, name, rows=1, headers=2):
        path = self.folder / "tables" / f"{name}.csv"
        return pd.read_csv(path, index_col=list(range(rows)), header=list(range(headers)))

    def has_figures(self, names):
        return {f"figures/{name}.png" for name in names.split()} <= set(self.record["files"])


def offline(model):
    with pytest.warns(ds.DSGEWarning, match="missing values"):
        return model.data()


def test_slanicay(tmp_path, capsys):
    run = Run("slanicay", tmp_path / "out", f"--store={tmp_path / 'draws'}")
    assert run.code == 3 and run.verdicts["Converged?"].startswith("No.")
    assert "Missing: c_obs, i_obs, w_obs, x_obs, x_star_obs." in run.verdicts["Which data?"]
    assert "give --data a folder" in capsys.readouterr().err
    assert run.has_figures("table_5 convergence shocks variances spectra decomposition_x")

    means = ds.bayes.load(tmp_path / "draws" / "slanicay").draws.mean()
    assert_allclose(run.table("table_5")["ours", "mean"][means.index], means)
    data = offline(ds.models.Slanicay)
    errors = ds.models.Slanicay(data).filter(means).resid.iloc[1:]
    ours = run.table("table_7")["ours"].dropna()
    assert len(ours) == 9
    assert_allclose(ours["model"], (errors**2).mean()[ours.index])
    assert_allclose(ours["naive"], (data.diff() ** 2).mean()[ours.index])


def test_hlousek(tmp_path):
    run = Run("hlousek", tmp_path, "--draws=0")
    assert run.code == 0 and "No chains were run" in run.verdicts["Converged?"]
    assert run.has_figures("table_6 responses pass_through wages_and_prices autocorrelations")
    assert "ties pi_h, pi_f, pi together" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert sorted(run.table("table_9")["ours", "rank"]) == list(range(1, 9))
    assert run.table("table_9_parameters").loc["delta_w", ("FW", "ours")] == 0.2
    assert_allclose(run.table("table_8", 2, 1).sum(axis=1), 100, atol=0.35)
    spreads = run.table("table_7")["ours"]
    assert spreads.loc["rer", "model at the paper's estimates"] == pytest.approx(3.11, abs=0.005)
    assert spreads.loc["R", "data"] == pytest.approx(100 * offline(ds.models.Hlousek)["R"].std())


def test_remo_vasicek(tmp_path):
    run = Run("remo-vasicek", tmp_path)
    assert run.code == 3 and "inference" in run.verdicts["Is it the paper's model?"]
    estimates, diagnostics = run.table("table_2"), run.table("table_3_errors")
    weight = estimates.loc["mu_y", ("with errors", "mean")]
    assert diagnostics.loc["mu_y", ("ours", "mean")] == pytest.approx(weight)
    assert f"with errors, {weight:.2f} (" in run.verdicts["What does the bank want?"]
    assert len(run.table("readings", 2, 1)) == 5


def test_grith(tmp_path):
    run = Run("grith", tmp_path)
    assert run.code == 3 and run.verdicts["Which data?"].startswith("22 of the 22 series")
    assert len(run.table("estimates")) == 126
    assert sum(name.startswith("figures/responses_") for name in run.record["files"]) == 13
    taxes = run.table("taxes", 2, 1)
    assert (taxes["with taxes"] != taxes["without taxes"]).all()


def test_polansky(tmp_path):
    run = Run("polansky", tmp_path)
    assert "not reproduced" in run.verdicts["As in Table 2?"]
    shifts = run.table("table_2", headers=1)
    assert shifts.loc["dmes_EX", "at the paper's estimates"] == pytest.approx(-19.93, abs=0.005)
    assert run.has_figures("tables_1_3 orders drift_kalman drift_filter correlations_smoother")
    modes = run.table("tables_1_3")["ours", "mode"]
    for method in ("kalman", "filter", "smoother"):
        drift = run.table(f"drift_{method}", headers=1)
        assert len(drift) == 6 and np.isfinite(drift).all(axis=None)
        assert_allclose(drift["steady state"], modes[drift.index])


def test_a_store_resumes_and_the_users_table_is_recorded(tmp_path):
    model = ds.models.NewKeynesian
    model.data().iloc[:40].to_csv(tmp_path / "mine.csv")

    def draws(count, store):
        options = Options(data=str(tmp_path / "mine.csv"), store=store, jobs=1)
        page = Page("", Folder(tmp_path / "out", overwrite=True))
        effort = Effort(draws=count, chains=2, warmup=30, starts=1)
        study = Study(Paper("", "", model, print), page, effort, options, print)
        with pytest.warns(ds.DSGEWarning, match="left as missing"):
            found = study.estimate(model(study.data), "run").posterior.draws
        study.write()
        return found

    store = str(tmp_path / "store")
    short, long = draws(10, store), draws(20, store)
    pd.testing.assert_frame_equal(short.loc[1], long.loc[1].iloc[:10])
    pd.testing.assert_frame_equal(long, draws(20, None))
    (source,) = json.loads((tmp_path / "out" / "record.json").read_text())["inputs"]
    assert source["path"] == str(tmp_path / "mine.csv") and len(source["sha256"]) == 64

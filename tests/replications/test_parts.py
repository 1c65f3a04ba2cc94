"""The papers' printed numbers, and the arithmetic that the replications add."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from dsge_ss import models, replications
from dsge_ss.cli import main
from dsge_ss.errors import ArgumentError
from dsge_ss.plots.beside import plot_beside
from dsge_ss.replications import grith, hlousek, polansky, sections
from dsge_ss.replications.study import printed


@pytest.mark.parametrize(
    ("table", "model", "ours_alone"),
    [
        ("slanicay_5", models.Slanicay, set()),
        ("hlousek_6", models.Hlousek, {"stderr.pi_f"}),
        ("remo_vasicek_3", models.RemoVasicek, set()),
        ("polansky_1_3", models.Polansky, set()),
    ],
)
def test_printed_means_are_the_calibration(table, model, ours_alone):
    spec, means = model.specification(), printed(table)["mean"]
    assert set(means.index) == spec.priors.keys() - ours_alone
    assert_allclose(means, spec.params[means.index], rtol=1e-12)


def test_printed_tables_are_consistent():
    for table in ("slanicay_5", "hlousek_6", "remo_vasicek_2", "polansky_1_3"):
        holds = sections.inside(printed(table)["mean"], printed(table))
        assert list(holds.index[~holds]) == ["stderr.eps_zls"] * (table == "hlousek_6")
    errors = printed("slanicay_7")
    assert_allclose(errors["model"] / errors["naive"], errors["ratio"], rtol=0.005)
    assert_allclose(printed("hlousek_8").sum(axis=1), 100, atol=0.35)
    assert_allclose(
        printed("remo_vasicek_2")["mean"], printed("remo_vasicek_3")["mean"], atol=0.0051
    )


def test_remo_vasicek_priors_have_the_printed_quantiles():
    priors, table = models.RemoVasicek.specification().priors, printed("remo_vasicek_2")
    ours = [priors[name].ppf([0.05, 0.95]) for name in table.index]
    assert_allclose(ours, table[["prior_lower", "prior_upper"]], atol=0.011)


def test_hlousek_levels_give_back_the_relative_prices():
    responses = models.Hlousek.specification().solve().irf(200)
    levels = hlousek.nominal_levels(responses)
    for name, relative in (("domestic prices", "p_h"), ("import prices", "p_f")):
        expected = responses.xs(relative, axis=1, level="variable")
        assert_allclose(levels[name] - levels["consumer prices"], expected, atol=1e-12)
    # Money is neutral: in the end every nominal level has moved alike.
    ends = [level["eps_zmp"].iloc[-1] for level in levels.values()]
    assert ends[0] < -1e-3
    assert_allclose(ends, ends[0], rtol=1e-5)


def test_grith_signs_are_judged_by_the_responses():
    signs = grith.stated_signs(models.Grith.specification().solve().irf(4, "unit"))
    assert signs.loc["ETA_C1", "agrees on impact"].all()
    row = signs.loc["ETA_S1", "s1"]
    assert (row["thesis"], row["agrees on impact"]) == ("falls", False)
    assert row["impact"] == pytest.approx(14.9, abs=0.05)


def test_polansky_drifts_around_the_estimates():
    spec = polansky.drifting(pd.Series({"n_c": 0.3, "h": 0.9, "stderr.mes_C": 2.0}), levels=False)
    assert spec.params["h"] == 0.9
    assert spec.solve().steady_state["n_c"] == pytest.approx(0.3)


def test_intervals_are_drawn_where_they_lie():
    first = pd.DataFrame(
        [[1, 0, 3], [5, np.nan, np.nan]], ["a", "$b"], ["estimate", "lower", "upper"]
    )
    figure = plot_beside({"paper": first.iloc[:1], "ours": first + 1})
    figure.canvas.draw()
    assert [list(line.get_xdata()) for line in figure.axes[0].lines] == [[0, 3], [1], [1, 4], [2]]
    assert len(figure.axes) == len(figure.legends[0].get_texts()) == 2


def test_papers_are_found_by_any_spelling():
    assert replications.find("Remo Vašíček").model is models.RemoVasicek
    assert len({replications.find(name).model for name in replications.NAMES}) == 5
    for name, message in (("slanicai", "Did you mean 'slanicay'"), ("rbc", "no paper 'rbc'")):
        with pytest.raises(ArgumentError, match=message):
            replications.find(name)


def test_the_default_folder_never_replaces_a_result(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    empty = replace(replications.find("grith"), run=lambda study: None)
    monkeypatch.setattr(replications, "find", lambda name: empty)
    assert main(["replicate", "grith", "-q"]) == 0 and capsys.readouterr() == ("", "")
    assert main(["replicate", "grith", "--seed", "3"]) == 0
    assert "grith-results-2" in capsys.readouterr().out
    commands = [
        json.loads((tmp_path / name / "record.json").read_text())["command"]
        for name in ("grith-results", "grith-results-2")
    ]
    assert commands == ["dsge-ss replicate grith --quiet", "dsge-ss replicate grith --seed=3"]


def test_faults_are_named_before_any_work(tmp_path, capsys):
    out = tmp_path / "out"
    assert main(["replicate", "hlousek", "--out", str(out), "--data", str(tmp_path / "no")]) == 1
    assert "cannot be read" in capsys.readouterr().err
    assert not out.exists()

    out.mkdir()
    (out / "report.html").write_text("mine")
    assert main(["replicate", "hlousek", "--out", str(out)]) == 1
    assert "--overwrite" in capsys.readouterr().err
    assert (out / "report.html").read_text() == "mine"

    for flags in (["--chains", "0"], ["--draws", "-1"], ["--target-accept", "1.5"]):
        with pytest.raises(SystemExit, match="2"):
            main(["replicate", "hlousek", "--out", str(out), *flags])

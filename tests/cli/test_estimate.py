import shlex

import numpy as np
import pytest

import dsge_ss as ds
from dsge_ss.cli import main
from dsge_ss.cli.rewording import in_flags
from dsge_ss.report import sections
from dsge_ss.report.folder import Folder
from tests.report.cases import MODEL, record, simulated, table, verdicts


@pytest.fixture
def estimate(tmp_path, monkeypatch, capsys):
    """Run the command in a folder with model.mod and simulated.csv."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.mod").write_text(MODEL)
    simulated().to_csv(tmp_path / "simulated.csv")

    def run(line):
        code = main(["estimate", *shlex.split(line)])
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def brief(monkeypatch):
    """Leave out the slow parts of the report, which has tests of its own."""
    monkeypatch.setattr(sections, "STANDARD", (sections.estimates,))
    monkeypatch.setattr(Folder, "add_figure", lambda self, *_: self.add_text("x", "") or "x")


def log_likelihood(out):
    return table(out, "fit").loc["log likelihood", "value"]


def test_default_is_the_mode_and_a_whole_report(estimate, tmp_path):
    code, said, progress = estimate("model.mod simulated.csv --out out")
    out, expected = tmp_path / "out", ds.DSGE(simulated(), ds.parse_mod(MODEL)).fit()
    assert code == 0 and "Posterior mode" in said and "Converged? Yes" in said
    assert "Report: Forecasts" in progress and "warning" not in progress
    np.testing.assert_allclose(table(out, "estimates")["mode"], expected.params, 1e-6)
    assert len(table(out, "smoothed_shocks")) == 80 and len(table(out, "forecasts")) == 24
    assert record(out)["omitted"] == []
    assert [entry["path"] for entry in record(out)["inputs"][:2]] == ["model.mod", "simulated.csv"]


def test_flags_reach_the_model_and_the_record(estimate, brief, tmp_path):
    flags = "--ml --first 1992Q1 --presample 2 --fix slope=0.4 --starts 2 --seed 5 --title 'a b' -q"
    code, said, progress = estimate(f"model.mod simulated.csv --out out {flags}")
    assert (code, said, progress) == (0, "", "")
    spec = ds.parse_mod(MODEL).fix({"slope": 0.4})
    expected = ds.DSGE(simulated()["1992Q1":], spec, loglikelihood_burn=2).fit(prior=False)
    assert log_likelihood(tmp_path / "out") == pytest.approx(expected.llf, abs=1e-5)
    first = record(tmp_path / "out")
    assert (first["seed"], first["title"], first["settings"]["starts"]) == (5, "a b", 2)

    again = first["command"].removeprefix("dsge-ss estimate")
    code, _, error = estimate(again)
    assert code == 1 and "--overwrite" in error and record(tmp_path / "out") == first
    assert estimate(f"{again} --overwrite")[0] == 0
    assert record(tmp_path / "out")["settings"] == first["settings"]


COMMAND = "estimation(datafile='simulated.csv', first_obs=5, nobs=60, presample=3, prefilter=1, "
COMMAND += "lik_init=2, mh_replic=500, nograph);"


@pytest.mark.parametrize(
    ("flags", "rows", "burn", "start"),
    [
        ("", slice(4, 64), 3, "wide"),
        ("simulated.csv --presample 0", slice(4, 64), 0, "wide"),
        ("--first 1995Q1 --initialization stationary", slice(20, 80), 3, "stationary"),
    ],
)
def test_options_of_an_estimation_command(estimate, brief, tmp_path, flags, rows, burn, start):
    (tmp_path / "model.mod").write_text(MODEL + COMMAND)
    code, _, said = estimate(f"model.mod {flags} --out out")
    data = simulated()[rows]
    expected = ds.DSGE(data - data.mean(), ds.parse_mod(MODEL), start, burn).fit()
    assert code == 0 and log_likelihood(tmp_path / "out") == pytest.approx(expected.llf, abs=1e-4)
    note = verdicts(tmp_path / "out")["Note"]["answer"]
    assert note in said and note.endswith("mh_replic=500.") and "prefilter=1" in note
    assert ("Replaced" in note) == bool(flags)
    assert record(tmp_path / "out")["inputs"][1]["path"].endswith("simulated.csv")


def test_check_reads_the_commands_data_if_they_exist(estimate, tmp_path, capsys):
    (tmp_path / "model.mod").write_text(MODEL + COMMAND)
    assert main(["check", "model.mod"]) == 0 and "60 periods" in capsys.readouterr().out
    (tmp_path / "simulated.csv").unlink()
    assert main(["check", "model.mod"]) == 0
    code, _, error = estimate("model.mod --out out")
    assert code == 1 and "simulated.csv" in error


def test_loglinear_takes_logs_of_model_and_data(estimate, brief, tmp_path):
    text = """var y; varexo e; parameters rho; rho = 0.5; model; y = y(-1)^rho*exp(e); end;
    initval; y = 1; end; shocks; var e; stderr 1; end; varobs y; estimated_params; rho, 0.5; end;"""
    (tmp_path / "model.mod").write_text(text + "estimation(datafile=absent, loglinear);")
    np.exp(simulated()).to_csv(tmp_path / "simulated.csv")
    assert estimate("model.mod simulated.csv --out out")[0] == 0
    expected = ds.DSGE(simulated(), ds.parse_mod(text).in_logs()).fit()
    assert log_likelihood(tmp_path / "out") == pytest.approx(expected.llf, abs=1e-5)


def test_no_convergence_writes_results_and_exits_with_3(estimate, brief, tmp_path):
    code, said, warned = estimate("model.mod simulated.csv --out out --maxiter 0")
    assert code == 3 and "Converged? No" in said and "--maxiter 0" in warned
    assert record(tmp_path / "out")["converged"] is False
    assert "maxiter=" not in verdicts(tmp_path / "out")["Converged?"]["answer"]


@pytest.mark.parametrize("flags", ["--jobs 2", "--draws 0 --chains 2", "--ml --draws 0 --jobs 1"])
def test_neither_jobs_nor_zero_draws_sample(estimate, brief, tmp_path, flags):
    code, said, _ = estimate(f"model.mod simulated.csv --out out {flags}")
    assert code == 0 and not (tmp_path / "out" / "draws").exists()
    assert ("Maximum likelihood" if "--ml" in flags else "Posterior mode") in said


def test_files_are_found_at_home_and_without_their_extension(
    estimate, brief, tmp_path, monkeypatch
):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "model.mod").rename(tmp_path / "model.dyn")
    assert estimate("~/model ~/simulated.csv --out ~/out")[0] == 0
    paths = [entry["path"] for entry in record(tmp_path / "out")["inputs"][:2]]
    assert paths == [str(tmp_path / "model.dyn"), str(tmp_path / "simulated.csv")]


def test_draws_are_resumed_and_never_deleted(estimate, brief, tmp_path):
    line = "model.mod simulated.csv --out out --method mh --chains 2 --warmup 20 --jobs 1"
    code, said, _ = estimate(f"{line} --draws 12")
    assert code == 3 and "r_hat" in said
    first = ds.bayes.load(tmp_path / "out" / "draws").draws
    assert estimate(f"{line} --draws 16 --overwrite")[0] == 3
    longer = ds.bayes.load(tmp_path / "out" / "draws").draws
    assert len(longer) == 32 and longer.loc[first.index].equals(first)
    assert "moved to" in estimate(f"{line} --draws 12 --overwrite --seed 1")[2]
    assert ds.bayes.load(tmp_path / "out" / "draws-1").draws.equals(longer)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("smets-wooters", "Did you mean 'smets-wouters'"),
        ("model.mod", "needs a DATA file"),
        ("model.mod absent.csv", "absent.csv"),
        ("model.mod simulated.csv --first 1950Q1", "not in the data"),
        ("model.mod simulated.csv --first 2000Q1 --last 1995Q1", "comes after"),
        ("model.mod simulated.csv --presample 80", "--presample 80 leaves none"),
        ("model.mod simulated.csv --variables yy", "Did you mean 'y'"),
        ("model.mod simulated.csv --fix rh=1", "Did you mean 'rho'"),
        ("model.mod simulated.csv --method smc --thin 2", "--method smc takes no thin"),
        ("model.mod commas.csv", "Pass --decimal '.' or --decimal ','."),
        ("new-keynesian --first soon", "--first must be a quarter"),
        ("new-keynesian --sheet 1", "--sheet"),
    ],
)
def test_faults_are_one_line_and_write_nothing(estimate, tmp_path, line, message):
    (tmp_path / "commas.csv").write_text("y;p\n1,234;2,345\n3,456;1.234\n")
    code, said, error = estimate(f"{line} --out out")
    assert (code, said) == (1, "") and error.startswith("error: ") and error.count("\n") == 1
    assert message in error and not (tmp_path / "out").exists()


def test_unforeseen_errors_have_no_traceback(estimate, monkeypatch):
    monkeypatch.setattr(ds.DSGE, "fit", lambda *_, **__: 1 / 0)
    code, _, error = estimate("model.mod simulated.csv --out out")
    assert code == 1 and error.count("\n") == 1 and "ZeroDivisionError" in error


@pytest.mark.parametrize("flags", ["", "--out o --ml --draws 5", "--out o --draws -1", "--fix a"])
def test_wrong_command_lines_exit_with_2(estimate, flags):
    with pytest.raises(SystemExit) as stopped:
        estimate(f"model.mod simulated.csv {flags}")
    assert stopped.value.code == 2


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Check separator= and date_column=.", "Check --separator and --date-column."),
        ("pass missing=['inf', '-inf'].", "pass --missing inf,-inf."),
        ("pass missing=['-'] if", "pass --missing=- if"),
        ("pass date_column=False to", "pass --date-column none to"),
        ("Pass dayfirst=True or freq='Q'.", "Pass --dayfirst true or --freq Q."),
        ("with series=[...].", "with --series."),
        ("estimation(lags=2) has my_start=3", "estimation(lags=2) has my_start=3"),
    ],
)
def test_messages_name_flags(message, expected):
    assert in_flags(message) == expected


@pytest.mark.slow
def test_the_demo(estimate, tmp_path):
    assert estimate("smets-wouters --out demo --overwrite")[0] == 0
    assert record(tmp_path / "demo")["omitted"] == []
    assert len(table(tmp_path / "demo", "estimates")) == 36


@pytest.mark.parametrize("rate", ["0", "1.5", "nan", "high"])
def test_an_impossible_rate_is_a_wrong_command_line(rate, tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["estimate", "smets-wouters", "--out", str(tmp_path), "--target-accept", rate])
    assert f"'{rate}' is not a number between 0 and 1" in capsys.readouterr().err

import pytest

import dsge_ss as ds
from dsge_ss.cli import main
from tests.solvers.textbook import NEW_KEYNESIAN

OBSERVED = NEW_KEYNESIAN + "varobs x;"


@pytest.fixture
def check(tmp_path, capsys):
    def run(text, simulated=None, *flags):
        (tmp_path / "model.mod").write_text(text)
        words = ["check", str(tmp_path / "model.mod")]
        if simulated is not None:
            simulated.to_csv(tmp_path / "simulated.csv", index=False)
            words.append(str(tmp_path / "simulated.csv"))
        return main([*words, *flags]), capsys.readouterr().out

    return run


def test_sound_model_and_data(check):
    spec = ds.parse_mod(OBSERVED)
    simulated = spec.solve().simulate(40, rng=0)
    code, said = check(OBSERVED, simulated, "--first", "3", "--last", "30")
    assert code == 0 and "warning" not in said
    assert "28 periods" in said
    assert f"{ds.DSGE(simulated[2:30], spec).loglike({}):.4f}" in said


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("kappa*x", "kapa*x", "Did you mean 'kappa'"),
        ("phi_pi = 1.5", "phi_pi = 0.5", "Taylor principle"),
        ("varobs x", "varobs x pi", "ties x, pi together"),
        ("varobs x;", "varobs x; estimated_params; phi_pi, 0.5; end;", "At the start values"),
    ],
)
def test_faults_exit_with_1(check, old, new, message):
    code, said = check(OBSERVED.replace(old, new))
    assert code == 1 and "FAULT" in said and message in said


def test_warnings_leave_the_exit_code(check):
    text = OBSERVED.replace("kappa = 0.1", "kappa = beta/10") + "estimated_params; beta, 0.99; end;"
    code, said = check(text, ds.parse_mod(OBSERVED).solve().simulate(40, rng=0) + 400)
    assert code == 0
    assert "kappa was computed once from beta" in said and "Check the units" in said


def test_unit_roots_are_named(check):
    text = NEW_KEYNESIAN.replace("r v;", "r v p;").replace("end;", "p = p(-1) + pi; end;", 1)
    assert "1 unit root. Not stationary: p." in check(text)[1]


def test_library_model_and_unknown_name(capsys):
    assert main(["check", "smets-wouters"]) == 0
    assert "156 periods, 1966Q1 to 2004Q4" in capsys.readouterr().out
    assert main(["check", "smets-wouter"]) == 1
    assert "Did you mean 'smets-wouters'" in capsys.readouterr().out

"""Correct models, broken in the ways that students break them."""

import numpy as np
import pytest

import dsge_ss as ds
from dsge_ss.errors import BlanchardKahnError, ModelError, SingularModelError, SteadyStateError
from tests.solvers.textbook import NEW_KEYNESIAN, RBC, RBC_STEADY_STATE

SOLVED_RBC = RBC + RBC_STEADY_STATE


def complaint(error, text, edits=(), **params):
    for old, new in dict(edits).items():
        assert old in text
        text = text.replace(old, new)
    with pytest.raises(error) as caught:
        ds.parse_mod(text).with_params(params).solve()
    return str(caught.value)


def test_capital_dated_at_the_start_of_the_period():
    edits = {
        "k = (1 - delta)*k(-1)": "k(+1) = (1 - delta)*k",
        "k(-1)^": "k^",
        "y(+1)/k": "y(+1)/k(+1)",
    }
    message = complaint(BlanchardKahnError, SOLVED_RBC, edits)
    assert "2 explosive roots for 3 forward-looking variables (c, k, y)" in message
    assert "stable root 0.962061" in message
    assert "timing slip: equation 3 'capital' (<text>, line 8) sets k(+1)" in message
    assert "predetermined_variables k;" in message


def test_shock_process_written_with_a_lead():
    message = complaint(BlanchardKahnError, SOLVED_RBC, {"a = rho*a(-1)": "a(+1) = rho*a"})
    assert "stable root 0.9 " in message
    assert "load on it: a." in message
    assert "timing slip: equation 5 'technology'" in message


def test_euler_equation_written_with_lags():
    edits = {"1/c = beta/c(+1)": "1/c(-1) = beta/c", "y(+1)/k": "y/k(-1)"}
    message = complaint(BlanchardKahnError, SOLVED_RBC, edits)
    assert "no stable solution" in message
    assert "all of equation 1 'Euler' (<text>, line 6) is dated one period later" in message


def test_explosive_process_is_told_from_the_models_own_explosive_root():
    message = complaint(BlanchardKahnError, SOLVED_RBC, rho=1.02)
    assert "explosive root 1.02 " in message
    assert "equation 5 'technology'" in message
    assert "rho, now 1.02, is below 1." in message
    assert "timing" not in message


def test_taylor_principle():
    message = complaint(BlanchardKahnError, NEW_KEYNESIAN, phi_pi=0.8)
    assert "indeterminate" in message
    assert "load on it: pi, x" in message
    assert "Taylor principle): the model solves if phi_pi, now 0.8, is above 1." in message


def test_policy_parameter_with_an_unusual_name():
    message = complaint(BlanchardKahnError, NEW_KEYNESIAN, {"phi_pi": "b"}, b=0.8)
    assert "solves if b, now 0.8, is above 1" in message


def test_two_faults_that_cancel_in_the_count():
    message = complaint(BlanchardKahnError, NEW_KEYNESIAN, phi_pi=0.8, rho=1.2)
    assert "rank condition" in message
    assert "explosive root 1.2 " in message
    assert "stable root 0.90295" in message


def test_equation_written_twice():
    edits = {"v = rho*v(-1) + e": "2*pi = 2*beta*pi(+1) + 2*kappa*x"}
    message = complaint(SingularModelError, NEW_KEYNESIAN, edits)
    assert "equation 2 (<text>, line 7)\n  equation 4 (<text>, line 9)\n" in message
    assert "undetermined: x, r, v, pi" in message


def test_walras_law():
    text = SOLVED_RBC.replace("k y i a;", "k y i a w b;").replace(
        "[name='technology']",
        "w = (1-alpha)*y; [name='budget'] c + i = w + alpha*y + 0*b; [name='technology']",
    )
    message = complaint(SingularModelError, text, {"c = y - i;": "c = y - i; w = (1-alpha)*y;"})
    assert "'resources'" in message and "'budget'" in message and "'Euler'" not in message
    assert "No equation depends on b." in message
    assert "Walras" in message


def test_zero_parameter_that_removes_a_variable():
    edits = {"v = rho*v(-1) + e": "phi_x*v = 0"}
    assert "these parameters are zero: phi_x" in complaint(SingularModelError, NEW_KEYNESIAN, edits)


def test_wrong_closed_form_names_the_equation():
    message = complaint(SteadyStateError, SOLVED_RBC, {"i = delta*k": "i = k"})
    assert "-27.64  in equation 3 'capital' (<text>, line 8)" in message
    assert "Euler" not in message


def test_closed_form_that_forgets_a_variable():
    message = complaint(SteadyStateError, SOLVED_RBC, {"i = delta*k;": "", "c = y - i": "c = y"})
    assert "gives no value to i" in message


def test_closed_form_that_becomes_nan():
    message = complaint(SteadyStateError, SOLVED_RBC, beta=1.5)
    assert "steady state of k (<text>, line 15)" in message
    assert "^(1/(1 - alpha)) is NaN at alpha = 0.33, beta = 1.5, delta = 0.025" in message


def test_search_does_not_settle_for_a_vanishing_economy():
    assert "No steady state was found" in complaint(SteadyStateError, RBC, beta=1.5)


def test_equation_that_becomes_nan():
    text = RBC + "initval; c = 2; k = 28; y = 3; i = 1; end;"
    message = complaint(SteadyStateError, text, {"y = c + i": "log(-1 - y^2) = c + i"})
    assert "In equation 4 'resources' (<text>, line 9), log(" in message
    assert "is NaN at y = 3" in message


def test_nan_inside_a_local():
    edits = {"model(linear);": "model(linear); #slope = sqrt(kappa - 1);", "kappa*x": "slope*x"}
    message = complaint(SteadyStateError, NEW_KEYNESIAN, edits)
    assert "sqrt(kappa - 1) is NaN at kappa = 0.1 (in the definition of slope)" in message


def test_unit_root_with_drift():
    message = complaint(SteadyStateError, NEW_KEYNESIAN, {"rho*v(-1)": "v(-1) + 0.1"})
    assert "No constant values can satisfy equation 4" in message


def test_infinite_derivative():
    message = complaint(SteadyStateError, NEW_KEYNESIAN, {"+ v;": "+ sqrt(v);", "(linear)": ""})
    assert "derivative of equation 3 (<text>, line 8) in v is not finite at v = 0" in message


def test_logs_of_a_zero_steady_state():
    with pytest.raises(SteadyStateError, match="positive steady state, but a = 0"):
        ds.parse_mod(SOLVED_RBC).in_logs().solve()


def test_missing_equation():
    message = complaint(ModelError, NEW_KEYNESIAN, {"v = rho*v(-1) + e;": "", " + v;": " + e;"})
    assert "3 equations for 4 variables" in message
    assert "No equation determines v" in message


def test_unassigned_parameter():
    assert "no value: kappa" in complaint(ModelError, NEW_KEYNESIAN, {"kappa = 0.1;": ""})


def test_parameter_computed_once_from_an_estimated_one():
    text = NEW_KEYNESIAN.replace("kappa = 0.1;", "kappa = 10*(1 - beta);")
    text += "varobs x; estimated_params; beta, 0.99; end;"
    with pytest.warns(ds.DSGEWarning, match="kappa was computed once from beta") as caught:
        model = ds.DSGE(np.zeros(20), ds.parse_mod(text))
        model.clone(np.zeros(10))
    assert len(caught) == 1


@pytest.mark.parametrize(("shift", "scale"), [(400.0, 1.0), (0.0, 100.0), (0.0, 0.01)])
def test_data_in_other_units(shift, scale):
    spec = ds.parse_mod(NEW_KEYNESIAN + "varobs x; estimated_params; phi_pi, 1.5, 1.4, 1.6; end;")
    simulated = spec.solve().simulate(100, rng=0) * scale + shift
    with pytest.warns(ds.DSGEWarning) as caught:
        summary = str(ds.DSGE(simulated, spec).fit().summary())
    assert any("The data for x have mean" in str(warning.message) for warning in caught)
    assert "Check the units" in summary

import numpy as np
import pytest

import dsge_ss as ds
from dsge_ss import policy
from tests.policy.cases import model, planned, random_matrices, textbook

REGIMES = ["commitment", "discretion"]
SIDE = textbook("m = 0.5*m(-1) + link*tax", variables="m tax", link=1.0)


@pytest.mark.parametrize("regime", REGIMES)
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spec": textbook("r = 1.5*pi")}, "Too many equations.*drop="),
        ({"instruments": "r x"}, "Too many equations.*2 instruments need 2 equations"),
        ({"spec": SIDE}, "Too few equations.*need 5 equations, and the model has 4"),
        ({"instruments": "r r"}, "name r twice"),
        ({"instruments": "rr"}, "Unknown variable 'rr'"),
        ({"instruments": []}, "Name the planner's instruments"),
        ({"loss": "pi^4 + x^2"}, "not quadratic in pi"),
        ({"loss": "pi^2 + abs(x)"}, "not quadratic in x"),
        ({"loss": "pi + x"}, "is linear"),
        ({"loss": "pi^2 - x^2"}, "not convex in x"),
        ({"loss": "-pi^2 - x^2"}, "not convex"),
        ({"loss": "pi^2 + x^2 - 5*pi*x"}, "not convex in (pi, x|x, pi)"),
        ({"loss": "mu"}, "no variable"),
        ({"loss": "pi^2 + weight*x^2"}, "weight"),
        ({"loss": "u^2"}, "instrument r moves nothing that is in the loss"),
        ({"spec": textbook(variables="g"), "instruments": "r g"}, "g moves nothing.*no equation"),
        ({"spec": SIDE, "instruments": "r tax"}, "tax moves nothing"),
        ({"spec": textbook(kappa=0.0), "loss": "pi^2"}, "r moves nothing.*these parameter"),
        ({"instruments": "u"}, "cannot set u freely"),
        ({"params": {"muu": 1.0}}, "Did you mean 'mu'"),
        ({"params": {"pi": 1.0}}, "already uses it"),
        ({"params": {"beta": 1.2}}, "at most 1"),
        ({"drop": 0}, "from 1 to 3"),
        ({"drop": "rule"}, "no name tags"),
        ({"spec": model("hybrid"), "loss": "y^2", "drop": "Tailor rule"}, "'Taylor rule'"),
    ],
)
def test_planner_refuses(regime, options, message):
    with pytest.raises(ds.DSGEError, match=message):
        planned(regime, **options)


@pytest.mark.parametrize("discount", [None, 0, 1.5, "x", "nothing", [0.9]])
def test_bad_discount(discount):
    with pytest.raises(ds.DSGEError, match="discount|nothing"):
        policy.commitment(textbook(), "pi^2 + x^2", "r", discount)


@pytest.mark.parametrize("regime", REGIMES)
@pytest.mark.parametrize(
    ("params", "message"),
    [({"mu": -0.5}, "not convex in x"), ({"kappa": 0, "mu": 0}, "r moves nothing")],
)
def test_recalibration_is_checked(regime, params, message):
    with pytest.raises(ds.errors.SolutionError, match=message):
        planned(regime).with_params(params).solve()


def test_a_file_with_a_saddle_point_under_discretion():
    text = planned("discretion").to_mod().replace("mu*x^2", "x^2 - 5*pi*x")
    with pytest.raises(ds.errors.SolutionError, match="not convex in the instruments"):
        ds.parse_mod(text).solve()


def test_discretion_that_does_not_converge():
    """The foreign block's roots are complex, so no rule in the one state can solve it."""
    spec = textbook("z = z(+1) + z(-1) + e", variables="z")
    with pytest.raises(ds.errors.SolutionError, match="did not converge"):
        planned("discretion", spec).solve()


def test_explosive_discretion():
    with pytest.raises(ds.errors.SolutionError, match="explosive, with a root of 1.05"):
        planned("discretion").with_params({"rho": 1.05}).solve()


def test_missing_steady_states():
    drifting = textbook("p = p(-1) + pi", variables="p")
    with pytest.raises(ds.errors.SteadyStateError, match="inflation bias"):
        planned("discretion", drifting, "pi^2 + (x - 1)^2").solve()
    text = model("levels").to_mod()
    with pytest.raises(ds.errors.SteadyStateError, match="does not solve equation"):
        ds.parse_mod(text.replace("Y = 2;", "Y = 3;")).solve()
    with pytest.warns(ds.DSGEWarning, match="not least at the given steady state"):
        ds.parse_mod(text.replace("inflation^2", "P^2")).solve()
    insatiable = ds.Specification(["c = 2*n + e"], "c n", {"e": 1})
    text = insatiable.to_mod() + "planner_objective c + n; ramsey_model(planner_discount=0.9);"
    with pytest.raises(ds.errors.SteadyStateError, match="first-order condition for"):
        ds.parse_mod(text).solve()


def test_matrices_are_checked():
    matrices = list(random_matrices(0))
    for place, bad, message in [
        (1, np.eye(2), r"A1 must have shape \(3, 3\)"),
        (3, "text", "A3 must be a matrix"),
        (6, np.triu(np.ones((3, 3))), "W must be symmetric"),
        (7, -50 * np.eye(2), "not convex"),
    ]:
        with pytest.raises(ds.DSGEError, match=message):
            policy.from_matrices(*matrices[:place], bad, *matrices[place + 1 :], 0.9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: policy.expected_loss(s), "Give a loss"),
        (lambda s: policy.expected_loss(s.solve(), "y^2", 0.9), "Expected a Specification"),
        (lambda s: policy.expected_loss(s, "y^2", 0.9, initial={"k": 1}), "Unknown variable"),
        (lambda s: policy.expected_loss(s, "log(y)", 0.9), "cannot be evaluated"),
        (lambda s: policy.with_rule(s, "r = 2*pi"), "6 equations for 5 variables"),
        (lambda s: policy.with_rule(s, "2*pi", drop=5), "one equation"),
        (lambda s: policy.optimal_rule(s, "mu", "y^2"), "No equation depends on mu"),
        (lambda s: policy.optimal_rule(s, {"phi_y": (2, 1)}, "y^2"), "bounds of phi_y"),
        (lambda s: policy.optimal_rule(s, {"phi_pi": (0, 0.2)}, "y^2"), "must start from"),
        (lambda s: policy.compare(s, "mu*y^2", "r", 0.9, params={"muu": 1}, drop=5), "mean 'mu'"),
        (lambda s: policy.frontier(s, "pi", "r", 0.9, drop=5), "two variables"),
        (lambda s: policy.frontier(s, "pi y", "r", 0.9, loss="y^2", weight="mu", drop=5), "to mu"),
    ],
)
def test_evaluations_refuse(call, message):
    with pytest.raises(ds.DSGEError, match=message):
        call(model("hybrid"))

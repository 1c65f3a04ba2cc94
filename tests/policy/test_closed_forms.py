import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg

import dsge_ss as ds
from tests.policy.cases import BETA, KAPPA, MU, RHO, planned, random_matrices, textbook

REGIMES = ["commitment", "discretion"]
SHOCK = RHO ** np.arange(12)
seeded = settings(max_examples=12, deadline=None, derandomize=True)


def test_textbook_discretion():
    irf = planned("discretion").solve().irf(12, "unit")["e"]
    scale = 1 / (KAPPA**2 + MU * (1 - BETA * RHO))
    assert_allclose(irf["pi"], MU * scale * SHOCK, 1e-12)
    assert_allclose(irf["x"], -KAPPA * scale * SHOCK, 1e-12)


def test_textbook_commitment():
    spec = planned("commitment")
    assert spec.variables == ["pi", "x", "r", "u", "MULT_1", "MULT_2", "MULT_3"]
    irf = spec.solve().irf(12, "unit")["e"]
    a = MU / (MU * (1 + BETA) + KAPPA**2)
    root = (1 - np.sqrt(1 - 4 * BETA * a**2)) / (2 * a * BETA)
    prices = np.convolve(root ** np.arange(12), SHOCK)[:12] * root / (1 - root * BETA * RHO)
    assert_allclose(irf["pi"].cumsum(), prices, 1e-11)
    assert_allclose(irf["x"], -KAPPA / MU * prices, 1e-11)
    assert_allclose(irf["MULT_1"], -2 * prices, 1e-11)


def test_inflation_bias():
    loss, target = "pi^2 + mu*(x - 2)^2", 2.0
    bias = MU * KAPPA * target / (KAPPA**2 + MU * (1 - BETA))
    rest = planned("discretion", loss=loss).solve().steady_state
    assert_allclose(rest[["pi", "x", "r"]], [bias, (1 - BETA) * bias / KAPPA, bias], 1e-12)
    rest = planned("commitment", loss=loss).solve().steady_state
    assert_allclose(rest[["pi", "x", "MULT_1"]], [0, 0, -2 * MU * target / KAPPA], atol=1e-12)


def test_steady_state_under_discretion_with_inertia():
    """A target is the same as a state that never decays."""
    equations = ["pi = 0.5*pi(+1) + 0.4*pi(-1) + 0.3*x", "goal = goal(-1) + e"]
    moving = ds.Specification(equations, "pi x goal", {"e": 1}, {"beta": 0.95})
    path = planned("discretion", moving, "pi^2 + (x - goal)^2", "x").solve().irf(200)["e"]
    fixed = planned("discretion", moving, "pi^2 + (x - 1)^2", "x").solve().steady_state
    assert_allclose(fixed[["pi", "x"]], path[["pi", "x"]].iloc[-1], 1e-10)


@pytest.mark.parametrize("regime", REGIMES)
def test_backward_looking_model_is_a_regulator(regime):
    """It is explosive without policy, and the instrument is free and acts with a lag."""
    equations = ["pi = pi(-1) + 0.3*y(-1) + e", "y = 0.9*y(-1) - 0.2*(r(-1) - pi(-1))"]
    spec = ds.Specification(equations, "pi y r", {"e": 1}, {"beta": 0.98})
    irf = planned(regime, spec, "pi^2 + 0.5*y^2").solve().irf(10)["e"]
    a, b = np.sqrt(0.98) * np.array([[1, 0.3], [0.2, 0.9]]), np.sqrt(0.98) * np.array([[0], [-0.2]])
    value = linalg.solve_discrete_are(a, b, np.diag([1, 0.5]), np.zeros((1, 1)))
    gain = -np.linalg.solve(b.T @ value @ b, b.T @ value @ a)
    assert_allclose(irf["r"], irf[["pi", "y"]] @ gain[0], 1e-9, 1e-11)


@pytest.mark.parametrize("regime", REGIMES)
@pytest.mark.parametrize("term", ["r - r(-1)", "pi + pi(-3)", "r(+1)", "pi(+2) - x(-1)", "r - e"])
def test_dated_terms_in_the_loss_equal_defined_variables(regime, term):
    direct = planned(regime, loss=f"pi^2 + mu*x^2 + 0.3*({term})^2")
    defined = planned(regime, textbook(f"v = {term}", variables="v"), "pi^2 + mu*x^2 + 0.3*v^2")
    names = ["pi", "x", "r"]
    assert_allclose(*(s.solve().irf(10)["e"][names] for s in (direct, defined)), atol=1e-10)
    assert_allclose(*(ds.policy.expected_loss(s) for s in (direct, defined)), 1e-9)


def test_discretion_without_discounting_or_states():
    spec = ds.Specification(["pi = pi(+1) + 0.5*x + e"], "pi x", {"e": 1})
    solution = ds.policy.discretion(spec, "pi^2 + x^2", "x", 1).solve()
    assert_allclose(solution.irf(1).iloc[0], [0.8, -0.4])


def test_unit_roots_under_discretion():
    spec = planned("discretion", textbook("p = p(-1) + pi", variables="p"))
    irf = spec.with_params({"beta": 1.0}).solve().irf(12, "unit")["e"]
    assert_allclose(irf["p"], (MU / (KAPPA**2 + MU * (1 - RHO)) * SHOCK).cumsum(), 1e-11)


def test_eigenvalues_under_discretion_are_those_of_the_targeting_rule():
    ruled = ds.policy.with_rule(textbook(), "kappa*pi + mu*x = 0")
    solution = planned("discretion").solve(order=2)
    assert_allclose(solution.eigenvalues["modulus"][:2], ruled.solve().eigenvalues["modulus"][:2])
    assert not solution.risk_shift.any()


def test_loss_need_be_convex_only_where_policy_acts():
    plain = planned("commitment", loss="pi^2 + (x - u)^2").solve().irf(8)["e"]
    trimmed = planned("commitment", loss="pi^2 + x^2 - 2*x*u").solve().irf(8)["e"]
    assert_allclose(trimmed[["pi", "x"]], plain[["pi", "x"]], atol=1e-12)


@pytest.mark.parametrize("regime", REGIMES)
def test_a_file_may_maximise_welfare(regime):
    spec = planned(regime)
    welfare = ds.parse_mod(spec.to_mod().replace("pi^2 + mu*x^2", "-1e-7*(pi^2 + mu*x^2)"))
    assert welfare != spec
    assert_allclose(*(s.solve().irf(8)["e", "pi"] for s in (welfare, spec)), 1e-9)


@seeded
@given(st.integers(0, 10**6))
def test_matrices_solve_system_35(seed):
    a0, a1, a2, a3, a4, a5, w, q = matrices = random_matrices(seed)
    irf = ds.policy.from_matrices(*matrices, 0.95).solve().irf(8, "unit")["v1"]
    path = np.vstack([np.zeros(8), irf])
    z, x, multipliers = path[:, :3].T, path[:, 3:5].T, path[:, 5:].T / 2
    now, last, next_ = slice(1, -1), slice(None, -2), slice(2, None)
    gap = a0 @ z[:, now] - a1 @ z[:, last] - a2 @ z[:, next_] - a3 @ x[:, now] - a4 @ x[:, next_]
    gap[:, 0] -= a5[:, 0]
    in_z = a0.T @ multipliers[:, now] + w @ z[:, now] - a2.T @ multipliers[:, last] / 0.95
    in_z -= 0.95 * a1.T @ multipliers[:, next_]
    in_x = q @ x[:, now] - a3.T @ multipliers[:, now] - a4.T @ multipliers[:, last] / 0.95
    assert_allclose(np.vstack([gap, in_z, in_x]), 0, atol=1e-9)


@seeded
@given(st.integers(0, 10**6))
def test_discretion_is_the_limit_of_denniss_iteration(seed):
    a0, a1, a2, a3, a4, a5, w, q = matrices = random_matrices(seed)
    h, f = np.zeros((3, 3)), np.zeros((2, 3))
    for _ in range(150):
        p = linalg.solve_discrete_lyapunov(np.sqrt(0.95) * h.T, w + 0.95 * f.T @ q @ f)
        inverse = np.linalg.inv(a0 - a2 @ h - a4 @ f)
        m = a3.T @ inverse.T @ p @ inverse
        gain = -np.linalg.solve(q + m @ a3, m)
        f, h = gain @ a1, inverse @ (a1 + a3 @ gain @ a1)
    rule = ds.policy.from_matrices(*matrices, 0.95, regime="discretion").solve().decision_rule
    assert_allclose(rule, np.block([[h, inverse @ (a5 + a3 @ gain @ a5)], [f, gain @ a5]]), 0, 1e-9)


def test_matrices_take_names_vectors_and_none():
    a0 = pd.DataFrame([[1, -1], [0, 1]], columns=["pi", "u"])
    a1, a2 = np.diag([0, RHO]), np.diag([BETA, 0])
    w = pd.DataFrame(np.diag([0, 1]), ["u", "pi"], ["u", "pi"])
    spec = ds.policy.from_matrices(
        a0, a1, a2, [KAPPA, 0], None, [0, 1], w, MU, BETA, instruments="x", shocks="e"
    )
    expected = planned("commitment").solve().irf(8, "unit")["e"]
    assert_allclose(spec.solve().irf(8)["e"][["pi", "x"]], expected[["pi", "x"]], 1e-10)

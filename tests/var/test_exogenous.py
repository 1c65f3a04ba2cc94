import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.api import OLS, add_constant
from statsmodels.tsa.vector_ar.var_model import VAR

import dsge_ss as ds
from dsge_ss.errors import ArgumentError, DataError, ModelError
from dsge_ss.var import ar, svar
from tests.var import cases

FOREIGN = ["y_star", "pi_star", "R_star"]


@pytest.fixture(scope="module")
def data():
    return cases.simulated(cases.var_spec()) + [2.0, -1.0]


def unit_responses(spec, shocks, variables):
    """Periods by variables by shocks."""
    irf = spec.solve().irf(6, "unit")
    return np.stack([irf[shock][variables] for shock in shocks], axis=2)


def expected_responses(data, lags):
    responses = VAR(data).fit(lags).orth_ma_rep(5)
    return responses / responses[0].diagonal()


def test_regressions_are_ols(data):
    block = svar(data, 2, zeros={"y": "x(-2) y(-1)"})
    columns = {"x": data.x, "x(-1)": data.x.shift(), "y(-2)": data.y.shift(2)}
    fit = OLS(data.y, add_constant(pd.DataFrame(columns)), missing="drop").fit()
    expected = np.column_stack([fit.params, fit.bse, fit.tvalues, fit.pvalues])
    assert_allclose(block.coefficients.loc["y"], expected)
    assert_allclose(block.shock_std["y"], np.sqrt(fit.scale))
    assert_allclose(block.residuals["y"].dropna(), fit.resid)
    assert_allclose(block.matrices.loc[0], [[1, 0], [-fit.params["x"], 1]])
    assert_allclose(block.matrices.loc[2, "y"], [0, fit.params["y(-2)"]])


def test_each_autoregression_uses_its_own_sample(data):
    block = ar(data.assign(y=data.y[30:]), constant=False)
    for name, values in (("x", data.x.to_numpy()), ("y", data.y.to_numpy()[30:])):
        fit = OLS(values[1:], values[:-1]).fit()
        assert_allclose(block.coefficients.loc[name, "estimate"], fit.params)
        assert_allclose(block.shock_std[name], np.sqrt(fit.scale))


@pytest.mark.parametrize("role", ["variables", "shocks", "new"])
def test_adding_equations(data, role):
    forcing = "" if role == "new" else "+ x + y(-1)"
    spec = ds.Specification(
        [f"p = beta*p(+1) + e {forcing}"],
        ["p", "x", "y"] if role == "variables" else ["p"],
        {"e": 1, "x": 1, "y": 1} if role == "shocks" else {"e": 1},
        {"beta": 0.5},
        observables=["p"],
        steady_state={"p": 0},
    )
    block = svar(data, 2)
    full = block.add_to(spec, shocks={"y": "v"})
    assert full.shocks == ["e", "eps_x", "v"]
    assert_allclose(unit_responses(full, ["eps_x", "v"], ["x", "y"]), expected_responses(data, 2))
    assert_allclose(full.params[["stderr.eps_x", "stderr.v"]], block.shock_std)
    assert ds.DSGE(data.x.to_numpy(), full).param_names == ["beta", "stderr.e"]
    assert ds.parse_mod(full.to_mod()) == full
    assert_allclose(block.calibrate(full.with_params({"a2_y_x": 9})).params, full.params)
    with pytest.raises(ModelError, match="use calibrate"):
        block.add_to(full)


def test_blocks_are_added_one_at_a_time(data):
    spec = ds.Specification(["p = x + y"], ["p", "x", "y"], {})
    first, second = ar(data.x), ar(data.y)
    full = second.add_to(first.add_to(spec))
    slopes = [block.matrices.loc[1].iloc[0, 0] for block in (first, second)]
    assert_allclose(unit_responses(full, ["eps_x", "eps_y"], ["p"])[1, 0], slopes)


def test_a_shock_keeps_its_level(data):
    spec = ds.Specification(["p = 2*x"], ["p"], {"x": 0.1}, initial_values={"x": 3.0})
    assert_allclose(ar(data.x).add_to(spec).solve().steady_state, [6, 3])


def test_coefficients_are_found_however_they_are_written(data):
    spec = ds.Specification(
        [
            "2*(x - m) - b*(y(-1) - STEADY_STATE(y)) = a*(x(-1) - m) + e/100",
            "0 = -y + twice*(x - m) - d*(x(-1) - m) + f*y(-1) + g*y(-2) + s*u",
            "p = 0.5*p(+1) + x + y + w",
        ],
        "x y p",
        {"e": 1, "u": 2, "w": 1},
        dict.fromkeys("abcdfgsm", 0.1) | {"corr.e.u": 0.5},
        priors={"a": ds.priors.Normal(0, 1), "m": ds.priors.Normal(0, 1)},
        locals={"twice": "2*c"},
    )
    block = svar(data)
    fixed = block.calibrate(spec)
    impact = fixed.solve().irf(1)
    sizes = np.array([impact["e", "x"][1], impact["u", "y"][1]])
    assert_allclose(sizes, block.shock_std)
    responses = unit_responses(fixed, ["e", "u"], ["x", "y"])
    assert_allclose(responses / responses[0].diagonal(), expected_responses(data, 1))
    assert list(fixed.priors) == ["m"] and fixed.params[["g", "corr.e.u"]].tolist() == [0, 0]


def test_hlouseks_block_is_recovered_from_its_own_simulation():
    spec = ds.models.Hlousek.specification()
    simulated = spec.solve().simulate(20_000, rng=0)
    foreign = svar(simulated[FOREIGN], zeros=spec, constant=False)
    found = ar(simulated["z_g"], constant=False).calibrate(foreign.calibrate(spec))
    changed = found.params.index[found.params.ne(spec.params) & spec.params.notna()]
    assert len(changed) == 13
    assert_allclose(found.params[changed], spec.params[changed], rtol=0.2)
    assert found.priors == spec.priors
    with pytest.raises(ModelError, match=r"has pi_star\(-1\), R_star\(-1\) in the equation of y_s"):
        svar(simulated[FOREIGN]).calibrate(spec)


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        (["x = 0.5*x(-1) + e", "y = a*y(-1) + u"], r"coefficient of x\(-1\) is a number"),
        (["x = a*x(-1) + e", "y = a*y(-1) + u"], "a stands for several"),
        (["x = a*x(-1) + e", "y = b*y(-1) + e"], "a shock of its own|stands for several"),
        (["x = a*x(+1) + e", "y = b*y(-1) + u"], "no equation of the block's form for x"),
        (["x = a*b*x(-1) + e", "log(y) = b*y(-1) + u"], "block's form for x, y"),
    ],
)
def test_equations_that_cannot_hold_the_block(data, equations, message):
    spec = ds.Specification(equations, "x y", {"e": 1, "u": 1}, {"a": 0.1, "b": 0.1})
    with pytest.raises(ModelError, match=message):
        ar(data).calibrate(spec)


def test_refusals(data):
    spec = ds.Specification(["p = eps_x + g"], ["p"], {"eps_x": 1}, {"g": 1})
    for name, message in (("x", "'eps_x', which is taken"), ("g", "'g'"), ("a b", "cannot be")):
        with pytest.raises(ModelError, match=message):
            ar(data.x.rename(name)).add_to(spec)
    with pytest.raises(ArgumentError, match="Unknown regressor of x 'y'"):
        svar(data, zeros={"x": ["y"]})
    for bad, message in (
        (data.to_numpy(), "named columns"),
        (data[:4], "Too few observations"),
        (data.assign(x=np.nan), "no values for x"),
        (data.assign(x=data.x.cumsum()), "Not stationary: x"),
    ):
        with pytest.raises(DataError, match=message):
            svar(bad)
    assert svar(data, zeros={"x": "x(-1) y(-1)"}, constant=False).matrices.loc[1, "x"].sum() == 0

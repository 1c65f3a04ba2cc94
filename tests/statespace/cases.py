"""Random models with simulated data, and the slow, obvious ways to their likelihoods."""

import numpy as np
import pandas as pd
from filterpy.kalman import KalmanFilter

import dsge_ss as ds


def random_model(
    seed,
    series=2,
    extra_shocks=0,
    errors=False,
    gaps=False,
    unit_roots=0,
    invertible=True,
    nonlinear=False,
    periods=70,
    **options,
):
    """Forward-looking series driven by ARMA processes and random walks, with simulated data."""
    rng = np.random.default_rng(seed)
    count = series + extra_shocks
    params, equations = {}, []

    def parameter(name, low, high):
        params[name] = rng.uniform(low, high)
        return name

    for j in range(count):
        ma = parameter(f"ma{j}", *((0.0, 0.5) if invertible else (1.3, 2.0)))
        equations.append(f"u{j} = {parameter(f'rho{j}', 0.1, 0.8)}*u{j}(-1) + e{j} + {ma}*e{j}(-1)")
    for j in range(unit_roots):
        equations.append(f"w{j} = w{j}(-1) + {parameter(f'g{j}', 0.5, 1.0)}*u{j % count}")
    for i in range(series):
        terms = [
            f"{parameter(f'f{i}', 0.1, 0.4)}*x{i}(+1)",
            f"{parameter(f'b{i}', 0.1, 0.3)}*x{(i + 1) % series}(-1)",
            *(f"{parameter(f'l{i}_{j}', -0.3, 0.3)}*u{j}" for j in range(count) if j != i),
            *(f"{parameter(f't{i}_{j}', -1, 1)}*w{j}" for j in range(unit_roots)),
        ]
        equations.append(f"x{i} = u{i} + " + " + ".join(terms))
        level = parameter(f"m{i}", 1.0, 2.0)
        curved = f"y{i} + 0.1*y{i}^3 = {level}*exp(x{i})"
        equations.append(curved if nonlinear else f"y{i} = {level} + x{i}")
    variables = [f"u{j}" for j in range(count)] + [f"w{j}" for j in range(unit_roots)]
    variables += [f"{letter}{i}" for i in range(series) for letter in "xy"]
    observables = [f"y{i}" for i in range(series)]
    if count > 1:
        params["corr.e0.e1"] = rng.uniform(-0.5, 0.5)
    spec = ds.Specification(
        equations,
        variables,
        {f"e{j}": rng.uniform(0.5, 1.5) for j in range(count)},
        params,
        observables=observables,
        measurement_errors=dict.fromkeys(observables[:2], 0.3) if errors else None,
    )
    simulated = spec.solve().simulate(periods, rng=rng)[observables]
    simulated += 0.3 * errors * rng.standard_normal(simulated.shape)
    simulated.index = pd.period_range("1990Q1", periods=periods, freq="Q")
    if gaps:
        simulated = simulated.mask(rng.random(simulated.shape) < 0.15)
        simulated.iloc[5] = np.nan
    return ds.DSGE(simulated, spec, **options)


def filterpy_loglike(model, params):
    model.update(params)
    ssm = model.ssm
    mean, _, covariance = ssm.initialization()
    kalman = KalmanFilter(model.k_states, model.k_endog)
    kalman.x, kalman.P = mean, covariance
    kalman.F, kalman.Q = ssm["transition"], ssm["selection"] @ ssm["state_cov"] @ ssm["selection"].T
    terms = []
    for row in model.endog - ssm["obs_intercept"]:
        seen = ~np.isnan(row)
        terms.append(0.0)
        if seen.any():
            kalman.dim_z = int(seen.sum())
            errors = ssm["obs_cov"][np.ix_(seen, seen)]
            kalman.update(row[seen], R=errors, H=ssm["design"][seen])
            terms[-1] = kalman.log_likelihood
        kalman.predict()
    return sum(terms[model.loglikelihood_burn :])


def central_differences(function, x, step=1e-5):
    return np.array(
        [(function(x + h) - function(x - h)) / (2 * step) for h in step * np.eye(len(x))]
    )

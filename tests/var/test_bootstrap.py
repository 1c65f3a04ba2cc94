import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.vector_ar.var_model import VAR, var_acf

import dsge_ss as ds
from dsge_ss.kernels import var_bootstrap
from dsge_ss.var import bootstrap
from dsge_ss.var.bootstrap import FREQUENCIES, Bootstrap, Layout, Quantiles
from tests.var import cases


def direct_spectra(coefs, sigma):
    turns = np.exp(-1j * np.outer(FREQUENCIES, np.arange(1, len(coefs) + 1)))
    response = np.linalg.inv(np.eye(len(sigma)) - np.tensordot(turns, coefs, 1))
    return (response @ sigma * response.conj()).real.sum(axis=2).T / (2 * np.pi)


@given(
    st.integers(1, 4),
    st.integers(1, 3),
    st.sampled_from([0.0, 1e-3, 0.1, 0.6, 0.95, 0.999, 1.0, 1.001, 3.0]),
    st.integers(0, 999),
)
def test_moments_of_any_var(n, lags, root, seed):
    rng = np.random.default_rng(seed)
    coefs, impact = rng.normal(size=(lags, n, n)), rng.normal(size=(n, n + 1))
    stacked = np.vstack([np.hstack(list(coefs)), np.eye(n * (lags - 1), n * lags)])
    shrink = root / np.abs(np.linalg.eigvals(stacked)).max()
    coefs *= shrink ** np.arange(1, lags + 1)[:, None, None]
    laid_out = np.vstack([np.ones(n), *coefs.transpose(0, 2, 1)])
    sigma, found = impact @ impact.T, (np.empty((5, n, n)), np.empty((n, len(FREQUENCIES))))
    is_stable = var_bootstrap.moments(
        np.ascontiguousarray(laid_out), sigma, bootstrap._COSINES, *found
    )
    assert is_stable == (root < 1)
    if is_stable:
        np.testing.assert_allclose(found[0], var_acf(coefs, sigma, 4), rtol=1e-7, atol=1e-10)
        np.testing.assert_allclose(found[1], direct_spectra(coefs, sigma), rtol=1e-6)


@pytest.mark.parametrize("lags", [1, 2])
def test_replications_equal_a_loop_over_statsmodels(lags):
    rng = np.random.default_rng(1)
    values = rng.normal(size=(24, 3)).cumsum(axis=0)
    layout, fit = Layout(3, 3, 2), VAR(values).fit(lags)
    shape = (60, 24 - lags)
    picks, weights = rng.integers(shape[1], size=shape), rng.normal(size=shape)
    expected = []
    for innovations in weights[:, :, None] * fit.resid[picks]:
        path = values.copy()
        for t in range(lags, 24):
            path[t] = fit.forecast(path[t - lags : t], 1)[0] + innovations[t - lags]
        again = VAR(path).fit(lags)
        if again.is_stable():
            parts = again.coefs, again.sigma_u_mle
            expected.append(layout.join(var_acf(*parts, 3)[None], direct_spectra(*parts)[None]))
    assert 10 < len(expected) < 60
    found = Bootstrap(values, lags, layout).replicate(picks, weights, np.empty((0, 3, 3)))
    np.testing.assert_allclose(found, np.hstack(expected), rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize(
    ("method", "third", "fourth"), [("rademacher", 0, 1), ("mammen", 1, 2), ("normal", 0, 3)]
)
def test_moments_of_the_weights(method, third, fourth):
    weights = bootstrap.draw_weights(method, (1000, 500), np.random.default_rng(0))
    found = [np.mean(weights**power) for power in (1, 2, 3, 4)]
    np.testing.assert_allclose(found, [0, 1, third, fourth], rtol=0.02, atol=0.02)


def test_quantiles_are_exact_within_a_batch_and_close_beyond():
    draws = np.random.default_rng(0).lognormal(size=(5, 20_000))
    quantiles = Quantiles(1000)
    for part in np.hsplit(draws[:, :900], 2):
        quantiles.add(part)
    exact = np.quantile(draws[:, :900], 0.05, axis=1, method="weibull")
    np.testing.assert_allclose(quantiles.at(0.05), exact)
    for part in np.hsplit(draws[:, 900:], 20):
        quantiles.add(part)
    assert quantiles.kept.shape == (5, 1000) and quantiles.count == 20_000
    for probability in (0.05, 0.95):
        below = (draws < quantiles.at(probability)[:, None]).mean(axis=1)
        np.testing.assert_allclose(below, probability, atol=5e-4)


def coverage(variance_of, variants, samples=400, periods=1000):
    """How often 90% bands hold the true moments. The innovations' variance averages one."""
    rng, spec = np.random.default_rng(0), cases.var_spec()
    paths, shocks = np.zeros((periods, samples, 2)), np.zeros((samples, 2))
    for t in range(1, periods):
        size = np.sqrt(variance_of(t / periods, shocks))
        shocks = rng.standard_normal((samples, 2))
        paths[t] = paths[t - 1] @ cases.SLOPES.T + size * shocks @ cases.IMPACT.T
    covered = {name: [] for name in variants}
    for path in paths.transpose(1, 0, 2):
        res = cases.calibrated(spec, pd.DataFrame(path, columns=["x", "y"]))
        for name, options in variants.items():
            found = ds.var.benchmark(res, 1, 199, rng, autocorr_lags=2, **options)
            tables = found.variances, found.autocorrelations, found.cross_correlations
            outside = [table["outside"] for table in (*tables, found.spectra[::13])]
            covered[name].append(~np.concatenate(outside))
    return {name: np.array(rows) for name, rows in covered.items()}


def assert_nominal(covered):
    """Each moment within 3.5 Monte Carlo standard errors, and their average within 3."""
    np.testing.assert_allclose(covered.mean(axis=0), 0.9, atol=3.5 * np.sqrt(0.09 / len(covered)))
    shares = covered.mean(axis=1)
    assert abs(shares.mean() - 0.9) < 3 * shares.std() / np.sqrt(len(shares))


@pytest.mark.slow
def test_wild_bands_cover_when_the_variance_breaks():
    wild = {method: {"method": method} for method in ("rademacher", "mammen", "normal")}
    variants = {**wild, "textbook": {"covariance_block": None}}
    covered = coverage(lambda time, _: 1.6 if time < 0.5 else 0.4, variants)
    for method in wild:
        assert_nominal(covered[method])
    assert covered["textbook"][:, :2].mean() < 0.8


@pytest.mark.slow
def test_blocks_cover_when_volatility_clusters():
    def variance(_, last):
        return np.where(np.abs(last[:, :1]) > 0.67449, 1.5, 0.5)

    assert_nominal(coverage(variance, {"blocks": {"covariance_block": 10}})["blocks"])


@pytest.mark.slow
def test_resampling_covers_when_the_variance_is_constant():
    assert_nominal(coverage(lambda *_: 1.0, {"plain": {"method": "resample"}})["plain"])

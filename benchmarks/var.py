"""The VAR bootstrap against a loop over statsmodels: ``python -m benchmarks.var``."""

import tracemalloc

import numpy as np
from statsmodels.tsa.vector_ar.var_model import VAR, var_acf

import dsge_ss as ds
from benchmarks.harness import cpu_seconds, report
from dsge_ss.kernels.jit import one_blas_thread

REPLICATIONS = 1000
TURNS = np.exp(-1j * np.linspace(0, np.pi, 65))[:, None, None]


def loop(values: np.ndarray, with_moments: bool) -> np.ndarray | None:
    """The textbook wild bootstrap of a VAR(1), and the bands of the same moments."""
    rng, fit, draws = np.random.default_rng(0), VAR(values).fit(1), []
    slopes, intercept, residuals = fit.coefs[0], fit.intercept, fit.resid
    identity, pairs = np.eye(fit.neqs), np.triu_indices(fit.neqs, 1)
    for _ in range(REPLICATIONS):
        path = values.copy()
        path[1:] = intercept + rng.choice([-1.0, 1.0], (len(residuals), 1)) * residuals
        for t in range(1, len(path)):
            path[t] += slopes @ path[t - 1]
        again = VAR(path).fit(1)
        if with_moments and again.is_stable():
            sigma = again.sigma_u_mle
            autocovariances = var_acf(again.coefs, sigma, 4)
            variances = autocovariances[0].diagonal()
            correlations = autocovariances / np.sqrt(np.outer(variances, variances))
            response = np.linalg.inv(identity - TURNS * again.coefs[0])
            spectra = (response @ sigma * response.conj()).real.sum(axis=2) / (2 * np.pi)
            own = correlations[1:].diagonal(0, 1, 2)
            draws.append(np.r_[variances, own.ravel(), correlations[0][pairs], spectra.ravel()])
    return np.quantile(draws, [0.05, 0.95], axis=0) if draws else None


def peak_megabytes(res: ds.DSGEResults, replications: int) -> float:
    tracemalloc.start()
    ds.var.benchmark(res, 1, replications, rng=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    spec = ds.models.Slanicay.specification()
    simulated = spec.solve().simulate(400, rng=3)[list(spec.observables)]
    for periods in (200, 46):
        data = simulated.iloc[200 : 200 + periods].reset_index(drop=True)
        model = ds.DSGE(data, spec)
        res, values = model.smooth(spec.params[model.param_names]), data.to_numpy()
        with one_blas_thread():
            ours = cpu_seconds(lambda res=res: ds.var.benchmark(res, 1, REPLICATIONS, rng=0))
            full = cpu_seconds(lambda values=values: loop(values, True), batches=2)
            bare = cpu_seconds(lambda values=values: loop(values, False), batches=2)
        what = f"VAR bootstrap, 14 simulated series of {periods} periods"
        detail = f"{1e3 * ours:.0f} ms against {1e3 * full:.0f} ms"
        report(f"{what}: speed-up", full / ours, at_least=10, detail=detail)
        report("  against a loop that computes no moments", bare / ours)
    few, many = peak_megabytes(res, 3000), peak_megabytes(res, 30_000)
    detail = f"{many:.0f} MB against {few:.0f} MB"
    report("Peak memory, 30,000 over 3,000 replications", many / few, at_most=1.1, detail=detail)


if __name__ == "__main__":
    main()

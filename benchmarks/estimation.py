"""The likelihood, its gradient and `fit` on Smets-Wouters, 230 quarters."""

import compileall
import subprocess
import sys
import tempfile
import time
import tracemalloc
from itertools import cycle
from os import environ
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.mlemodel import MLEModel

import dsge_ss as ds
from benchmarks.harness import (
    cpu_seconds,
    dynare_data,
    dynare_loglike,
    has_dynare,
    report,
    run_dynare,
)

TEXT = ds.models.SmetsWouters._file().read_text(encoding="utf-8")
DATA = ds.datasets.smets_wouters()
# The fastest other Python package, measured once on this hardware; it is not a dependency.
PEER_SECONDS = 7.5e-3

FIRST_USE = """
import time, dsge_ss as ds
from dsge_ss import DSGE
start = time.process_time()
model = ds.models.SmetsWouters(ds.datasets.smets_wouters())
model.loglike(model.start_params)
print(time.process_time() - start)
model.fit()
ds.Specification(["y = 1 + y(-1)^0.5 + e"], "y", {"e": 1}, initial_values={"y": 2}).solve()
ds.DSGE(model.data.orig_endog, model.spec.with_observables(["dy"])).score(model.start_params)
print(time.process_time() - start)
"""


def stock_filter(model: ds.DSGE, params: np.ndarray) -> MLEModel:
    """statsmodels' own model on the 27 states that Dynare uses, with the solution given."""
    model.update(params)
    keep = np.union1d(model._solver.model.states, model._likelihood.observed)
    stock = MLEModel(model.endog, len(keep), k_posdef=model.ssm.k_posdef)
    for name in ("obs_intercept", "obs_cov", "state_cov"):
        stock[name] = model[name]
    stock["design"], stock["selection"] = model["design"][:, keep], model["selection"][keep]
    stock["transition"] = model["transition"][np.ix_(keep, keep)]
    known = model.ssm.initialization.known
    stock.initialize_known(known.mean[keep], known.covariance[np.ix_(keep, keep)])
    assert len(keep) == 27 and np.isclose(stock.ssm.loglike(), model.loglike(params), rtol=1e-8)
    return stock


def likelihood() -> None:
    model = ds.models.SmetsWouters(DATA)
    results = model.fit()
    scatter = 0.3 * np.random.default_rng(0).standard_normal((200, len(results.params)))
    points = results.params.to_numpy() + scatter * results.bse.to_numpy()
    fresh = cycle([point for point in points if np.isfinite(model.loglike(point))])
    ours = cpu_seconds(lambda: model.loglike(next(fresh)), 50, 100)
    report("loglike at new parameters, microseconds", 1e6 * ours)
    stock = cpu_seconds(stock_filter(model, points[0]).ssm.loglike, 5, 100)
    report("times faster than statsmodels' filter", stock / ours, at_least=8, detail=_ms(stock))
    report("times faster than the recorded Python peer", PEER_SECONDS / ours, at_least=15)
    if has_dynare():
        dynare = dynare_loglike(TEXT, DATA)
        start = model.start_params
        assert np.isclose(dynare["log_posterior"], model.loglike(start) + model.log_prior(start))
        seconds = dynare["seconds"]
        report("times faster than Dynare", seconds / ours, at_least=100, detail=_ms(seconds))
    both = cpu_seconds(lambda: model.score(next(fresh)), 50, 100)
    report("value and gradient, in loglikes", both / ours, at_most=4, detail=_ms(both))


def fitting() -> None:
    endog = DATA.loc["1966Q1":]
    ours = cpu_seconds(lambda: ds.models.SmetsWouters(endog).fit().bse, batches=3)
    report("fit with standard errors, 1966Q1-2004Q4, seconds", ours)
    if has_dynare() and "--dynare-fit" in sys.argv:
        command = """
            before = cputime;
            estimation(datafile=observed, mode_compute=4, mh_replic=0, cova_compute=0,
                       plot_priors=0, nograph);
            printf('RESULT seconds %g\\n', cputime - before);
        """
        seconds = run_dynare(TEXT + command, dynare_data(endog))["seconds"]
        detail = f"{seconds:.0f} s, without its Hessian"
        report("times faster than mode_compute=4", seconds / ours, at_least=100, detail=detail)
    else:
        print("Pass --dynare-fit to time Dynare's mode search too; it takes minutes.")


def first_use() -> None:
    def build() -> None:
        model = ds.DSGE(DATA, ds.parse_mod(TEXT))
        model.loglike(model.start_params)

    def in_new_process(**variables: str) -> list[float]:
        command = [sys.executable, "-c", FIRST_USE]
        run = subprocess.run(command, env=environ | variables, capture_output=True, check=True)
        return [float(line) for line in run.stdout.split()]

    report("text to first loglike, seconds", cpu_seconds(build, batches=3), at_most=0.5)
    loading = min(in_new_process()[0] for _ in range(3))
    report("the same in a new process, loading the kernels", loading, at_most=0.5)
    with tempfile.TemporaryDirectory() as empty:
        compiling = in_new_process(NUMBA_CACHE_DIR=empty)[1]
    report("compiling the estimation kernels, seconds", compiling, at_most=60)


def scaling() -> None:
    def cost(endog: pd.DataFrame) -> tuple[float, int]:
        model = ds.models.SmetsWouters(endog)
        start = model.start_params.to_numpy()
        seconds = cpu_seconds(lambda: model.score(start), 10)
        tracemalloc.start()
        model.score(start)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return seconds, peak

    complete = DATA.reset_index(drop=True)
    ragged = complete.copy()
    ragged.iloc[-1, 0] = np.nan
    for kind, sample in (("complete", complete), ("with gaps", ragged)):
        short, long = cost(sample), cost(pd.concat([sample] * 10, ignore_index=True))
        detail = f"from {_ms(short[0])}"
        report(f"ten times the sample, {kind}: time", long[0] / short[0], at_most=12, detail=detail)
        report(f"ten times the sample, {kind}: memory", long[1] / short[1], at_most=12)


def importing() -> None:
    def seconds(statement: str) -> float:
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", statement], check=True)
        return time.perf_counter() - start

    compileall.compile_dir(Path(ds.__file__).parent, quiet=1)  # As installing does.
    statements = ("import dsge_ss", "from dsge_ss import DSGE", f"import {MLEModel.__module__}")
    *ours, stock = np.min([list(map(seconds, statements)) for _ in range(7)], axis=0)
    for statement, time_taken in zip(statements, ours, strict=False):
        what = f"{statement}, in imports of statsmodels'"
        report(what, time_taken / stock, at_most=1.3, detail=f"{time_taken:.2f} s")


def _ms(seconds: float) -> str:
    return f"{1e3 * seconds:.3g} ms"


def main() -> None:
    for part in (likelihood, fitting, first_use, scaling, importing):
        part()


if __name__ == "__main__":
    main()

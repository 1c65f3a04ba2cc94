"""`loglike` of three papers' models beside Dynare's, at their start values, solution included.

Slanicay's and Hlousek's quarters are simulated, since five series of each are not packaged. Grith's
140 are the packaged series, twice: from the thesis's first quarter, and from the first without a
gap.
"""

import itertools

import numpy as np

import dsge_ss as ds
from benchmarks.harness import cpu_seconds, dynare_loglike, has_dynare, report


def seconds(model: ds.DSGE, params: np.ndarray) -> float:
    # No call repeats the point before it, so nothing is reused.
    points = itertools.cycle([params, params * (1 - 1e-6)])
    return cpu_seconds(lambda: model.loglike(next(points)), calls=5, batches=70)


def compare(name: str, model: ds.DSGE, options: str, target: float | None) -> None:
    start = model.start_params.to_numpy()
    text, times, runs = model._file().read_text(encoding="utf-8"), [], []
    # A shared machine has slow spells, so the two sides take turns and each keeps its best.
    for _ in range(3):
        times.append(seconds(model, start))
        if has_dynare():
            runs.append(dynare_loglike(text, model.data.orig_endog, options))
    ours = min(times)
    report(f"{name}, {model.nobs} quarters: loglike, ms", 1e3 * ours)
    if not runs:
        print("Dynare is not installed, so there is nothing to compare with.")
        return
    dynare = min(runs, key=lambda run: run["seconds"])
    value = model.loglike(start) + model.log_prior(start)
    # Dynare freezes its gain once that moves by under 1e-6.
    gap = np.abs(value / dynare["log_posterior"] - 1)
    both = f"{value:.6f} and {dynare['log_posterior']:.6f}"
    report(f"{name}: relative gap in the log posterior", gap, at_most=1e-6, detail=both)
    detail = f"Dynare {1e3 * dynare['seconds']:.1f} ms"
    report(f"{name}: times faster", dynare["seconds"] / ours, at_least=target, detail=detail)


def main() -> None:
    for kind, periods, target in ((ds.models.Slanicay, 46, 20), (ds.models.Hlousek, 48, None)):
        spec = kind.specification()
        simulated = spec.solve().simulate(periods, rng=1)[list(spec.observables)]
        compare(kind.__name__, kind(simulated), "", target)
    grith = ds.models.Grith
    for first, last in (("1970Q2", "2005Q1"), ("1971Q2", "2006Q1")):
        model = grith(grith.data(start=first, end=last))
        compare(f"Grith from {first}", model, ", lik_init=2", 15)
    # As at the highest mode, such MA terms are far from invertible, and the ordinary filter runs.
    params = model.start_params.copy()
    params[["cmap1", "cmap2"]] = 0.99
    report("Grith, far from invertible: loglike, ms", 1e3 * seconds(model, params.to_numpy()))


if __name__ == "__main__":
    main()

"""The likelihood of Remo and Vašíček's model under optimal policy, against Dynare's."""

import warnings

import numpy as np

import dsge_ss as ds
from benchmarks.harness import cpu_seconds, dynare_loglike, has_dynare, report

PERIODS = 48  # The length of the paper's sample.


def simulated_model(**variant: str) -> ds.DSGE:
    spec = ds.models.RemoVasicek.specification(**variant)
    data = spec.solve().simulate(PERIODS, rng=1)[list(spec.observables)]
    return ds.DSGE(data.reset_index(drop=True), spec)


def against_dynare(label: str, target: float | None, **variant: str) -> None:
    mod = simulated_model(**variant)
    start = np.asarray(mod.start_params)
    seconds = cpu_seconds(lambda: mod.loglike(start), calls=20, batches=200)
    report(f"loglike, {label} (microseconds)", 1e6 * seconds)
    report(f"score / loglike, {label}", cpu_seconds(lambda: mod.score(start), 10, 100) / seconds)
    if target is None:
        return
    if not has_dynare():
        print("Dynare is not installed, so its side is skipped.")
        return
    text = mod.spec.to_mod()
    runs = [dynare_loglike(text, mod.data.orig_endog) for _ in range(3)]
    dynare = min(runs, key=lambda run: run["seconds"])
    # The gap is Dynare's early switch to a constant gain; riccati_tol = 0 closes it.
    gap = mod.loglike(start) + mod.log_prior(start) - dynare["log_posterior"]
    detail = f"Dynare {1e3 * dynare['seconds']:.1f} ms; log posteriors differ by {abs(gap):.1g}"
    report(
        f"Dynare / loglike, {label}", dynare["seconds"] / seconds, at_least=target, detail=detail
    )


def main() -> None:
    warnings.simplefilter("ignore", ds.DSGEWarning)
    against_dynare("commitment", 25, policy="commitment")
    # Dynare cannot solve this model under discretion.
    against_dynare("discretion", None, policy="discretion")


if __name__ == "__main__":
    main()

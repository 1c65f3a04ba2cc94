"""Posterior sampling on Smets-Wouters: the cost of a draw, two cores, and effective draws a second.

``--dynare-draws N`` sets the length of Dynare's Metropolis run; 8000 take about five minutes,
and are enough to count the effective draws of its own chain.
"""

import argparse
import tempfile
import time
import warnings
from pathlib import Path

import joblib
import numpy as np

import dsge_ss as ds
from benchmarks.harness import cpu_seconds, dynare_data, has_dynare, report, run_dynare
from dsge_ss.bayes.diagnostics import rank_diagnostics
from dsge_ss.bayes.workers import take_turn

# Dynare's step length, which accepts about a quarter of the proposals.
JSCALE = 0.35
BASELINE_DRAWS = 100
STRETCH = 400
# A shorter chain has about one effective draw whatever its length.
LEAST_COUNTED = 5000


def model() -> ds.DSGE:
    return ds.models.SmetsWouters(ds.models.SmetsWouters.data())


def timed(mod: ds.DSGE, **options: object) -> tuple[ds.bayes.Posterior, float, float]:
    """A run, with this process's CPU seconds and the wall seconds; the mode search is included."""
    cpu, wall = time.process_time(), time.perf_counter()
    post = ds.bayes.sample(mod, **{"rng": 1, "n_jobs": 1, "progress": False} | options)
    return post, time.process_time() - cpu, time.perf_counter() - wall


def draw_cost(mod: ds.DSGE) -> None:
    """A stretch of a tuned chain, in turns with `loglike` at the points that the stretch keeps."""
    post = timed(mod, method="mh", draws=1, chains=1, warmup=500)[0]
    sampler, seed = post._run.sampler(post._density), post._run.seed
    state = take_turn(sampler, seed, 0, None, np.inf)[0]
    sampler.draws += STRETCH
    points = take_turn(sampler, seed, 0, state, np.inf)[1][:, : len(mod.param_names)].copy()
    rivals = (
        lambda: take_turn(sampler, seed, 0, state, np.inf),
        lambda: [mod.loglike(x) for x in points],
    )
    times = [[cpu_seconds(rival, batches=1) for rival in rivals] for _ in range(8)]
    draw, loglike = np.min(times, axis=0) / STRETCH
    detail = f"{1e6 * draw:.0f} against {1e6 * loglike:.0f} microseconds"
    report("Metropolis draw / loglike", draw / loglike, at_most=1.2, detail=detail)


def two_cores(mod: ds.DSGE, one: float) -> None:
    """The default call with two workers, against its `one` wall seconds with one."""
    if joblib.cpu_count() < 2:
        print("There is one core, so the two-core ratio is skipped.")
        return
    cold, warm = (timed(mod, n_jobs=2)[2] for _ in range(2))
    detail = "{:.1f} s against " + f"{one:.1f} s"
    report("Two cores / one, starting the workers", one / cold, detail=detail.format(cold))
    report("Two cores / one, workers running", one / warm, at_least=1.7, detail=detail.format(warm))
    report("Default call on two cores, seconds", cold, at_most=60)


def efficiency(label: str, post: ds.bayes.Posterior, seconds: float) -> float:
    table = post.summary()
    least = table["ess_bulk"].min()
    detail = f"ESS {least:.0f}, R-hat {table['r_hat'].max():.3f}, {seconds:.0f} s"
    report(f"Smallest ESS per CPU second, {label}", least / seconds, detail=detail)
    return least / seconds


def dynare_chain(mod: ds.DSGE, draws: int) -> tuple[float, np.ndarray]:
    """Dynare's CPU seconds a draw, and its chain. It is given the mode and Hessian for free."""
    res = mod.fit()

    def matrix(values: object) -> str:
        return (
            "[" + "; ".join(" ".join(map(repr, row)) for row in np.asarray(values).tolist()) + "]"
        )

    names = "; ".join(f"'{name.removeprefix('stderr.')}'" for name in mod.param_names)
    estimation = (
        "estimation(datafile=observed, mode_compute=0, mode_file=given_mode, mh_nblocks=1, "
        f"mh_drop=0.01, mh_jscale={JSCALE}, plot_priors=0, nodiagnostic, nograph, mh_replic=%d);"
    )
    with tempfile.TemporaryDirectory() as folder:
        chain = Path(folder, "chain.csv")
        text = f"""{mod.spec.to_mod()}
            verbatim;
            xparam1 = {matrix(res.params.to_numpy()[:, None])};
            hh = {matrix(np.linalg.inv(res.cov_params()))};
            parameter_names = {{{names}}};
            save('-v6', 'given_mode.mat', 'xparam1', 'hh', 'parameter_names');
            began = cputime;
            end;
            {estimation % BASELINE_DRAWS}
            verbatim;
            baseline = cputime - began;
            began = cputime;
            end;
            {estimation % (BASELINE_DRAWS + draws)}
            verbatim;
            printf('RESULT seconds %g\\n', (cputime - began - baseline) / {draws});
            stored = load('timed/metropolis/timed_mh1_blck1.mat');
            dlmwrite('{chain}', stored.x2);
            end;
        """
        seconds = run_dynare(text, dynare_data(mod.data.orig_endog))["seconds"]
        return seconds, np.loadtxt(chain, delimiter=",")


def dynare_efficiency(mod: ds.DSGE, draws: int) -> float:
    """Dynare's smallest ESS per CPU second; the larger of two estimates, if there are two.

    A chain that Dynare can run in minutes holds few effective draws, too few to count well. So
    the same algorithm also runs here, at length, and is charged Dynare's cost a draw.
    """
    seconds, chain = dynare_chain(mod, draws)
    accepted = np.diff(chain, axis=0).any(axis=1).mean()
    report("Dynare's CPU milliseconds a draw", 1e3 * seconds, detail=f"accepts {accepted:.3f}")
    direct = 0.0
    if draws >= LEAST_COUNTED:
        least = rank_diagnostics(chain[None], tail=False)["ess_bulk"].min()
        direct, detail = least / (len(chain) * seconds), f"ESS {least:.1f} in {len(chain)} draws"
        report("Smallest ESS per CPU second, Dynare's own chain", direct, detail=detail)

    same = timed(mod, method="mh", scale=JSCALE, draws=10_000, thin=10, warmup=2000, chains=1)[0]
    least = same.summary()["ess_bulk"].min()
    implied = least / (100_000 * seconds)
    detail = f"ESS {least:.0f} in 100000 draws, accepts {same.acceptance_rate.mean():.3f}"
    report("Smallest ESS per CPU second, Dynare's algorithm and cost", implied, detail=detail)
    return max(direct, implied)


def main(dynare_draws: int = 400) -> None:
    mod = model()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ds.DSGEWarning)
        draw_cost(mod)
        post, cpu, wall = timed(mod)
        ours, table = efficiency("nuts (the default)", post, cpu), post.summary()
        report("Default call, largest R-hat", table["r_hat"].max(), at_most=1.01)
        report("Default call, smallest ESS", table["ess_bulk"].min(), at_least=400)
        efficiency("mh", *timed(mod, method="mh", draws=30_000, chains=2)[:2])
        two_cores(mod, wall)
        if not has_dynare():
            print("Dynare is not installed, so its side is skipped.")
            return
        theirs = dynare_efficiency(mod, dynare_draws)
        report("Smallest ESS per CPU second, default / Dynare", ours / theirs, at_least=300)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dynare-draws", type=int, default=400)
    main(parser.parse_args().dynare_draws)

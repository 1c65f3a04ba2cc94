"""Polanský, Tonner and Vašíček: estimates, the second order, and the drift filtered both ways."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from dsge_ss import nonlinear
from dsge_ss._messages import listing
from dsge_ss.models import Polansky
from dsge_ss.models.polansky import ASSUMED, DRIFT
from dsge_ss.plots.curves import plot_series
from dsge_ss.replications import sections
from dsge_ss.replications.study import Effort, Estimate, Paper, Study, printed
from dsge_ss.report.page import Section
from dsge_ss.specification import Specification

_PROCESSES = ["aO_dot", "aG_dot", "aR_dot", "k_euler", "k_forex"]
_RESPONDING = [
    *("dmes_C", "dmes_I", "dmes_X", "dmes_M", "dmes_L", "dmes_W"),
    *("dmes_CPI", "dmes_EX", "mes_R"),
]
# Each way to trace the drift: its title, its order and whether it smooths.
_METHODS = {
    "kalman": ("Kalman smoother, first order", 1, True),
    "filter": ("Guided particle filter, second order", 2, False),
    "smoother": ("Particle smoother, second order", 2, True),
}


def run(study: Study) -> None:
    sections.data(
        study,
        "Interest rates are in percent a year. The rest are 100 times log levels, set to zero "
        "where they begin. All have measurement errors, and the filter starts diffuse.",
    )
    estimate = study.estimate(Polansky(study.data), "polansky")
    _assumptions(study)
    with study.page.section("Estimates") as section:
        paper = printed("polansky_1_3")
        sections.estimates(study, section, "tables_1_3", "Tables 1 and 3", paper, estimate, 4)
        section.paragraph(
            "The paper gives no spreads for its priors, and many of its intervals are far narrower "
            "than ours, so that a miss says little."
        )
        figure = plot_series(estimate.results.smoothed_variables, _PROCESSES, labels=study.labels)
        section.figure("processes", figure, "Figure 2: the smoothed exogenous processes.")
    with study.page.section("Convergence") as section:
        sections.chains(section, estimate)
    _second_order(study, estimate)
    _drift(study, estimate)


def drifting(params: Mapping[str, float] | pd.Series, levels: bool = True) -> Specification:
    """Return the model with drift around estimates that were made without it."""
    spec = Polansky.specification(levels=levels)
    known = {name: value for name, value in params.items() if name in spec.params}
    return nonlinear.with_drift(spec.with_params(known), DRIFT)


def _assumptions(study: Study) -> None:
    with study.page.section("Assumed values") as section:
        section.paragraph(
            "The paper does not give these. None is fitted to its results. The spreads of the "
            "priors are assumed too: a tenth of the mean for gamma and normal priors; 0.05, or "
            "half the distance to 1 if less, for beta priors; 0.0001 for growth rates; and "
            "infinity for inverse gammas."
        )
        drift = [name for p in DRIFT for name in (f"rho_{p}", f"stderr.xi_{p}")]
        values = drifting({}).params[[*ASSUMED, *drift]].rename_axis("parameter")
        section.table("assumed", values.rename("value"), "Assumed values.", digits=4)


def _second_order(study: Study, estimate: Estimate) -> None:
    with study.page.section("Second order") as section:
        paper = printed("polansky_2")["shift"]
        at_paper = drifting({}, levels=False).solve(order=2)
        ours = drifting(estimate.results.params, levels=False).solve(order=2)
        shifts = {
            "Table 2": paper,
            "at the paper's estimates": at_paper.risk_shift[paper.index],
            f"at our {estimate.point}": ours.risk_shift[paper.index],
        }
        caption = "Table 2: the shift that risk causes, with drift, in percentage points."
        section.table("table_2", pd.DataFrame(shifts).rename_axis("variable"), caption, digits=2)
        distance = np.sqrt(np.mean((shifts["at the paper's estimates"] - paper) ** 2))
        parts = at_paper.risk_shift_by_shock.loc[paper.index].abs().sum()
        parts = (100 * parts / parts.sum()).sort_values(ascending=False)
        leading = listing(f"{shock} ({share:.0f}%)" for shock, share in parts.head(3).items())
        section.paragraph(
            f"At the paper's estimates the shift comes mostly from {leading}. The paper puts it "
            f"down to neutral technology, xi_A, which here supplies {parts['xi_A']:.0f}%."
        )
        study.page.verdict(
            "As in Table 2?",
            f"No, Table 2 is not reproduced. At the paper's own estimates our risk shifts are "
            f"{distance:.1f} points from it, in root mean square; the table's own size is "
            f"{np.sqrt(np.mean(paper**2)):.1f}.",
            "warning",
        )
        figure = ours.compare_orders(20, scale=5).plot("xi_A", _RESPONDING)
        caption = f"Figure 5: five standard deviations of technology, at our {estimate.point}."
        section.figure("orders", figure, caption)


def _drift(study: Study, estimate: Estimate) -> None:
    effort, options = study.effort, study.options
    with study.page.section("Drifting parameters") as section:
        spec = drifting(estimate.results.params)
        model = Polansky(study.data, spec)
        params = spec.params[model.param_names]
        section.paragraph(
            f"Six parameters follow AR(1) processes around our {estimate.point}. At first order "
            "the Kalman smoother traces them. At second order, where agents allow for the drift, "
            f"{effort.reruns} runs of {effort.particles} particles do: from the data up to each "
            "date, as in the paper, and from all the data, which is far more precise."
        )
        traces: dict[str, nonlinear.DriftResults] = {}
        for name, (title, order, smoothed) in _METHODS.items():
            section.heading(title)
            with section.attempt(title):
                trace = traces[name] = nonlinear.trace_drift(
                    *(model, params, order, effort.particles, options.seed),
                    reruns=effort.reruns,
                    smoothed=smoothed,
                    threads=options.jobs,
                )
                if run := trace.run:
                    likelihood = f"{run.llf:.1f}, with a Monte Carlo error of {run.llf_error:.2g}"
                else:
                    likelihood = f"{model.loglike(params):.1f}"
                section.paragraph(f"The log likelihood is {likelihood}.")
                _paths(section, name, trace, traces.get("kalman") if run else None)
        if kalman := traces.get("kalman"):
            informed = [name for name in DRIFT if name not in kalman.uninformed]
            answer = "At first order the data remove a tenth of the variance of the path of "
            answer += f"{listing(informed) or 'no parameter'}."
            if kalman.uninformed:
                flat = listing(kalman.uninformed)
                answer += f" They say almost nothing of {flat}, so flat paths prove no stability."
            study.page.verdict("Do parameters drift?", f"{answer} The paper's n_c and n_x move.")


def _paths(
    section: Section, name: str, trace: nonlinear.DriftResults, other: nonlinear.DriftResults | None
) -> None:
    caption = f"Figure {6 if trace.run else 4}: the paths, with 90% bands."
    section.figure(f"drift_{name}", trace.plot(against=other), caption)
    caption = "Information is the share of a path's variance that the data remove."
    section.table(f"drift_{name}", trace.summary(), caption)
    section.download(f"paths_{name}", trace.mean, "The paths.")
    table = trace.correlations()
    caption = "Figure 7: correlations of a parameter at t with a series at t + j."
    section.figure(f"correlations_{name}", table.plot(), caption, folded=name != "smoother")
    section.download(f"correlations_{name}", table, "These correlations.")


PAPER = Paper(
    "Polanský, Tonner and Vašíček: parameter drifting",
    "Jiří Polanský, Jaromír Tonner and Osvald Vašíček, Parameter Drifting in an Estimated DSGE "
    "Model on the Czech Data",
    Polansky,
    run,
    Effort(draws=0, starts=1),
    Effort(
        draws=0, chains=2, warmup=10, max_depth=3, starts=1, maxiter=30, particles=200, reruns=2
    ),
)

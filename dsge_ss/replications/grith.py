"""Grith: the responses of section 6, with and without taxes, and the estimation."""

from __future__ import annotations

import numpy as np
import pandas as pd

from dsge_ss._messages import listing
from dsge_ss.models import Grith
from dsge_ss.plots.responses import plot_responses
from dsge_ss.replications import sections
from dsge_ss.replications.study import Effort, Estimate, Paper, Study

_MARK_UP = "NFA1+ NETTRADE1+ c1- inve1- pinfl1+ y1- lab1- w1+ rk1+"
# For each shock of section 6, the directions that its text states. This reading is model-labelled.
_STATED = {
    "ea1": "w1+ c1+ rk1+ inve1+ mc1- y1+ pcinfl1+ s1- IM1+ NETTRADE1- NFA1-",
    "ETA_S1": "rm1- rm2+ inve1+ y1+ c1+ y2- s1- pmpy1- NETTRADE1- NFA1+",
    "eg1": "DD1- c1- inve1- NETTRADE1- lab1- w1+ rk1- rm1+ mc1+ pinfl1+",
    "em1": "rm1+ s1+ y1- w1-",
    "eqs1": "inve1+ c1- y1- pk1+ w1+ rk1+",
    "ETA_C1": "c1- inve1+ NETTRADE1+ y1- w1- rk1-",
    "ETA_K1": "lab1- rk1- y1- inve1- pk1- mc1+ pinfl1+",
    "ETA_L1": "lab1- emp1- w1+ y1- c1- inve1-",
    "ETA_NT1": "s1- NFA1+ NETTRADE1- DD1-",
    "ETA_POIL": "y1- inve1- c1- rm1+ pmpy1+ NFA1+ NETTRADE1-",
    "ETA_PM1": "NETTRADE1+ y1-",
    "epinf1": _MARK_UP,
    "ew1": _MARK_UP,
}
_DRAWN = [
    *("y1", "c1", "inve1", "lab1", "w1", "rk1"),
    *("pcinfl1", "rm1", "s1", "NETTRADE1", "NFA1", "y2"),
]


def run(study: Study) -> None:
    sections.data(
        study,
        "The series follow appendix 1 of the thesis, in later vintages. Names ending in 1 are the "
        "euro area's, and those ending in 2 the United States'.",
    )
    estimate = study.estimate(Grith(study.data), "grith")
    _responses(study)
    _estimates(study, estimate)
    with study.page.section("Convergence") as section:
        sections.chains(section, estimate)


def stated_signs(responses: pd.DataFrame) -> pd.DataFrame:
    """Hold each direction that section 6 states against the impact and the first year's mean."""
    rows = {}
    for shock, statements in _STATED.items():
        for statement in statements.split():
            path, rises = responses[shock, statement[:-1]], statement[-1] == "+"
            impact, year = path.iloc[0], path.iloc[:4].mean()
            rows[shock, statement[:-1]] = {
                "thesis": "rises" if rises else "falls",
                "impact": impact,
                "first year": year,
                "agrees on impact": (impact > 0) == rises,
                "agrees in the first year": (year > 0) == rises,
            }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["shock", "variable"])


def _responses(study: Study) -> None:
    with study.page.section("Responses, with and without taxes") as section:
        section.paragraph(
            "These are at the calibration of the thesis, after an innovation of 1 in the euro "
            "area. A rise in s1 is an appreciation of the euro. Without taxes the rates are zero "
            "and there are no tax shocks; nothing else changes."
        )
        responses = {
            name: Grith.specification(taxes=taxes).solve().irf(40, "unit")
            for name, taxes in (("with taxes", True), ("without taxes", False))
        }
        for i, shock in enumerate(_STATED):
            drawn = {name: table for name, table in responses.items() if shock in table}
            figure = plot_responses(drawn, shock, _DRAWN, labels=study.labels)
            caption = f"Section 6.{min(i + 1, 12)}: {study.labels[shock].long_name} ({shock})."
            section.figure(f"responses_{shock}", figure, caption, folded=i > 0)
        both = pd.concat(responses, axis=1)
        kept = both.columns.isin(list(_STATED), level=1) & both.columns.isin(_DRAWN, level=2)
        section.download("responses", both.loc[:, kept], "The responses drawn.")

        signs = stated_signs(responses["with taxes"])
        caption = (
            "The directions that the text of section 6 states, in a model-labelled reading, "
            "against the responses."
        )
        section.table("signs", signs, caption, folded=True)
        study.page.verdict(
            "As in section 6?",
            f"Of {len(signs)} directions that its text states, {signs['agrees on impact'].sum()} "
            f"hold on impact and {signs['agrees in the first year'].sum()} over the first year.",
        )
        years = both.loc[:4, kept].mean().unstack(0).dropna()
        turned = years[np.sign(years["with taxes"]) != np.sign(years["without taxes"])]
        section.table("taxes", years, "Mean responses over the first year.", folded=True)
        names = [f"{variable} after {shock}" for shock, variable in turned.index]
        study.page.verdict(
            "Do taxes change signs?",
            f"Over the first year they reverse {len(turned)} of {len(years)} responses"
            f"{': ' * bool(names)}{listing(names)}. The thesis finds no reversal.",
        )


def _estimates(study: Study, estimate: Estimate) -> None:
    with study.page.section("Estimates") as section:
        section.paragraph(
            "The thesis sets up the estimation and reports no result, so ours stands beside its "
            "priors and start values. The filter starts as it does there, from a covariance of 10 "
            "times the identity. The six tax persistences have priors that grow without limit "
            "towards 1, and their shocks are tiny, so the data say next to nothing about them."
        )
        model = estimate.mode.model
        priors = model.spec.priors
        thesis = pd.DataFrame(
            {
                "prior mean": {name: prior.mean for name, prior in priors.items()},
                "prior sd": {name: prior.std for name, prior in priors.items()},
                "start": model.start_params,
            }
        ).loc[model.param_names]
        table = sections.beside({"thesis": thesis.rename_axis("parameter"), "ours": estimate.table})
        section.table("estimates", table, "Our estimates, with 90% intervals.")
        shocks = ["ea1", "eg1", "em1", "ETA_S1", "ETA_POIL"]
        responses = {
            f"at the {estimate.point}": estimate.results.solution.irf(40, "unit"),
            "at the calibration": model.spec.solve().irf(40, "unit"),
        }
        variables = ["y1", "c1", "inve1", "pcinfl1", "rm1", "s1"]
        figure = plot_responses(responses, shocks, variables, labels=study.labels)
        section.figure("estimated_responses", figure, "Responses to an innovation of 1.")


PAPER = Paper(
    "Grith: monetary and fiscal policy in two countries",
    "Maria Grith, Monetary and Fiscal Policy in a Two Country Model with Sticky Prices",
    Grith,
    run,
    Effort(draws=0, warmup=150, max_depth=6),
    Effort(draws=0, chains=1, warmup=10, max_depth=3, starts=1, maxiter=10),
)

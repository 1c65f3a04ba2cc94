"""Responses, decompositions and forecasts."""

from __future__ import annotations

from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from dsge_ss._messages import listing
from dsge_ss.errors import DSGEError
from dsge_ss.plots.fan import plot_fan
from dsge_ss.plots.responses import plot_responses
from dsge_ss.plots.stacked import plot_shares
from dsge_ss.report.laplace import NormalDraws
from dsge_ss.report.page import Page, Section
from dsge_ss.report.subject import COVERAGE, Subject, batches

_DRAWS = 400
_HORIZONS = (1, 4, 10, 40, np.inf)
_HISTORY = 24
# More shocks than this cannot be told apart in a stack, so the smallest are merged.
_MOST_STACKED = 13
_PLAIN_COLORS = 7


def _draws(section: Section, subject: Subject) -> tuple[Any, str]:
    """Draws of the parameters, if any can be had, and what to call their bands."""
    if subject.posterior is not None:
        section.paragraph("The line is the posterior median, within a pointwise band.")
        return subject.posterior, "posterior"
    if subject.converged is None:
        section.paragraph("There are no bands, because the parameters were given.")
        return None, ""
    try:
        draws = NormalDraws(subject.results, _DRAWS, subject.rng())
    except DSGEError as error:
        section.remark(f"There are no bands. {error}")
        return None, ""
    kind = "Laplace approximation"
    if subject.method == "maximum likelihood":
        kind += " of the likelihood"
    section.paragraph(
        f"The line is {subject.point}. The pointwise band comes from {len(draws.points)} draws of "
        f"the {kind}: a normal distribution around that point, cut to the bounds and to where the "
        "model has a unique stable solution. Bands from a sampled posterior can differ."
    )
    if draws.held:
        section.remark(
            f"The bands leave out the uncertainty about {listing(draws.held)}, for want of a "
            "standard error."
        )
    return draws, kind


def responses(page: Page, subject: Subject) -> None:
    with page.section("Responses") as section:
        section.paragraph(
            "Deviations from the steady state after a shock of one standard deviation in period 1, "
            "in each variable's own units."
        )
        solution, periods, names = (
            subject.results.solution,
            subject.choices.periods,
            subject.tabulated,
        )
        covariance = solution.shock_cov.to_numpy()
        if np.count_nonzero(covariance - np.diag(covariance.diagonal())):
            section.paragraph("Correlated shocks are ordered as declared, by a Cholesky factor.")
        draws, kind = _draws(section, subject)
        line = solution.irf(periods)
        line = line[[(shock, name) for shock in subject.spec.shocks for name in names]]
        columns, bands, caption = {"response": line}, {}, "Impulse responses."
        if draws is not None:
            found = draws.irf(periods, variables=names, prob=COVERAGE, draws=_DRAWS)
            line = line if subject.posterior is None else found.median
            columns = {"response": line, "lower": found.lower, "upper": found.upper}
            bands = {f"{COVERAGE:.0%} band ({kind})": (found.lower, found.upper)}
            caption = f"Impulse responses, with {COVERAGE:.0%} bands ({kind})."
        _draw_responses(section, subject, line, bands, caption)
        table = pd.DataFrame({name: table.unstack() for name, table in columns.items()})
        section.download("responses", table, f"{caption[:-1]}, of every observable.")


def _draw_responses(
    section: Section, subject: Subject, line: pd.DataFrame, bands: dict[str, Any], caption: str
) -> None:
    sizes = np.diag(subject.results.solution.shock_cov)
    active = [shock for shock, size in zip(subject.spec.shocks, sizes, strict=True) if size > 0]
    for variables in batches(subject.variables, 8):
        for shocks in batches(active, 7):
            figure = plot_responses(line, shocks, variables, bands=bands, labels=subject.labels)
            section.figure("responses", figure, caption)
    if len(subject.variables) < len(subject.observed) and not subject.choices.variables:
        section.paragraph(
            f"The figures show the first {len(subject.variables)} observed series; choose others "
            "with variables=."
        )


def _variances(section: Section, subject: Subject) -> None:
    solution, names = subject.results.solution, subject.tabulated
    table = pd.DataFrame(solution.variance_decomposition(_HORIZONS))
    table = table.swaplevel().loc[names]
    horizon, about = np.inf, "unconditional variance"
    if table.xs(np.inf, level="horizon").isna().any(axis=None):
        undefined = table.xs(np.inf, level="horizon").isna().any(axis=1)
        section.remark(
            f"These have a unit root or never move, and so no unconditional variance to split: "
            f"{listing(undefined.index[undefined], 30)}."
        )
        horizon, about = 40, "variance of the forecast error 40 periods ahead"
    shares = table.xs(horizon, level="horizon").dropna()
    for variables in batches(list(shares.index), 30):
        figure = plot_shares(shares, variables, most=_MOST_STACKED, labels=subject.labels)
        section.figure("variance_decomposition", figure, f"The {about}, {subject.point}.")
    caption = "Percent of the forecast error's variance, by horizon; ∞ is the whole variance."
    section.table("variance_decomposition", table, caption, digits=1, folded=True)


def _history(section: Section, subject: Subject) -> None:
    table = subject.results.shock_decomposition(subject.tabulated)
    caption = f"Deviations from the steady state, split by smoothed shock, {subject.point}."
    for variables in batches(subject.variables, 8):
        section.figure("shock_decomposition", table.plot(variables, most=_MOST_STACKED), caption)
    table = subject.dated(table)
    long = pd.concat({name: table[name] for name in subject.tabulated}, names=["variable"])
    section.download("shock_decomposition", long, "The same for every observable and shock.")


def decompositions(page: Page, subject: Subject) -> None:
    with page.section("Decompositions") as section:
        if len(subject.spec.shocks) > _PLAIN_COLORS:
            section.paragraph("Each figure colours its largest shocks first, so mind its legend.")
        section.heading("Variances")
        with section.attempt("The variance decomposition"):
            _variances(section, subject)
        section.heading("History")
        with section.attempt("The historical decomposition"):
            _history(section, subject)


def forecasts(page: Page, subject: Subject) -> None:
    with page.section("Forecasts") as section:
        steps, names = subject.choices.steps, subject.data.columns
        if subject.posterior is not None:
            found = subject.posterior.forecast(steps, prob=COVERAGE, draws=_DRAWS)
            mean, bands = found.mean, {COVERAGE: (found.lower, found.upper)}
            section.paragraph(
                "The predictive distribution, which allows for uncertainty about the parameters, "
                "the last state, future shocks and measurement errors."
            )
        else:
            ahead = subject.results.get_forecast(steps)
            mean = pd.DataFrame(ahead.predicted_mean).set_axis(names, axis=1)
            spread = np.reshape(np.asarray(ahead.se_mean), mean.shape)
            widths = {p: NormalDist().inv_cdf((1 + p) / 2) * spread for p in (COVERAGE, 0.7, 0.5)}
            bands = {p: (mean - width, mean + width) for p, width in widths.items()}
            section.paragraph(
                f"Forecasts {subject.point}. The bands allow for uncertainty about the last "
                "state, future shocks and measurement errors, but not about the parameters."
            )
        for variables in batches(list(names), 16):
            figure = plot_fan(
                mean,
                variables,
                bands={f"{p:.0%}": band for p, band in bands.items()},
                history=subject.data.tail(_HISTORY),
                labels=subject.labels,
            )
            section.figure("forecasts", figure, "Forecasts of the observables.")
        parts = zip(("mean", "lower", "upper"), (mean, *bands[COVERAGE]), strict=True)
        table = pd.DataFrame({name: subject.dated(part).unstack() for name, part in parts})
        caption = f"The forecasts, with {COVERAGE:.0%} bands."
        section.table(
            "forecasts", table.rename_axis(index={"variable": "series"}), caption, folded=True
        )

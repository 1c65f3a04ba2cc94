"""The parts of a page that several papers share."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from dsge_ss import var
from dsge_ss._messages import counted, listing
from dsge_ss.plots.beside import plot_beside
from dsge_ss.plots.curves import plot_series
from dsge_ss.replications.study import Estimate, Study
from dsge_ss.report.page import Section
from dsge_ss.report.subject import batches

_PANELS_IN_A_FIGURE = 36


def beside(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Put tables side by side under their names, in the first one's order of rows."""
    first = next(iter(tables.values()))
    return pd.concat(tables, axis=1, sort=False).rename_axis(first.index.name)


def inside(values: pd.Series, intervals: pd.DataFrame) -> pd.Series:
    """Whether each of the `intervals` holds its value."""
    return values.reindex(intervals.index).between(intervals["lower"], intervals["upper"])


def data(study: Study, *paragraphs: str) -> None:
    frame = study.data
    with study.page.section("Data") as section:
        for text in paragraphs:
            section.paragraph(text)
        for remark in study.data_remarks:
            section.remark(remark)
        figure = plot_series(frame, study.observed, labels=study.labels)
        section.figure("data", figure, "The observed series.")
        section.download("data", frame, "The observed series.")
        sources = pd.Series(study.sources, name="source").rename_axis("series")
        section.table("sources", sources, "Where each series came from.", folded=True)


def estimates(
    study: Study,
    section: Section,
    name: str,
    table: str,
    paper: pd.DataFrame,
    estimate: Estimate,
    digits: int = 3,
) -> None:
    """Hold an estimate against the `paper`'s means and 90% intervals, which are in its `table`."""
    ours, point = estimate.table, estimate.point
    centre = ours[point.removeprefix("posterior ")]
    agrees = inside(centre, paper)
    shown = beside({"paper": paper, "ours": ours})
    shown["ours", "in the paper's interval"] = agrees.astype(object)
    kind = "of highest density" if estimate.posterior else "from the curvature at the mode"
    caption = f"{table} beside our estimates, with 90% intervals; ours are {kind}."
    section.table(name, shown, caption, digits=digits)
    sets = {
        "the paper's mean": paper.rename(columns={"mean": "estimate"}),
        f"our {point.removeprefix('posterior ')}": ours.assign(estimate=centre),
    }
    section.figure(name, plot_beside(sets), f"{table} and our estimates, with 90% intervals.")
    answer = (
        f"Our {point} lies in the paper's 90% interval for {agrees.sum()} of {len(agrees)} "
        "parameters."
    )
    if estimate.posterior:
        answer += f" Our mode does for {inside(ours['mode'], paper).sum()}."
    if not agrees.all():
        answer += f" Outside: {listing(agrees.index[~agrees], 12)}."
    study.page.verdict(f"As in {table}?", answer)


def chains(section: Section, estimate: Estimate, name: str = "") -> None:
    """Show the convergence of the chains and the posterior densities, if there are chains."""
    posterior = estimate.posterior
    for remark in estimate.remarks:
        section.remark(remark)
    starts = counted(len(estimate.mode.mle_retvals["start_values"]), "start")
    peaks = " or ".join(f"{height:.2f}" for height in estimate.peaks)
    section.paragraph(f"From {starts}, the search for the mode reached a log posterior of {peaks}.")
    if posterior is None:
        return
    stats = posterior.sample_stats
    section.paragraph(
        f"The No-U-Turn sampler made {posterior.settings['warmup']} steps of warm-up in each "
        f"chain, and then had {counted(int(stats['diverging'].sum()), 'divergence')} in "
        f"{len(stats)} draws."
    )
    summary = estimate.subject.summary
    caption = "Priors, posteriors, R-hat and effective sample sizes."
    section.table(f"posterior{name}", summary, caption, folded=True)
    for names in batches(list(summary.index), _PANELS_IN_A_FIGURE):
        which = f"{names[0]} to {names[-1]}"
        with section.attempt("Brooks and Gelman's figure"):
            caption = f"Brooks and Gelman's diagnostic, {which}: the lines should meet and level."
            figure = posterior.plot_convergence(names)
            section.figure(f"convergence{name}", figure, caption, folded=True)
        caption = f"Priors and posteriors, {which}."
        section.figure(f"densities{name}", posterior.plot_posterior(names), caption, folded=True)


def benchmark(study: Study, estimate: Estimate, autocorr_lags: int = 4) -> var.Benchmark:
    """The bootstrapped VAR(1) of the papers, which take their series to be stationary."""
    return var.benchmark(
        estimate.results,
        replications=study.effort.replications,
        rng=study.options.seed,
        autocorr_lags=autocorr_lags,
        check_stationarity=False,
    )

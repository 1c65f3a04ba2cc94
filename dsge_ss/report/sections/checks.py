"""Diagnostics: of identification, of the optimiser or sampler, and of the shocks."""

from __future__ import annotations

from dsge_ss._messages import listing
from dsge_ss.plots.identification import plot_identification
from dsge_ss.report.page import Page, Section
from dsge_ss.report.sections.parameters import PANELS
from dsge_ss.report.subject import Subject, batches

_WEAKEST_DRAWN = 40
# A parameter is weakly identified if others can mimic all but this much of its effect.
_WEAK = 1e-3


def _identification(page: Page, section: Section, subject: Subject) -> None:
    spec, free, caveat = subject.results.spec, subject.free, ""
    solution = subject.results.solution
    if len(subject.observed) < len(spec.observables):
        # A series without data identifies nothing, its own measurement error least of all.
        spec = spec.with_observables(subject.observed)
        solution, free = spec.solve(), [name for name in free if name in spec.params.index]
        if lost := [name for name in subject.free if name not in free]:
            caveat = f" No data bear on {listing(lost)}."
    found = solution.identification(free)
    table = found.summary()
    if not found.is_identified:
        answer = f"No. {found!r}{caveat}".replace("\n- ", " ")
        if subject.method.startswith("posterior"):
            answer += " Only the priors hold these in place."
        page.verdict("Identified?", answer, "bad")
    elif caveat:
        page.verdict("Identified?", f"No.{caveat} The other parameters are identified.", "bad")
    elif len(weak := table["distinctness"][table["distinctness"] < _WEAK].sort_values()):
        answer = (
            f"Yes, locally, but only just: other parameters can mimic over {1 - _WEAK:.1%} of the "
            f"effect of {listing(weak.index)}."
        )
        page.verdict("Identified?", answer, "warning")
    else:
        page.verdict("Identified?", f"Yes. {found!r}", "good")
    section.paragraph(
        "A parameter is locally identified if no change in the others can undo its effect on the "
        "means and spectra of the observed series. Its distinctness is the part of that effect "
        f"that they cannot undo. This is a property of the model {subject.point}; it does not say "
        "that the sample is long enough."
    )
    weakest = table.nsmallest(_WEAKEST_DRAWN, "distinctness")
    which = "all" if len(weakest) == len(table) else f"the weakest {len(weakest)} of {len(table)}"
    figure = plot_identification(weakest, subject.labels)
    section.figure("identification", figure, f"Distinctness of {which} parameters.")
    section.table("identification", table, "Identification of each parameter.", folded=True)


def _chains(section: Section, subject: Subject) -> None:
    posterior = subject.posterior
    for remark in subject.remarks:
        section.remark(remark)
    if posterior.settings["method"] == "smc":
        section.paragraph("Particles have no order, so R-hat compares the independent runs.")
        return
    rates = [f"{rate:.2f}" for rate in posterior.acceptance_rate]
    section.paragraph(f"The chains' acceptance rates are {listing(rates)}.")
    for i, names in enumerate(batches(subject.free, PANELS)):
        caption = f"The chains of {names[0]} to {names[-1]}. They should overlap, without trends."
        section.figure("trace", posterior.plot_trace(names), caption, folded=i > 0)
    caption = "Geweke's tests, and the potential scale reduction factor."
    section.table("convergence", posterior.diagnostics(), caption, folded=True)


def _optimum(section: Section, subject: Subject) -> None:
    for remark in subject.remarks:
        section.remark(remark)
    section.paragraph(
        "Each panel moves one parameter and holds the others. At a proper optimum the solid curve "
        "peaks at the dashed line."
    )
    shown = subject.free
    if subject.is_large:
        retvals = subject.results.mle_retvals
        shown = list(dict.fromkeys([*retvals["flat"], *retvals["on_bound"], *shown]))[:PANELS]
        section.paragraph(
            f"Only {len(shown)} of {len(subject.free)} are drawn, beginning with any that are flat "
            "or on a bound. The results' plot_mode_check draws the rest."
        )
    for i, names in enumerate(batches(shown, PANELS)):
        figure = subject.results.plot_mode_check(names, points=21)
        section.figure("mode_check", figure, f"From {names[0]} to {names[-1]}.", folded=i > 0)


def _shocks(section: Section, subject: Subject) -> None:
    results, spec = subject.results, subject.spec
    shocks = subject.dated(results.smoothed_shocks)
    section.download("smoothed_shocks", shocks, f"The smoothed shocks, {subject.point}.")
    variables = subject.dated(results.smoothed_variables)
    section.download("smoothed_variables", variables, "The smoothed variables, in levels.")
    periods = len(shocks) - subject.model.loglikelihood_burn
    table = results.shock_diagnostics(lags=max(min(8, periods // 4), 1))
    rejected = list(table.index[table["p-value"] < 0.05])
    text = "The model takes its shocks for white noise. At 5%, the Ljung-Box test rejects that for "
    text += f"{listing(rejected, 30) or 'none of them'}."
    errors = [name for name in subject.observed if results.spec.params.get(f"stderr.{name}")]
    if len(spec.shocks) + len(errors) > len(subject.observed):
        text += (
            " With more shocks and measurement errors than series, it rejects too often even "
            "under the true model."
        )
    section.paragraph(text)
    for names in batches(spec.shocks, 16):
        section.figure("shocks", table.plot(names), f"The smoothed shocks, {subject.point}.")
    section.table("shock_diagnostics", table, "The smoothed shocks in numbers.", folded=True)


def diagnostics(page: Page, subject: Subject) -> None:
    with page.section("Diagnostics") as section:
        section.heading("Identification")
        with page.answering("Identified?", section), section.attempt("Identification"):
            _identification(page, section, subject)
        if subject.posterior is not None:
            section.heading("The chains")
            with section.attempt("The chains' diagnostics"):
                _chains(section, subject)
        elif subject.converged is not None:
            section.heading("The optimum")
            with section.attempt("The check of the optimum"):
                _optimum(section, subject)
        section.heading("The shocks")
        with section.attempt("The shocks' diagnostics"):
            _shocks(section, subject)

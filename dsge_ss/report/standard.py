"""The standard report: every standard section, in order."""

from __future__ import annotations

import hashlib
import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from dsge_ss._messages import counted
from dsge_ss.report import sections, tables
from dsge_ss.report.folder import INPUTS
from dsge_ss.report.page import Page
from dsge_ss.report.subject import Subject
from dsge_ss.statespace.model import DSGE

_OWN_UPDATE = (
    "The model overrides update(). The equations, identification, responses and decompositions "
    "describe its specification, without those changes."
)


def announce(title: str) -> None:
    print(f"Report: {title}", file=sys.stderr, flush=True)


def title_of(subject: Subject) -> str:
    kind = type(subject.model)
    if kind is DSGE:
        return subject.spec._definition.name
    return re.sub("(?<=[a-z])(?=[A-Z])", " ", kind.__name__)


def subtitle(subject: Subject) -> str:
    index = subject.data.index
    return (
        f"{subject.method.capitalize()}: {counted(len(subject.free), 'parameter')}, "
        f"{len(subject.observed)} series, {index[0]} to {index[-1]}."
    )


def keep_inputs(page: Page, subject: Subject) -> list[dict[str, str]]:
    """Save the model and the data as they were used, and describe them for the record."""
    texts = {"model": subject.spec.to_mod(), "data": tables.to_csv(subject.data)}
    entries = []
    for role, path in INPUTS.items():
        page.folder.add_text(path, texts[role])
        digest = hashlib.sha256(page.folder.files[path]).hexdigest()
        entries.append({"role": f"{role} as used", "path": path, "sha256": digest})
    return entries


def settings_of(subject: Subject) -> dict[str, Any]:
    start = subject.results._start
    settings = {
        "estimation": subject.method,
        "initialization": start if isinstance(start, str) else "known",
        "presample": subject.model.loglikelihood_burn,
    }
    if subject.posterior is not None:
        run = subject.posterior._run
        settings |= {"sampler": run.settings, "sampler_seed": run.seed}
    elif optimiser := subject.results.mle_settings:
        settings |= {name: optimiser.get(name) for name in ("optimizer", "starts", "maxiter")}
    return settings | vars(subject.choices)


def write(
    page: Page,
    subject: Subject,
    inputs: Iterable[Mapping[str, Any]] = (),
    notes: Iterable[str] = (),
    **entries: Any,
) -> Path:
    """Fill `page` and write it. `notes` join the verdicts; `inputs` and `entries`, the record."""
    page.subtitle = subtitle(subject)
    for section in sections.STANDARD:
        section(page, subject)
    answers = " ".join(verdict.answer for verdict in page.verdicts)
    for failure in page.omitted:
        if failure not in answers:
            page.verdict("Left out", failure)
    if subject.model._overrides("update"):
        notes = [*notes, _OWN_UPDATE]
    for note in notes:
        page.verdict("Note", note, "warning")
    inputs = [*inputs, *keep_inputs(page, subject)]
    settings = settings_of(subject)
    return page.write(subject.seed, inputs, settings, converged=subject.converged, **entries)

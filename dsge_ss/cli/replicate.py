"""``dsge-ss replicate``: run one of the library's papers, and write its page."""

from __future__ import annotations

import argparse
import warnings
from dataclasses import fields, replace
from typing import Any

from dsge_ss import replications
from dsge_ss._messages import listing
from dsge_ss.cli import flags
from dsge_ss.cli.console import Console
from dsge_ss.cli.flags import add_number
from dsge_ss.cli.rewording import in_flags
from dsge_ss.errors import DSGEError
from dsge_ss.replications.study import Effort, Options, Study
from dsge_ss.report.page import Page

_EPILOG = """examples:
  dsge-ss replicate hlousek --out hlousek --quick
  dsge-ss replicate slanicay --out slanicay --data series --seasonal seats
  dsge-ss replicate grith --out grith --draws 2000 --store chains

Without --data or --download only the packaged series are used, and the page says which
observables are missing. Exits with 3 if the page was written but the estimation did not
converge."""

_REWORDED = {
    "pass a folder of tables": "give --data a folder of tables",
    " or other start_params": "",
    "Use more particles, or particle_smoother": "Use more --particles",
    "more particles or reruns": "more --particles or --reruns",
    "llf_error": "its Monte Carlo error",
    ", which method='smc' suits": "",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage, parser.epilog = "%(prog)s PAPER [options]", _EPILOG
    parser.add_argument("paper", metavar="PAPER", help=f"one of: {listing(replications.NAMES)}")
    flags.add_run(parser, "PAPER")

    data = parser.add_argument_group("the data")
    data.add_argument(
        "--data",
        metavar="DIR",
        help="a folder of tables with the series of the paper's recipe, or one table with all "
        "its observables",
    )
    data.add_argument("--download", action="store_true", help="ask Eurostat for missing series")
    data.add_argument(
        "--seasonal",
        choices=("stl", "seats"),
        default="stl",
        help="the seasonal adjustment (default stl); seats needs Java and the seats extra",
    )

    effort = parser.add_argument_group("the effort (each paper has its own defaults)")
    effort.add_argument(
        "--quick", action="store_true", help="do just enough to see the page; it will not converge"
    )
    add_number(effort, "--draws", 0, "that each chain keeps; 0 stops at the posterior mode")
    add_number(effort, "--chains", 1, "how many chains")
    add_number(effort, "--warmup", 0, "steps of tuning that each chain discards")
    add_number(effort, "--max-depth", 1, "how often a trajectory of the sampler may double")
    flags.add_target_accept(effort)
    add_number(effort, "--maxiter", 0, "the most iterations from each start")
    add_number(effort, "--starts", 1, "of each search for a mode")
    add_number(effort, "--particles", 100, "of polansky's particle filter")
    add_number(effort, "--reruns", 2, "of that filter, which are averaged")
    effort.add_argument(
        "--store",
        metavar="DIR",
        help="keep the draws there; the same command then resumes, and more --draws lengthen",
    )


def execute(arguments: argparse.Namespace) -> int:
    console, paper = Console(arguments.quiet), replications.find(arguments.paper)
    say, folder = console.progress, flags.folder(arguments, arguments.paper)
    effort = replace(paper.quick if arguments.quick else paper.effort, **_given(arguments, Effort))
    page = Page(paper.title, folder, f"After {paper.source}.", say, _in_flags)
    if arguments.quick:
        answer = "No. This is a quick run, which shows the layout and nothing about the paper."
        page.verdict("Fit to cite?", answer, "warning")
    study = Study(paper, page, effort, Options(**_given(arguments, Options)), say)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: console.warn(_in_flags(str(message)))
        try:
            paper.run(study)
        except DSGEError as error:
            raise DSGEError(_in_flags(str(error))) from error
    path = study.write(flags.command_line(arguments, add_arguments))
    for section in page.sections:
        for failure in section.failures:
            console.warn(_in_flags(f"{section.title}: {failure}"))
    console.verdicts(page, path)
    if not study.converged:
        console.warn(f"The estimation did not converge; {path} says how far it got.")
    return 0 if study.converged else 3


def _given(arguments: argparse.Namespace, kind: Any) -> dict[str, Any]:
    return flags.given(arguments, (field.name for field in fields(kind)))


def _in_flags(text: str) -> str:
    """Turn the library's advice into this command's."""
    for words, replacement in _REWORDED.items():
        text = text.replace(words, replacement)
    return in_flags(text)

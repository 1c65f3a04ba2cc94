"""``dsge-ss replicate``: run one of the library's papers, and write its page."""

from __future__ import annotations

import argparse
import shlex
import sys
import textwrap
import warnings
from dataclasses import fields, replace
from typing import Any

from dsge_ss import replications
from dsge_ss._messages import listing
from dsge_ss.cli import inputs
from dsge_ss.cli.inputs import add_number
from dsge_ss.errors import DSGEError
from dsge_ss.replications.study import Effort, Options, Study
from dsge_ss.report.folder import Folder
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
    parser.usage, parser.epilog = "%(prog)s PAPER --out DIR [options]", _EPILOG
    parser.add_argument("paper", metavar="PAPER", help=f"one of: {listing(replications.NAMES)}")
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder for the page")
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier page there")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    add_number(parser, "--seed", 0, "the seed of everything random (default 0)", default=0)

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
    inputs.add_target_accept(effort)
    add_number(effort, "--maxiter", 0, "the most iterations from each start")
    add_number(effort, "--starts", 1, "of each search for a mode")
    add_number(effort, "--particles", 100, "of polansky's particle filter")
    add_number(effort, "--reruns", 2, "of that filter, which are averaged")
    add_number(effort, "--jobs", 1, "cores for chains and particles (default: all)")
    effort.add_argument(
        "--store",
        metavar="DIR",
        help="keep the draws there; the same command then resumes, and more --draws lengthen",
    )


def execute(arguments: argparse.Namespace) -> int:
    def say(text: str) -> None:
        if not arguments.quiet:
            print(text, file=sys.stderr, flush=True)

    paper = replications.find(arguments.paper)
    folder = Folder(arguments.out, arguments.overwrite, "--overwrite")
    effort = replace(paper.quick if arguments.quick else paper.effort, **_given(arguments, Effort))
    page = Page(paper.title, folder, f"After {paper.source}.", say, _in_flags)
    if arguments.quick:
        answer = "No. This is a quick run, which shows the layout and nothing about the paper."
        page.verdict("Fit to cite?", answer, "warning")
    study = Study(paper, page, effort, Options(**_given(arguments, Options)), say)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: _warn(str(message))
        try:
            paper.run(study)
        except DSGEError as error:
            raise DSGEError(_in_flags(str(error))) from error
    path = study.write(_command(arguments))
    for section in page.sections:
        for failure in section.failures:
            _warn(f"{section.title}: {failure}")
    for verdict in page.verdicts:
        print(textwrap.fill(f"{verdict.question} {verdict.answer}", 100, subsequent_indent="  "))
    print(f"\nThe page is {path}")
    return 0 if study.converged else 3


def _given(arguments: argparse.Namespace, kind: Any) -> dict[str, Any]:
    values = {field.name: getattr(arguments, field.name, None) for field in fields(kind)}
    return {name: value for name, value in values.items() if value is not None}


def _in_flags(text: str) -> str:
    """Turn the library's advice into this command's."""
    for words, flags in _REWORDED.items():
        text = text.replace(words, flags)
    return inputs.in_flags(text)


def _warn(text: str) -> None:
    print(f"warning: {_in_flags(text)}", file=sys.stderr)


def _command(arguments: argparse.Namespace) -> str:
    parser = argparse.ArgumentParser()
    add_arguments(parser)
    words = ["dsge-ss", "replicate", arguments.paper]
    for name, value in vars(arguments).items():
        if name not in ("command", "paper") and value != parser.get_default(name):
            flag = f"--{name.replace('_', '-')}"
            words.append(flag if value is True else f"{flag}={value}")
    return shlex.join(words)

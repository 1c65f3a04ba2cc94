"""``dsge-ss estimate``: find the mode, sample if asked to, and write the report."""

from __future__ import annotations

import argparse
import itertools
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

from dsge_ss import bayes
from dsge_ss._messages import counted
from dsge_ss.bayes import settings
from dsge_ss.bayes.density import require_model_priors
from dsge_ss.bayes.sampling import OtherRunError
from dsge_ss.cli import flags, inputs
from dsge_ss.cli.console import Console
from dsge_ss.cli.flags import add_number
from dsge_ss.cli.rewording import in_flags
from dsge_ss.errors import DSGEError, DSGEWarning, ModelError, StoreError
from dsge_ss.report import standard
from dsge_ss.report.draws import resume_or_set_aside
from dsge_ss.report.folder import Folder
from dsge_ss.report.page import Page
from dsge_ss.report.sections.parameters import statistics_of
from dsge_ss.report.subject import Choices, Subject

_SAMPLING = ("draws", "chains", "method", "warmup", "thin", "target_accept", "max_depth")
_CHOICES = ("variables", "periods", "steps", "lags", "series", "replications")
_SECONDS_BETWEEN_LINES = 5.0
_EPILOG = """examples:
  dsge-ss estimate smets-wouters --out report
  dsge-ss estimate model.mod data.csv --out report --starts 5
  dsge-ss estimate model.mod data.xlsx --sheet 0 --out report --draws 1000 --seed 1

Exits with 0 on success, 1 on a fault in the model, the data or a file, 2 on a wrong command
line, and 3 if the report is written but the estimation did not converge."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s MODEL [DATA] --out DIR [options]"
    parser.epilog = _EPILOG
    parser.set_defaults(refuse=parser.error)
    flags.add_run(parser, None)

    search = parser.add_argument_group("the search for the posterior mode")
    search.add_argument(
        "--ml",
        action="store_true",
        help="maximise the likelihood, which is the default for a model without priors",
    )
    add_number(search, "--starts", 1, "how many starts; all but the first are random", default=1)
    add_number(search, "--maxiter", 0, "the most iterations from each (default 5000)", default=5000)

    chains = parser.add_argument_group(
        "sampling the posterior",
        "Any of these turns sampling on. Draws are kept in DIR/draws, and the same command\n"
        "resumes an interrupted run.",
    )
    add_number(
        chains,
        "--draws",
        0,
        "that each chain keeps (default 1000, more for mh); 0 stops at the mode",
    )
    add_number(chains, "--chains", 1, "how many chains (default 4)")
    chains.add_argument(
        "--method", choices=("nuts", "mh", "smc"), help="the sampler (default nuts)"
    )
    add_number(chains, "--warmup", 0, "steps of tuning that each chain discards")
    add_number(chains, "--thin", 1, "keep one step in this many")
    flags.add_target_accept(chains)
    add_number(chains, "--max-depth", 1, "how often a trajectory of nuts may double (default 10)")

    page = parser.add_argument_group("the report")
    page.add_argument("--title", help="the page's title (default: the model's name)")
    page.add_argument(
        "--variables",
        metavar="NAMES",
        help="whose responses and history to draw (default: the first eight observed series)",
    )
    add_number(page, "--periods", 1, "the length of impulse responses (default 20)")
    add_number(page, "--steps", 1, "the length of forecasts (default 12)")
    add_number(page, "--lags", 1, "the order of the VAR (default 1)")
    page.add_argument("--series", metavar="NAMES", help="the series in the VAR (default: all)")
    add_number(page, "--replications", 10, "of the VAR's bootstrap (default 1000)")
    inputs.add_model_and_data(parser)


def execute(arguments: argparse.Namespace) -> int:
    sampling = {} if arguments.draws == 0 else flags.given(arguments, _SAMPLING)
    if arguments.ml and sampling:
        arguments.refuse("--ml ignores the priors, so it leaves no posterior to sample")
    console, warned = Console(arguments.quiet), list[str]()

    def show(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
        text = in_flags(str(message))
        if issubclass(category, DSGEWarning) and text not in warned:
            warned.append(text)
            console.warn(text)

    with warnings.catch_warnings():
        warnings.showwarning = show
        try:
            return _estimate(arguments, sampling, console, warned)
        except DSGEError as error:
            raise DSGEError(in_flags(str(error))) from error


def _estimate(
    arguments: argparse.Namespace, sampling: dict[str, Any], console: Console, warned: list[str]
) -> int:
    say, folder = console.progress, flags.folder(arguments)
    if sys.stderr.isatty():
        say("Reading the model and the data. The very first run also compiles, which takes longer.")
    source = inputs.ModelSource(arguments)
    model, choices = source.model(), flags.given(arguments, _CHOICES)
    Choices(model.spec, **choices)
    if sampling:
        _check_sampling(model, sampling)
    if model.spec._definition.estimated is None:
        warnings.warn(
            f"The file has no estimated_params block, so all {len(model.param_names)} parameters "
            "are estimated. Hold some with --fix.",
            DSGEWarning,
            stacklevel=1,
        )
    files = source.files()
    for note in source.notes:
        print(f"note: {note}", file=sys.stderr)

    found = _fit(model, arguments, say)
    if sampling:
        say(f"Sampling the posterior into {folder.store}")
        # What the mode's search warned of is no verdict on the draws.
        warned[:] = [
            text for text in warned if not text.startswith(("On a bound", "The optimiser"))
        ]
        found = _sample(found, folder, sampling, arguments)
    subject = Subject(found, arguments.seed, **choices)
    title = arguments.title or standard.title_of(subject)
    page = Page(title, folder, progress=lambda name: say(f"Report: {name}"), reword=in_flags)
    remarks = set(map(in_flags, subject.remarks))
    notes = [*source.notes, *(text for text in warned if text not in remarks)]
    command = flags.command_line(arguments, add_arguments)
    path = standard.write(page, subject, files, notes, command=command)
    console.result(_summary(subject) + "\n")
    console.verdicts(page, path)
    return 0 if subject.converged else 3


def _check_sampling(model: Any, sampling: dict[str, Any]) -> None:
    """Refuse before the search for the mode what `sample` would refuse after it."""
    if not model.spec.priors:
        raise ModelError("The model has no priors, so it has no posterior to sample.")
    require_model_priors(model, {})
    options = dict(sampling)
    method, draws, chains = (options.pop(name, None) for name in ("method", "draws", "chains"))
    settings.resolve(method, draws, chains or 1, None, len(model.param_names), options)


def _fit(model: Any, arguments: argparse.Namespace, say: Callable[[str], None]) -> Any:
    has_prior = bool(model.spec.priors) and not arguments.ml
    aim = "the posterior mode" if has_prior else "the maximum of the likelihood"
    count, last_said = itertools.count(1), time.monotonic()

    def tick(_: Any) -> None:
        nonlocal last_said
        iteration = next(count)
        if time.monotonic() - last_said > _SECONDS_BETWEEN_LINES:
            say(f"Seeking {aim}: iteration {iteration}")
            last_said = time.monotonic()

    if sys.stderr.isatty():
        say(f"Seeking {aim} in {counted(len(model.param_names), 'parameter')}")
    options = {"starts": arguments.starts, "maxiter": arguments.maxiter, "rng": arguments.seed}
    return model.fit(prior=has_prior, callback=tick, **options)


def _sample(
    results: Any, folder: Folder, sampling: dict[str, Any], arguments: argparse.Namespace
) -> bayes.Posterior:
    options = {"rng": arguments.seed, "progress": False if arguments.quiet else None, **sampling}
    run = partial(bayes.sample, results, store=folder.store, n_jobs=arguments.jobs, **options)
    if arguments.overwrite:
        return resume_or_set_aside(folder.store, run, partial(print, file=sys.stderr))
    try:
        return run()
    except OtherRunError as error:
        raise StoreError(f"{error} Choose another folder, or pass --overwrite.") from None


def _summary(subject: Subject) -> str:
    if subject.posterior is None:
        return in_flags(str(subject.results.summary()))
    estimates = subject.summary.to_string(float_format="{:.4g}".format)
    statistics = statistics_of(subject).rename_axis(None).to_string(float_format="{:.3f}".format)
    return f"{estimates}\n\n{statistics}"

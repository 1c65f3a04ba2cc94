"""``dsge-ss run``: execute the commands of a Dynare file, and print and save their results."""

from __future__ import annotations

import argparse
import itertools
import os
import sys
from pathlib import Path

from dsge_ss._messages import suggestion
from dsge_ss.cli import inputs
from dsge_ss.errors import ArgumentError
from dsge_ss.report.folder import RECORD, Folder
from dsge_ss.runner.run import Choices, run

_EPILOG = """examples:
  dsge-ss run model.mod
  dsge-ss run model.mod -D habits=1 --out results --no-figures

An option that would change the numbers is honoured or refused, never ignored. Exits with 0 on
success, 1 on a fault or a command that is not supported (the results before it are saved), 2 on a
wrong command line, and 3 if all ran but an optimiser or the chains did not converge."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EPILOG
    parser.add_argument("file", metavar="FILE", help="the .mod file")
    parser.add_argument(
        "--out",
        metavar="DIR",
        help="the folder for the results (default: NAME-results here, or NAME-results-2 and so on "
        "if that holds a result)",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier result there")
    inputs.add_defines(parser, "set a macro variable of the file")
    parser.add_argument("--no-figures", action="store_true", help="draw nothing, which is quicker")
    parser.add_argument("-q", "--quiet", action="store_true", help="print only warnings and errors")
    for flag, least, purpose in (
        ("--seed", 0, "the seed of simulations and chains (default 0)"),
        ("--mh-replic", 0, "the length of chains, in place of the file's; 0 stops at the mode"),
        ("--jobs", 1, "how many processes run chains (default: all cores)"),
    ):
        inputs.add_number(parser, flag, least, purpose)


def execute(arguments: argparse.Namespace) -> int:
    path = _find(arguments.file)
    out = _default_folder(path, arguments.overwrite) if arguments.out is None else arguments.out
    choices = Choices(
        defines=dict(arguments.define),
        seed=arguments.seed or 0,
        figures=not arguments.no_figures,
        quiet=arguments.quiet,
        mh_replic=arguments.mh_replic,
        n_jobs=arguments.jobs,
    )
    outcome = run(path, Folder(out, arguments.overwrite, "--overwrite"), choices)
    if outcome.page and not arguments.quiet:
        so_far = " so far" * (outcome.error is not None)
        print(
            f"\nThe results{so_far} are in {outcome.page.parent}; open {outcome.page}", flush=True
        )
    if outcome.error is not None:
        raise outcome.error
    for text in outcome.unconverged:
        print(f"warning: {text}", file=sys.stderr)
    return 3 if outcome.unconverged else 0


def _find(name: str) -> Path:
    given = Path(os.path.expanduser(name))
    for path in (given, Path(f"{given}.mod"), Path(f"{given}.dyn")):
        if os.path.isfile(path):
            return path
    near = (path.name for path in itertools.islice(given.parent.glob("*.mod"), 1000))
    raise ArgumentError(f"There is no file '{name}'.{suggestion(given.name, near)}")


def _default_folder(path: Path, overwrite: bool) -> str:
    """Dynare's folders are named after the model, whose name cannot hold a hyphen."""
    first = f"{path.stem}-results"
    names = itertools.chain([first], (f"{first}-{n}" for n in itertools.count(2)))
    return next(name for name in names if overwrite or not os.path.lexists(Path(name, RECORD)))

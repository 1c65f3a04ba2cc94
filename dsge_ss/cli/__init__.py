"""The ``dsge-ss`` command. Private: its flags are the interface.

Each subcommand is a module with ``add_arguments(parser)`` and ``execute(arguments)``, which
returns the exit code.
"""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from dsge_ss._interrupts import interruptible
from dsge_ss._version import __version__
from dsge_ss.errors import DSGEError, DSGEWarning

_COMMANDS = {
    "estimate": "estimate a model on data and write a report",
    "run": "execute the commands of a Dynare file",
    "check": "say what is wrong with a model, or with its data",
    "replicate": "run one of the library's papers, from data to tables and figures",
}
_EXIT_CODES = """exit codes:
  0  success
  1  the model, the data or a file has a fault
  2  the command line is wrong
  3  results were written, but the estimation did not converge"""


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        prog="dsge-ss",
        description="Solve, estimate and evaluate DSGE models.",
        epilog=_EXIT_CODES,
        formatter_class=formatter,
    )
    parser.add_argument("--version", action="version", version=f"dsge-ss {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in _COMMANDS.items():
        description = purpose[0].upper() + purpose[1:] + "."
        command = commands.add_parser(
            name, help=purpose, description=description, formatter_class=formatter
        )
        if name == chosen:
            import_module(f"dsge_ss.cli.{name}").add_arguments(command)
    return parser


def _show_warning(message: Any, *_: Any, **__: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    arguments = _parser(words[0] if words else None).parse_args(words)
    os.environ.setdefault("MPLBACKEND", "Agg")
    with warnings.catch_warnings():
        warnings.simplefilter("default", DSGEWarning)
        warnings.showwarning = _show_warning
        try:
            with interruptible():
                return import_module(f"dsge_ss.cli.{arguments.command}").execute(arguments)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except DSGEError as error:
            print(f"error: {error}", file=sys.stderr)
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            print(f"error: {where}{error.strerror or error}", file=sys.stderr)
        except Exception as error:
            if os.environ.get("DSGE_SS_TRACEBACK"):
                raise
            cause = " ".join(f"{type(error).__name__}: {error}".split())
            advice = "Set DSGE_SS_TRACEBACK=1 to see where."
            print(f"error: dsge-ss failed unexpectedly ({cause}). {advice}", file=sys.stderr)
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
            return 130
    return 1

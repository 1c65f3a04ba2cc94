"""The MODEL and DATA arguments that several subcommands share."""

from __future__ import annotations

import argparse
from typing import Any


def add_defines(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-D",
        "--define",
        action="append",
        default=[],
        type=_define,
        metavar="NAME=VALUE",
        help="set a macro variable of the file, or choose a variant of a library model",
    )


def _define(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals or value.lower() in ("true", "false"):
        return name, value.lower() != "false"
    for number in (int, float):
        try:
            return name, number(value)
        except ValueError:
            continue
    return name, value.strip("\"'")

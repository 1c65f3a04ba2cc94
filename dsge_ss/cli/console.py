"""What the subcommands print: results to standard output, all else to standard error."""

from __future__ import annotations

import sys
import textwrap
from pathlib import Path

from dsge_ss.report.page import Page


class Console:
    """With `quiet`, it prints only warnings."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet

    def progress(self, text: str) -> None:
        if not self._quiet:
            print(text, file=sys.stderr, flush=True)

    def result(self, text: str) -> None:
        if not self._quiet:
            print(text, flush=True)

    def warn(self, text: str) -> None:
        print(f"warning: {text}", file=sys.stderr)

    def verdicts(self, page: Page, path: Path) -> None:
        for verdict in page.verdicts:
            text = f"{verdict.question} {verdict.answer}"
            self.result(textwrap.fill(text, 100, subsequent_indent="  "))
        self.result(f"\nThe report is {path}")

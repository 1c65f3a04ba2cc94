"""A page of verdicts and sections. Every piece of text is escaped, unless it is `Markup`."""

from __future__ import annotations

import base64
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import jinja2
import pandas as pd
from markupsafe import Markup

from dsge_ss._interrupts import interruptible
from dsge_ss.errors import DSGEError, DSGEWarning
from dsge_ss.report import tables
from dsge_ss.report.folder import PAGE, Folder

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Status = Literal["good", "warning", "bad", "note"]
_PIXELS_PER_INCH = 100


@dataclass(frozen=True)
class Verdict:
    question: str
    answer: str
    status: Status


class Section:
    """A titled run of blocks. A block that is `folded` opens on a click."""

    def __init__(self, title: str, folder: Folder) -> None:
        self.title, self._folder = title, folder
        self.blocks: list[dict[str, Any]] = []
        # Why parts of it could not be computed.
        self.failures: list[str] = []

    def heading(self, text: str) -> None:
        self.blocks.append({"kind": "heading", "text": text})

    def paragraph(self, text: str) -> None:
        self.blocks.append({"kind": "paragraph", "text": text})

    def remark(self, text: str) -> None:
        """Add a paragraph that stands out, once."""
        if (block := {"kind": "remark", "text": text}) not in self.blocks:
            self.blocks.append(block)

    def markup(self, html: Markup, folded: str | None = None) -> None:
        """Add HTML of our own making. `folded` is the line that opens it."""
        self.blocks.append({"kind": "markup", "html": html, "folded": folded})

    def table(
        self,
        name: str,
        table: pd.DataFrame | pd.Series,
        caption: str,
        *,
        digits: int = 3,
        folded: bool = False,
    ) -> None:
        """Show a table with `digits` decimals, and save it as CSV and LaTeX under `name`."""
        html = Markup(tables.to_html(pd.DataFrame(table), digits))
        files = self._folder.add_table(name, table, digits)
        block = {"kind": "table", "html": html, "text": caption, "files": files, "folded": folded}
        self.blocks.append(block)

    def download(self, name: str, table: pd.DataFrame | pd.Series, caption: str) -> None:
        """Save a table that is too large to read, as CSV alone, and link to it."""
        files = self._folder.add_table(name, table, latex=False)
        self.blocks.append({"kind": "download", "text": caption, "files": files})

    def figure(self, name: str, figure: Figure, caption: str, *, folded: bool = False) -> None:
        """Show a figure, save it under `name` and close it."""
        width, height = (round(side * _PIXELS_PER_INCH) for side in figure.get_size_inches())
        path = self._folder.add_figure(name, figure)
        image = base64.b64encode(self._folder.files[path]).decode()
        block = {"kind": "figure", "text": caption, "files": [path], "folded": folded}
        self.blocks.append(block | {"image": image, "width": width, "height": height})

    @contextmanager
    def attempt(self, what: str) -> Iterator[None]:
        """Put the warnings of a block on the page, and its error too, in place of raising it."""
        failure, fault = None, None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DSGEWarning)
            try:
                with interruptible():
                    yield
            except DSGEError as error:
                failure = f"{what} could not be computed. {error}"
            except Exception as error:  # A fault of ours must not cost an hour's estimation.
                failure = fault = f"{what} failed unexpectedly: {type(error).__name__}: {error}"
        for warning in caught:
            if issubclass(warning.category, DSGEWarning):
                self.remark(str(warning.message))
        if failure:
            self.failures.append(failure)
            self.remark(failure)
        if fault:
            warnings.warn(fault, DSGEWarning, stacklevel=3)


class Page:
    """Verdicts, which come first whenever they are added, then sections, then the record.

    `progress` is called with each section's title as work on it begins. `reword` is applied to
    verdicts, paragraphs and remarks, whose advice the command line gives in terms of its flags.
    """

    def __init__(
        self,
        title: str,
        folder: Folder,
        subtitle: str = "",
        progress: Callable[[str], None] | None = None,
        reword: Callable[[str], str] = str,
    ) -> None:
        self.reword = reword
        self.title, self.folder, self.subtitle, self._progress = title, folder, subtitle, progress
        self.verdicts: list[Verdict] = []
        self.sections: list[Section] = []

    @property
    def omitted(self) -> list[str]:
        """Why each missing part could not be computed."""
        return [self.reword(failure) for section in self.sections for failure in section.failures]

    def verdict(self, question: str, answer: str, status: Status = "note") -> None:
        self.verdicts.append(Verdict(question, self.reword(answer), status))

    @contextmanager
    def answering(self, question: str, section: Section) -> Iterator[None]:
        """If an attempt inside the block fails before its verdict, the failure is the verdict."""
        count = len(self.verdicts)
        yield
        if len(self.verdicts) == count and section.failures:
            self.verdict(question, f"Not known. {section.failures[-1]}")

    @contextmanager
    def section(self, title: str) -> Iterator[Section]:
        """Begin a section. An error inside the block ends the section, not the page."""
        import matplotlib.pyplot as plt

        if self._progress:
            self._progress(title)
        section, open_before = Section(title, self.folder), set(plt.get_fignums())
        self.sections.append(section)
        with plt.ioff(), section.attempt(f"The section '{title}'"):
            yield section
        for number in set(plt.get_fignums()) - open_before:
            plt.close(number)

    def write(
        self,
        seed: Any = None,
        inputs: Iterable[Mapping[str, Any]] = (),
        settings: Mapping[str, Any] | None = None,
        **entries: Any,
    ) -> Path:
        """Write the page, its files and the record of `Folder.record`. Return the page's path."""
        verdicts = [vars(verdict) for verdict in self.verdicts]
        omitted = self.omitted
        record = self.folder.record(
            seed, inputs, settings, title=self.title, verdicts=verdicts, omitted=omitted, **entries
        )
        source = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
        environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
        self.folder.add_text(PAGE, environment.from_string(source).render(page=self, record=record))
        self.folder.write(record)
        return self.folder.path / PAGE

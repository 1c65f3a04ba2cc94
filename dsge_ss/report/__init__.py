"""One self-contained HTML page about an estimated model, with its tables and figures beside it.

Call ``ds.report(results, out)``; see `report`.

The package's modules are private. Inside the library, other pages are built from them::

    folder = Folder(out, overwrite=False)      # report.folder; refuses now, before the long work
    page = Page("Title", folder)               # report.page
    page.verdict("Converged?", "Yes.", "good")
    with page.section("Responses") as section:  # An error here is explained on the page.
        section.paragraph("Text, which is always escaped.")
        section.table("responses", frame, "A caption.")
        section.figure("responses", frame.plot(), "A caption.")
    subject = Subject(results_or_posterior, rng=1)   # report.subject
    sections.estimates(page, subject)                # report.sections: the standard sections
    page.write(seed=1, inputs=[describe_file(path)], settings={"draws": 1000})

Without a page, use `Folder.add_table`, `Folder.add_figure` and `Folder.write`. Nothing reaches the
disk before ``write``. A sampler's store may live in ``folder.store``.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dsge_ss.bayes import Posterior
    from dsge_ss.statespace.results import DSGEResults

__all__ = ["report"]


def report(
    results: DSGEResults | Posterior,
    out: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    title: str | None = None,
    variables: str | Iterable[str] | None = None,
    periods: int = 20,
    steps: int = 12,
    lags: int = 1,
    series: str | Iterable[str] | None = None,
    replications: int = 1000,
    rng: Any = None,
    progress: bool | None = None,
) -> Path:
    """Write a self-contained HTML page on an estimated model, with its tables and figures.

    The page opens with a verdict. A part that cannot be computed says why, and the rest stands.

    Parameters
    ----------
    results : DSGEResults or Posterior
        Without a posterior's draws, the bands of responses come from the Laplace approximation.
    out : str or path
        The folder, which is made if need be.
    overwrite : bool
        Whether to replace an earlier report there. Other files are left alone.
    title : str, optional
        By default, the model's name.
    variables : str or list of str, optional
        Whose responses and history to draw. By default, the first eight observed series.
    periods, steps : int
        The length of the impulse responses, and of the forecasts.
    lags, series, replications
        Of the VAR, as in `dsge_ss.var.benchmark`.
    rng : int or numpy.random.Generator, optional
        The source of the bands' draws. The record holds a seed that repeats them.
    progress : bool, optional
        Whether to name each section on standard error as it begins; by default, in terminals.

    Returns
    -------
    Path
        The page, ``report.html`` in `out`.

    Raises
    ------
    StoreError
        If `out` holds a result and `overwrite` is not set, or cannot be written to.
    """
    from dsge_ss.report import standard
    from dsge_ss.report.folder import Folder
    from dsge_ss.report.page import Page
    from dsge_ss.report.subject import Subject

    folder = Folder(out, overwrite)
    choices = {"variables": variables, "periods": periods, "steps": steps, "lags": lags}
    subject = Subject(results, rng, **choices, series=series, replications=replications)
    is_shown = sys.stderr is not None and sys.stderr.isatty() if progress is None else progress
    title = standard.title_of(subject) if title is None else str(title)
    page = Page(title, folder, progress=standard.announce if is_shown else None)
    return standard.write(page, subject)


class _CallablePackage(ModuleType):
    # Importing a submodule binds ``dsge_ss.report`` to this package, so it stands for the function.
    __call__ = staticmethod(report)


sys.modules[__name__].__class__ = _CallablePackage
# What ``help`` and ``inspect.signature`` look at.
__wrapped__ = report

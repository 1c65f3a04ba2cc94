"""The five papers, from data to tables and figures. Private: ``dsge-ss replicate`` is the way in.

Each paper's module has a `Paper` called ``PAPER``, whose ``run`` fills a `Study`. The numbers that
the papers print are in ``printed/``, in files named after their tables.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from dsge_ss._messages import listing, suggestion
from dsge_ss.errors import ArgumentError
from dsge_ss.models import registry

if TYPE_CHECKING:
    from dsge_ss.replications.study import Paper

NAMES = ("slanicay", "hlousek", "grith", "remo-vasicek", "polansky")


def find(name: str) -> Paper:
    """Return the paper of that name, whatever its letter case, accents or hyphens."""
    model = registry.lookup(name)
    if model is None or model._stem.replace("_", "-") not in NAMES:
        raise ArgumentError(
            f"There is no paper '{name}'.{suggestion(name, NAMES)} The papers are: "
            f"{listing(NAMES)}."
        )
    return import_module(f"{__name__}.{model._stem}").PAPER

"""The library's models by the names that people type."""

from __future__ import annotations

import re
import unicodedata

from dsge_ss import models
from dsge_ss._messages import listing, suggestion
from dsge_ss.errors import ArgumentError
from dsge_ss.models.base import LibraryModel

LIBRARY: dict[str, type[LibraryModel]] = {
    model._stem.replace("_", "-"): model for model in map(vars(models).get, models.__all__) if model
}


def lookup(name: str) -> type[LibraryModel] | None:
    """Return the class of that name, whatever its letter case, accents, hyphens or spaces."""
    return {_plain(known): model for known, model in LIBRARY.items()}.get(_plain(name))


def find(name: str) -> type[LibraryModel]:
    """Like `lookup`, but refuse an unknown name."""
    if model := lookup(name):
        return model
    raise ArgumentError(
        f"There is no library model '{name}'.{suggestion(name, LIBRARY)} "
        f"The models are: {listing(LIBRARY)}."
    )


def _plain(name: str) -> str:
    return re.sub(r"[-_ \u0300-\u036f]", "", unicodedata.normalize("NFKD", name)).casefold()

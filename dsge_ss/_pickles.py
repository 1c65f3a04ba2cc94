"""The one function that pickles of this library name. It must stay at this path.

A pickle holds its kind, a format version, and a state of text, numbers, lists and dicts, so that
it does not depend on our classes or on those of NumPy and pandas. docs/formats.md describes it.
"""

from importlib import import_module
from typing import Any

from dsge_ss.errors import StoreError

VERSION = 1

# Named, not imported: these layers lie above this module, and they use it.
_RESTORERS = {
    "specification": ("dsge_ss.specification", "Specification"),
    "model": ("dsge_ss.statespace.model", "DSGE"),
    "results": ("dsge_ss.statespace.results", "DSGEResults"),
}


def load(kind: str, version: int, state: dict[str, Any]) -> Any:
    if version > VERSION or kind not in _RESTORERS:
        raise StoreError(
            f"This pickle holds a {kind} in format {version}, from a newer dsge_ss than this one, "
            f"which reads formats up to {VERSION}. Upgrade dsge_ss."
        )
    module, name = _RESTORERS[kind]
    return getattr(import_module(module), name)._restore(state)

"""Importing the packages that only an optional extra installs."""

import importlib
from types import ModuleType

from dsge_ss.errors import MissingExtraError


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or say how to install the `extra` that brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"This needs the optional package {module.partition('.')[0]}, which cannot be imported "
            f'({error}). In the dsge_ss source folder, run: pip install ".[{extra}]"'
        ) from error

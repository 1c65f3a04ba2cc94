"""A DataFrame that knows how to draw itself. Importing this does not import matplotlib."""

from __future__ import annotations

import inspect
from importlib import import_module
from typing import Any

import pandas as pd


class _LikeAnyFrame(type):
    # pandas.testing requires isinstance(left, type(right)), which a table's own slice would fail.
    def __instancecheck__(cls, instance: Any) -> bool:
        return isinstance(instance, pd.DataFrame)


class Table(pd.DataFrame, metaclass=_LikeAnyFrame):
    """A DataFrame whose ``plot()`` draws a figure made for it.

    ``plot(kind=...)``, ``plot.bar()`` and arguments that only pandas knows reach pandas' own
    plots. Slices, copies and results of arithmetic are plain DataFrames.
    """

    _metadata = ["_drawing"]
    _drawing: tuple[str, dict[str, Any]] | None = None

    @property
    def _constructor(self) -> type[pd.DataFrame]:
        return pd.DataFrame

    @property
    def plot(self) -> Any:
        """Draw the table and return the Figure."""
        return _Plot(self)


def drawn_by(frame: pd.DataFrame, function: str, **options: Any) -> Table:
    """Make `frame` a table whose ``plot(...)`` calls ``function(table, ..., **options)``.

    `function` is named from this package, as in ``"responses.plot_responses"``. The options
    must pickle; the caller of ``plot`` can override them.
    """
    table = Table(frame)
    table._drawing = (function, options)
    return table


class _Plot:
    def __init__(self, table: Table) -> None:
        self._table = table

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        frame = pd.DataFrame(self._table)
        if self._table._drawing is None or "kind" in kwargs:
            return frame.plot(*args, **kwargs)
        path, options = self._table._drawing
        module, _, name = path.rpartition(".")
        draw = getattr(import_module(f"{__package__}.{module}"), name)
        signature = inspect.signature(draw)
        try:
            given = signature.bind_partial(frame, *args, **kwargs).arguments
        except TypeError:
            return frame.plot(*args, **kwargs)
        defaults = {key: value for key, value in options.items() if key not in given}
        return draw(frame, *args, **{**defaults, **kwargs})

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(pd.DataFrame(self._table).plot, name)

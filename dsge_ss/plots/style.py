"""What all figures share: colours, a grid of panels, legends and literal text."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence

import matplotlib.pyplot as plt
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

# The Okabe-Ito colours, which readers with the common kinds of colour blindness can tell apart.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#F0E442", "#000000")
LINE_STYLES = ("-", "--", "-.", ":")
GREY = "#666666"


def literal(text: object, width: int = 34) -> str:
    """Wrap users' text, and keep matplotlib from reading it as mathematics."""
    return textwrap.fill(str(text), width, max_lines=3, placeholder="...").replace("$", r"\$")


def panels(
    titles: Sequence[object], columns: int | None = None, size: tuple[float, float] = (2.8, 2.0)
) -> tuple[Figure, list[Axes]]:
    """Make a figure with a titled panel, of `size` inches, for each of `titles`."""
    count = max(len(titles), 1)
    columns = columns or min(math.ceil(math.sqrt(count)), 6 if count <= 48 else 8)
    rows = math.ceil(count / columns)
    inches = (max(columns * size[0], 5.0), max(rows * size[1], 2.8) + 0.4)
    figure = plt.figure(figsize=inches, layout="constrained")
    axes = [figure.add_subplot(rows, columns, i + 1) for i in range(len(titles))]
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(literal(title, round(12 * inches[0] / columns)), fontsize=9)
        ax.tick_params(labelsize=8)
        ax.spines[["top", "right"]].set_visible(False)
        ax.xaxis.set_major_locator(MaxNLocator(4))
        ax.yaxis.set_major_locator(MaxNLocator(4))
    return figure, axes


def legend_below(figure: Figure) -> None:
    """Give the figure one legend, with each label of its panels once."""
    handles: dict[str, Artist] = {}
    for ax in figure.axes:
        found, labels = ax.get_legend_handles_labels()
        handles.update(zip(labels, found, strict=True))
    if handles:
        longest = max(len(line) for label in handles for line in label.split("\n"))
        columns = max(1, min(len(handles), int(figure.get_figwidth() / (0.6 + 0.075 * longest))))
        entries = (list(handles.values()), list(handles))
        figure.legend(
            *entries, loc="outside lower center", ncols=columns, frameon=False, fontsize=9
        )

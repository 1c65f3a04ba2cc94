"""Several sets of estimates of the same parameters, each in its own units."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dsge_ss.plots.style import COLORS, legend_below, panels

_MARKERS = "sod^v"


def plot_beside(sets: Mapping[str, pd.DataFrame]) -> Figure:
    """Draw tables of parameters by ``estimate``, ``lower`` and ``upper``: a panel a parameter."""
    names = list(dict.fromkeys(name for table in sets.values() for name in table.index))
    figure, axes = panels(names, min(len(names), 6), (1.9, 0.55 + 0.15 * len(sets)))
    for ax, name in zip(axes, names, strict=True):
        for i, (label, table) in enumerate(sets.items()):
            if name in table.index:
                row, color = table.loc[name], COLORS[(1, 0, 2, 3, 4)[i % 5]]
                ax.plot([row["lower"], row["upper"]], [i, i], color=color, linewidth=1.6)
                ax.plot(row["estimate"], i, _MARKERS[i % 5], color=color, ms=4.5, label=label)
        ax.set(ylim=(len(sets) - 0.3, -0.7), yticks=[])
        ax.spines["left"].set_visible(False)
        ax.xaxis.set_major_locator(MaxNLocator(3))
        ax.ticklabel_format(axis="x", useOffset=False, style="plain")
        ax.tick_params(labelsize=7)
        ax.set_title(ax.get_title(), fontsize=8, pad=0)
    figure.set_layout_engine("constrained", h_pad=0.08)
    legend_below(figure)
    return figure

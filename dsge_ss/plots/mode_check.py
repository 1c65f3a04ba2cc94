"""Slices of the objective through an estimate."""

import pandas as pd
from matplotlib.figure import Figure

from dsge_ss.plots.style import COLORS, GREY, LINE_STYLES, legend_below, panels


def plot_mode_check(slices: pd.DataFrame, estimates: pd.Series) -> Figure:
    """Draw each column relative to its value at the estimate, a panel for each parameter."""
    groups = dict(list(slices.groupby(level=0, sort=False)))
    figure, axes = panels(list(groups))
    for ax, (name, group) in zip(axes, groups.items(), strict=True):
        curves = group.droplevel(0)
        curves = curves - curves.loc[estimates[name]]
        for label, color, style in zip(
            curves.columns[::-1], COLORS, LINE_STYLES[::2], strict=False
        ):
            ax.plot(curves.index, curves[label], style, color=color, label=label)
        ax.axvline(estimates[name], color=GREY, linestyle="--", linewidth=0.8, label="estimate")
        lost = curves.index[curves.isna().all(axis=1)]
        if len(lost):
            ax.plot(lost, [curves.min().min()] * len(lost), "x", color="black", label="no solution")
    figure.supylabel("change from the estimate", fontsize=9)
    legend_below(figure)
    return figure

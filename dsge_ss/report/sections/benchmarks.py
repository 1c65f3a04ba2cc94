"""The model against a VAR."""

from __future__ import annotations

import pandas as pd

from dsge_ss import var
from dsge_ss._messages import listing
from dsge_ss.report.page import Page, Section
from dsge_ss.report.subject import COVERAGE, Subject, batches

_BETTER, _MISSED = "Where does the VAR do better?", "Which moments are missed?"
_HORIZONS, _SIGNIFICANT = (1, 4), 0.05


def _wins(cases: pd.DataFrame) -> str:
    """Such as "dy (1 and 4 ahead), dw (4 ahead)"."""
    horizons: dict[str, list[int]] = {}
    for horizon, series in cases.index:
        horizons.setdefault(series, []).append(horizon)
    return listing(
        (f"{name} ({' and '.join(map(str, sorted(h)))} ahead)" for name, h in horizons.items()), 8
    )


def _contest(page: Page, section: Section, subject: Subject) -> None:
    choices = subject.choices
    contest = var.forecast_contest(
        subject.results, _HORIZONS, lags=choices.lags, series=choices.series
    )
    wins, rival = contest.var_wins, f"a VAR({choices.lags}) or its Bayesian version"
    clear = wins[wins["pvalue"] < _SIGNIFICANT]
    if len(wins):
        answer = (
            f"In sample, {rival} forecasts better in {len(wins)} of {len(contest.mse.dropna())} "
            "pairs of series and horizon, "
        )
        answer += f"significantly for {_wins(clear)}." if len(clear) else "none significantly."
        (horizon, series), ratio = wins.index[0], wins["mse_ratio"].iloc[0]
        answer += (
            f" The widest gap is for {series}, {horizon} ahead: a mean squared error "
            f"{1 - ratio:.0%} lower."
        )
    else:
        answer = f"Nowhere. In sample, the model forecasts every series better than {rival}."
    page.verdict(_BETTER, answer, "warning" if len(clear) else "good")
    section.paragraph(" ".join(contest.notes))
    table = contest.relative_performance
    caption = "Mean squared errors over that of the last value as a forecast. Lower is better."
    section.figure("forecast_errors", table.plot(), caption)
    section.table("forecast_errors", table.drop(columns="naive"), caption, folded=True)
    if len(wins):
        caption = "Where a VAR forecasts better, with the Diebold-Mariano test's p-value."
        section.table("var_wins", wins, caption, folded=len(wins) > 20)
    for names in batches(list(contest.mse.index.unique(-1)), 12):
        figure = contest.plot(series=names)
        section.figure("one_step_forecasts", figure, "Forecasts one period ahead.", folded=True)


def _moments(page: Page, section: Section, subject: Subject) -> None:
    choices = subject.choices
    found = var.benchmark(
        subject.results,
        choices.lags,
        choices.replications,
        subject.rng(),
        level=COVERAGE,
        series=choices.series,
    )
    counts = found.summary().drop("spectrum").query("compared > 0")
    parts = [f"{row.outside} of {row.compared} {row.Index}s" for row in counts.itertuples()]
    answer = f"Outside the VAR's {COVERAGE:.0%} bands: {', '.join(parts)}."
    if len(missed := found.variances.index[found.variances["outside"]]):
        answer += f" The variances are those of {listing(missed, 8)}."
    # A true model misses one band in ten, and moments move together.
    is_many = counts["outside"].sum() > 2 * (1 - COVERAGE) * counts["compared"].sum()
    page.verdict(_MISSED, answer, "warning" if is_many else "good")
    section.paragraph(
        f"The model's second moments {subject.point}, against bootstrap bands from a "
        f"VAR({choices.lags}). Even a true model misses about {1 - COVERAGE:.0%} of them. "
        + " ".join(found.notes)
    )
    section.figure("var_moments", found.plot(), "The model, the data and the VAR.")
    section.table("var_variances", found.variances, "Variances.", folded=True)
    section.table("var_autocorrelations", found.autocorrelations, "Autocorrelations.", folded=True)
    if len(table := found.cross_correlations):
        section.table("var_cross_correlations", table, "Cross-correlations.", folded=True)


def var_comparison(page: Page, subject: Subject) -> None:
    with page.section("Against a VAR") as section:
        section.heading("Forecast errors")
        with page.answering(_BETTER, section), section.attempt("The VAR's forecasts"):
            _contest(page, section, subject)
        section.heading("Second moments")
        with page.answering(_MISSED, section), section.attempt("The VAR's moments"):
            _moments(page, section, subject)

"""The model against a VAR."""

from __future__ import annotations

import pandas as pd

from dsge_ss import var
from dsge_ss._messages import listing
from dsge_ss.report.page import Page, Section
from dsge_ss.report.subject import COVERAGE, Subject

_BETTER, _MISSED = "Where does the VAR do better?", "Which moments are missed?"
_HORIZONS, _SIGNIFICANT = (1, 4), 0.05


def _wins(cases: pd.DataFrame) -> str:
    """Such as "dy (1 and 4 ahead), dw (4 ahead)"."""
    horizons: dict[str, list[int]] = {}
    for horizon, series in cases.index:
        horizons.setdefault(series, []).append(horizon)
    return listing(
        (f"{name} ({' and '.join(map(str, sorted(h)))} ahead)" for name, h in horizons.items()), 6
    )


def _outcome(contest: var.ForecastContest) -> tuple[str, bool]:
    """How often a VAR wins, in words, and whether it ever does so significantly."""
    wins = contest.var_wins
    clear = wins[wins["pvalue"] < _SIGNIFICANT]
    text = f"{len(wins)} of {len(contest.mse.dropna())} pairs of series and horizon"
    if len(wins):
        text += f", significantly for {_wins(clear)}" if len(clear) else ", none significantly"
    return text, bool(len(clear))


def _scores(section: Section, contest: var.ForecastContest, suffix: str) -> None:
    table = contest.relative_performance
    caption = "Mean squared errors over that of the last value as a forecast. Lower is better."
    section.figure(f"forecast_errors{suffix}", table.plot(), caption)
    table = table.drop(columns="naive")
    section.table(f"forecast_errors{suffix}", table, "The same in numbers.", folded=True)
    if len(wins := contest.var_wins):
        caption = "Where a VAR forecasts better, with the Diebold-Mariano test's p-value."
        section.table(f"var_wins{suffix}", wins, caption, folded=True)


def _out_of_sample(section: Section, subject: Subject) -> tuple[str, bool]:
    if subject.converged is None or subject.is_large:
        section.paragraph(
            "This is left out, as it would estimate the model "
            f"{'anew' if subject.converged is None else 'a second time, and the model is large'}. "
            "dsge_ss.var.forecast_contest does it."
        )
        return "", False
    periods, choices = len(subject.data), subject.choices
    start = periods - max(periods // 4, 1)
    contest = var.forecast_contest(
        subject.results,
        _HORIZONS,
        start=start,
        reestimate=periods,
        lags=choices.lags,
        series=choices.series,
    )
    first = subject.data.index[start]
    section.paragraph(
        f"The last fourth of the sample, from {first}, is forecast without a look ahead. The "
        "model is estimated once, on the earlier data; the VARs anew in every period."
    )
    _scores(section, contest, "_out_of_sample")
    text, is_clear = _outcome(contest)
    return f" Out of sample, from {first}, in {text}.", is_clear


def _contest(page: Page, section: Section, subject: Subject) -> None:
    choices = subject.choices
    contest = var.forecast_contest(
        subject.results, _HORIZONS, lags=choices.lags, series=choices.series
    )
    section.paragraph(" ".join(contest.notes))
    _scores(section, contest, "")
    text, is_clear = _outcome(contest)
    answer = (
        f"In sample, which flatters it, a VAR({choices.lags}) or its Bayesian version forecasts "
        f"better in {text}."
    )
    section.heading("Forecast errors out of sample")
    with section.attempt("The contest out of sample"):
        more, is_clear_ahead = _out_of_sample(section, subject)
        answer, is_clear = answer + more, is_clear or is_clear_ahead
    page.verdict(_BETTER, answer, "warning" if is_clear else "good")


def _moments(page: Page, section: Section, subject: Subject) -> None:
    choices, caveat = subject.choices, ""
    spreads = subject.results.solution.moments().std[choices.series or subject.observed]
    series, wandering = choices.series, list(spreads.index[spreads.isna()])
    if 0 < len(wandering) < len(spreads):
        series = list(spreads.dropna().index)
        caveat = f" This leaves out {len(wandering)} series with a unit root."
        section.remark(f"These have a unit root, and so no moments: {listing(wandering, 30)}.")
    found = var.benchmark(
        subject.results,
        choices.lags,
        choices.replications,
        subject.rng(),
        level=COVERAGE,
        series=series,
    )
    counts = found.summary().drop("spectrum").query("compared > 0")
    parts = [f"{row.outside} of {row.compared} {row.Index}s" for row in counts.itertuples()]
    answer = f"Outside the VAR's {COVERAGE:.0%} bands: {', '.join(parts)}."
    if len(missed := found.variances.index[found.variances["outside"]]):
        answer += f" The variances are those of {listing(missed, 8)}."
    # A true model misses one band in ten, and moments move together.
    is_many = counts["outside"].sum() > 2 * (1 - COVERAGE) * counts["compared"].sum()
    page.verdict(_MISSED, answer + caveat, "warning" if is_many else "good")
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
        section.heading("Forecast errors in sample")
        with page.answering(_BETTER, section), section.attempt("The VAR's forecasts"):
            _contest(page, section, subject)
        section.heading("Second moments")
        with page.answering(_MISSED, section), section.attempt("The VAR's moments"):
            _moments(page, section, subject)

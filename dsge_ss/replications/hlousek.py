"""Hloušek: Tables 1 to 3 and 6 to 9, responses, pass-through, wages and prices, and a VAR."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from dsge_ss import bayes, var
from dsge_ss._messages import listing
from dsge_ss.data import unit_root_table
from dsge_ss.errors import StochasticSingularityError
from dsge_ss.models import Hlousek
from dsge_ss.plots.responses import plot_responses
from dsge_ss.replications import sections
from dsge_ss.replications.study import Estimate, Paper, Study, printed
from dsge_ss.report.page import Section
from dsge_ss.report.subject import batches

# Table 1 finds a unit root in these, and in no other series.
_INTEGRATED = {"h": "I(1)", "pi_yh": "I(0) at 10%, I(1) at 1%", "R_star": "I(1)"}
# The last row of Table 9.
_LOG_DENSITIES = {
    "FDP": 978.57,
    "FDEP": 976.53,
    "BM": 972.79,
    "FEP": 969.39,
    "FDIPH": 949.23,
    "FIP": 947.52,
    "FW": 935.20,
    "FWDIEP": 900.71,
}
_CONTRACTS = {
    "delta_w": "wages",
    "delta_f": "import prices",
    "delta_x": "export prices",
    "delta_h": "domestic prices",
}
_PRICES = {"consumer prices": "pi", "domestic prices": "pi_h", "import prices": "pi_f"}


def run(study: Study) -> None:
    data, exogenous = study.data, study.build(Hlousek.exogenous_data)
    sections.data(
        study,
        "The series are log deviations, not percent. Hours, the real exchange rate and the "
        "interest rate are Hodrick-Prescott gaps, and the rest demeaned log differences.",
    )
    block = Hlousek.exogenous_params(exogenous)
    _preliminaries(study, exogenous, block)

    def model(variant: str) -> Hlousek:
        return Hlousek(data, Hlousek.specification(variant=variant).with_params(block))

    estimate = study.estimate(model("BM"), "hlousek")
    with study.page.section("Estimates") as section:
        _singularity(section, data)
        paper = printed("hlousek_6")
        sections.estimates(study, section, "table_6", "Table 6", paper, estimate, digits=4)
        section.paragraph("The paper's mean of stderr.eps_zls is outside its interval, as printed.")
    with study.page.section("Convergence") as section:
        sections.chains(section, estimate)
    for part in (_moments, _responses, _price_levels):
        part(study, estimate)
    _variants(study, estimate, model)


def _preliminaries(study: Study, exogenous: pd.DataFrame, block: pd.Series) -> None:
    with study.page.section("Unit roots and the exogenous blocks") as section:
        series = pd.concat([study.data, exogenous], axis=1).dropna(axis=1, how="all")
        with section.attempt("Table 1"):
            ours = unit_root_table(series, maxlag=5)[["order", "adf", "adf_pvalue", "lags"]]
            paper = pd.Series(_INTEGRATED).reindex(ours.index, fill_value="I(0)")
            caption = "Table 1: augmented Dickey-Fuller tests with up to five lags; ours at 5%."
            table = sections.beside({"paper": paper.to_frame("order"), "ours": ours})
            section.table("table_1", table, caption)
        table = pd.DataFrame({"paper": Hlousek.specification().params[block.index], "ours": block})
        caption = (
            "Tables 2 and 3: government spending and the foreign SVAR by least squares. a0_ij and "
            "a1_ij are the entries of A0 and A1, in the order y_star, pi_star, R_star. The model "
            "takes our values, and the paper's for an equation that lacks data."
        )
        section.table("tables_2_3", table.rename_axis("parameter"), caption, digits=4)


def _singularity(section: Section, data: pd.DataFrame) -> None:
    try:
        Hlousek(data.fillna(0.0), remedy="none").loglike({})
    except StochasticSingularityError as error:
        section.paragraph(f"The paper's nine series have no likelihood. Our check says: {error}")
    section.paragraph("So pi_f has a measurement error here, with the prior of the other two.")


def _moments(study: Study, estimate: Estimate) -> None:
    with study.page.section("Fit and variances") as section:
        section.paragraph(f"The model is at the {estimate.point}, unless a caption says otherwise.")
        results, names = estimate.results, list(study.data)
        at_paper = Hlousek.specification().solve()
        ours = {
            "data": study.data.std(),
            "model": results.solution.moments().std[names],
            "model at the paper's estimates": at_paper.moments().std[names],
        }
        table = sections.beside({"paper": printed("hlousek_7"), "ours": 100 * pd.DataFrame(ours)})
        caption = "Table 7: standard deviations in percent; the model's omit measurement errors."
        section.table("table_7", table, caption, digits=2)

        shares = {
            "paper": printed("hlousek_8"),
            "ours": results.solution.variance_decomposition().loc[names],
            "at the paper's estimates": at_paper.variance_decomposition().loc[names],
        }
        table = pd.concat(shares, names=["source", "series"]).swaplevel().loc[names]
        table = table.rename(columns=lambda shock: shock.removeprefix("eps_"))
        section.table("table_8", table, "Table 8: percent of variance by shock.", digits=1)
        same = shares["ours"].idxmax(axis=1) == shares["paper"].idxmax(axis=1)
        answer = f"The leading shock is the paper's for {same.sum()} of {len(same)} series."
        others = [f"{name} ({shares['ours'].loc[name].idxmax()})" for name in same.index[~same]]
        study.page.verdict("As in Table 8?", answer + f" Not for {listing(others)}." * bool(others))

        with section.attempt("Figure 8"):
            contest = var.forecast_contest(results, 1, check_stationarity=False)
            figure = contest.plot(forecasters="model")
            section.figure("one_step", figure, "Figure 8: one-step forecasts and the data.")
        with section.attempt("Figure 9"):
            table = sections.benchmark(study, estimate, autocorr_lags=10).autocorrelations
            caption = "Figure 9: autocorrelations against a VAR(1), with its bootstrapped band."
            section.figure("autocorrelations", table.plot(), caption)
            section.download("autocorrelations", table, "Autocorrelations.")
        figure = results.shock_diagnostics().plot()
        section.figure("shocks", figure, "Figure 10: the smoothed shocks.", folded=True)


def _responses(study: Study, estimate: Estimate) -> None:
    with study.page.section("Responses") as section:
        solution, names = estimate.results.solution, list(study.data)
        responses = {
            "ours": 100 * solution.irf(20),
            "at the paper's estimates": 100 * Hlousek.specification().solve().irf(20),
        }
        for i, shocks in enumerate(batches(list(solution.shock_cov), 5)):
            figure = plot_responses(responses, shocks, names, labels=study.labels)
            caption = (
                f"Figures 11 to 23: percent after one standard deviation of {listing(shocks)}."
            )
            section.figure("responses", figure, caption, folded=i > 0)
        section.download("responses", responses["ours"], "Our responses, in percent.")


def nominal_levels(responses: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Turn responses into those of price levels, wages and the exchange rate: periods by shocks."""

    def of(variable: str) -> pd.DataFrame:
        return responses.xs(variable, axis=1, level="variable")

    levels = {name: of(rate).cumsum() for name, rate in (_PRICES | {"wages": "pi_w"}).items()}
    return {"exchange rate": of("rer") + (of("pi") - of("pi_star")).cumsum()} | levels


def _price_levels(study: Study, estimate: Estimate) -> None:
    with study.page.section("Pass-through, wages and prices") as section:
        levels = nominal_levels(100 * estimate.results.solution.irf(40))

        def figure(names: list[str]) -> Any:
            lines = {
                name: pd.concat({"the log levels": levels[name]}, axis=1).swaplevel(axis=1)
                for name in names
            }
            return plot_responses(lines, list(levels["wages"]), labels=study.labels)

        caption = "Figure 24: the nominal exchange rate, up for a depreciation, and price levels."
        section.figure("pass_through", figure(["exchange rate", *_PRICES]), caption)
        shocks, quarters = ["eps_zmp", "eps_piT", "eps_zrp"], [1, 4, 8, 15, 40]
        ratios = {
            (shock, name): (levels[name] / levels["exchange rate"]).loc[quarters, shock]
            for shock in shocks
            for name in _PRICES
        }
        caption = (
            "Pass-through by quarter: the response of a price level over that of the exchange "
            "rate. The paper finds it complete within 15 quarters for these three shocks."
        )
        table = pd.DataFrame(ratios).T.rename_axis(["shock", "price"])
        section.table("pass_through", table, caption, digits=2)
        caption = "Figure 25: nominal wages and consumer prices, in percent."
        section.figure("wages_and_prices", figure(["wages", "consumer prices"]), caption)
        section.download("levels", pd.concat(levels, axis=1), "The responses of the levels.")

        calvo = {"paper": printed("hlousek_6")["mean"], "ours": estimate.results.params}
        spells = 1 / (1 - pd.DataFrame(calvo).loc[list(_CONTRACTS)].rename(_CONTRACTS))
        section.table("contracts", spells, "The mean length of a contract in quarters.", digits=1)
        lengths = [
            f"{name} {row.ours:.1f} (paper {row.paper:.1f})" for name, row in spells.iterrows()
        ]
        study.page.verdict("What is rigid?", f"Contracts last, in quarters: {listing(lengths)}.")


def _variants(study: Study, benchmark: Estimate, model: Callable[[str], Hlousek]) -> None:
    with study.page.section("Which rigidities matter") as section:
        section.paragraph(
            "A variant fixes at 0.2 the Calvo probability of wages (W), or of domestic (D), import "
            "(I) or export (E) prices, or the habit (H); BM fixes none. Our densities are of "
            "another set of measurement errors and other data, so compare only the differences."
        )
        modes = {"BM": benchmark.mode}
        for name in _LOG_DENSITIES:
            if name not in modes:
                modes[name] = study.fit(model(name)).mode
        if stopped := [name for name in modes if not modes[name].mle_retvals["converged"]]:
            study.converged = False
            study.page.verdict("Variants converged?", f"Not {listing(stopped)}.", "bad")
        ranking = bayes.compare(modes)
        densities = {"paper": pd.Series(_LOG_DENSITIES), "ours": ranking["log_marginal_density"]}
        table = sections.beside({name: _ranked(values) for name, values in densities.items()})
        caption = "Table 9: Laplace approximations of the log marginal density."
        section.table("table_9", table.rename_axis("variant"), caption, digits=2)
        study.page.verdict(
            "As in Table 9?",
            f"Best first, our order is {listing(ranking.index)}; the paper's is "
            f"{listing(_LOG_DENSITIES)}.",
        )
        names = benchmark.mode.params.index
        columns = {}
        for name in _LOG_DENSITIES:
            means = Hlousek.specification(variant=name).params[names]
            columns[name, "paper"] = means.drop("stderr.pi_f")
            columns[name, "ours"] = modes[name].spec.params[names]
        caption = "Table 9: the paper's posterior means and our modes."
        table = pd.DataFrame(columns, names).rename_axis("parameter")
        section.table("table_9_parameters", table, caption, folded=True)
        _dynamics(study, section, {name: modes[name].solution for name in ("BM", "FDP", "FW")})


def _ranked(densities: pd.Series) -> pd.DataFrame:
    ranks = densities.rank(ascending=False).astype(np.int64)
    columns = {"log density": densities, "less BM": densities - densities["BM"], "rank": ranks}
    return pd.DataFrame(columns)


def _dynamics(study: Study, section: Section, solutions: dict[str, Any]) -> None:
    """Section 5 of the paper: the benchmark, flexible domestic prices and flexible wages."""
    names, correlations = list(study.data), {}
    for name, solution in solutions.items():
        table = solution.moments(10).autocorr.loc[names].T
        correlations[name] = pd.concat({"own lags": table}, axis=1)
    figure = plot_responses(correlations, labels=study.labels)
    figure.suptitle("")
    section.figure("variants_autocorrelations", figure, "Autocorrelations by lag, at the modes.")
    responses = {name: 100 * solution.irf(20) for name, solution in solutions.items()}
    variables = ["h", "pi_yh", "pi_c", "pi", "pi_w", "R", "rer"]
    for shocks in batches(list(solutions["BM"].shock_cov)[:10], 5):
        figure = plot_responses(responses, shocks, variables, labels=study.labels)
        caption = f"Responses at the modes, in percent, to {listing(shocks)}."
        section.figure("variants_responses", figure, caption, folded=True)


PAPER = Paper(
    "Hloušek: nominal rigidities and wage-price dynamics",
    "Miroslav Hloušek, Nominal Rigidities and Wage-Price Dynamics in Estimated DSGE Model: "
    "Application for the Czech Economy",
    Hlousek,
    run,
)

"""Slanicay: Tables 5 to 7, convergence, moments against a VAR, spectra and decompositions."""

from __future__ import annotations

import pandas as pd

from dsge_ss import var
from dsge_ss._messages import listing
from dsge_ss.models import Slanicay
from dsge_ss.replications import sections
from dsge_ss.replications.study import Effort, Estimate, Paper, Study, printed

_LJUNG_BOX_LAGS = 20
_SEASONAL = {
    "stl": "STL, where the paper has TRAMO/SEATS (--seasonal seats)",
    "seats": "TRAMO/SEATS, as in the paper",
}
_REJECTED_AT = {0: "", 1: "10%", 2: "5%"}


def run(study: Study) -> None:
    sections.data(
        study,
        "Interest rates are in percent a quarter, the rest are 100 times log differences, and all "
        f"are demeaned. Prices are seasonally adjusted by {_SEASONAL[study.options.seasonal]}.",
    )
    estimate = study.estimate(Slanicay(study.data), "slanicay")
    with study.page.section("Estimates") as section:
        sections.estimates(study, section, "table_5", "Table 5", printed("slanicay_5"), estimate)
    with study.page.section("Convergence") as section:
        sections.chains(section, estimate)
    for part in (_shocks, _forecasts, _moments, _decompositions):
        part(study, estimate)


def _shocks(study: Study, estimate: Estimate) -> None:
    with study.page.section("Smoothed shocks") as section:
        section.paragraph(f"From here on, the model is at the {estimate.point}.")
        paper, results = printed("slanicay_6"), estimate.results
        paper["Ljung-Box rejects at"] = paper.pop("stars").map(_REJECTED_AT)
        tests = results.shock_diagnostics(_LJUNG_BOX_LAGS)
        ours = results.shock_autocorr(4).rename(columns=str)
        ours["Ljung-Box p"] = tests["p-value"]
        caption = (
            "Table 6: autocorrelations of the smoothed shocks at lags 1 to 4, and the Ljung-Box "
            f"test on {_LJUNG_BOX_LAGS} lags. The paper's −0.8 for mu_a_F_star is as printed; "
            "since it is not marked as significant, it is probably −0.08."
        )
        section.table("table_6", sections.beside({"paper": paper, "ours": ours}), caption, digits=2)
        section.figure("shocks", tests.plot(), "Figure 6: the smoothed shocks.")
        rejected = listing(tests.index[tests["p-value"] < 0.05], 14) or "none"
        study.page.verdict(
            "Are shocks white noise?",
            f"At 5% the Ljung-Box test rejects {rejected}. In the paper it rejects mu_i and "
            "mu_d_star.",
        )


def _forecasts(study: Study, estimate: Estimate) -> None:
    with study.page.section("Forecasts") as section:
        contest = var.forecast_contest(estimate.results, (1, 4), check_stationarity=False)
        ours = pd.DataFrame(contest.mse).loc[1, ["model", "naive"]]
        ours["ratio"] = ours["model"] / ours["naive"]
        caption = (
            "Table 7: mean squared errors of the model's one-step forecasts and of the last "
            "observed value, within the sample. Their ratio is the paper's RFP."
        )
        table = sections.beside({"paper": printed("slanicay_7"), "ours": ours})
        section.table("table_7", table, caption)
        figure = contest.plot(1, forecasters="model")
        section.figure("one_step", figure, "Figure 7: one-step forecasts and the data.")
        series = [f"{x}{star}_obs" for star in ("", "_star") for x in ("y", "pi", "r")]
        figure = contest.plot_paths([name for name in series if name in study.observed])
        section.figure("four_steps", figure, "Figures 8 and 9: forecasts four quarters ahead.")
        study.page.verdict(
            "Does it forecast?",
            f"It beats the naive forecast for {(ours['ratio'] < 1).sum()} of {len(ours)} series; "
            "in the paper, for 12 of 14.",
        )


def _moments(study: Study, estimate: Estimate) -> None:
    with study.page.section("Second moments and spectra") as section:
        bench = sections.benchmark(study, estimate)
        section.paragraph(
            f"The benchmark is a VAR(1), with 90% bands from {bench.replications} replications of "
            f"the wild bootstrap. {' '.join(bench.notes)}"
        )
        section.table("moments", bench.summary(), "How many of the model's moments miss the band.")
        section.figure("moments", bench.plot(), "The model against the VAR.")
        variances = bench.variances
        section.table("variances", variances, "Variances.")
        section.figure("variances", variances.plot(), "Figure 24: variances.")
        figure = bench.autocorrelations.plot()
        section.figure("autocorrelations", figure, "Figures 25 to 27: autocorrelations.")
        section.figure("spectra", bench.spectra.plot(), "Figure 28: spectral densities.")
        for name in ("y_obs", "y_star_obs"):
            if name in study.observed:
                caption = f"Correlations of {name} with the other series."
                figure = bench.cross_correlations.plot(name)
                section.figure(f"correlations_{name}", figure, caption, folded=True)
        section.download("autocorrelations", bench.autocorrelations, "Autocorrelations.")
        section.download("correlations", bench.cross_correlations, "All correlations.")
        section.download("spectra", bench.spectra, "Spectral densities.")
        above = listing(variances.index[variances["model"] > variances["upper"]], 14) or "no series"
        study.page.verdict(
            "Does it match a VAR?",
            f"The model's variance is above the VAR's band for {above}. The paper finds it too "
            "high for pi_obs, pi_star_obs, r_obs and w_obs.",
        )


def _decompositions(study: Study, estimate: Estimate) -> None:
    with study.page.section("Shock decompositions") as section:
        table = estimate.results.shock_decomposition(list(study.data))
        for i, item in enumerate(("y", "c", "i", "r", "pi", "w", "x")):
            pair = [f"{item}_obs", f"{item}_star_obs"]
            caption = f"Figures {29 + 2 * i} and {30 + 2 * i}: {listing(pair)}."
            if unseen := [name for name in pair if name not in study.observed]:
                caption += f" There are no data on {listing(unseen)}, which the model infers."
            figure = table.plot(pair, most=None)
            section.figure(f"decomposition_{item}", figure, caption, folded=i > 0)
        section.download("decompositions", table, "All decompositions.")


PAPER = Paper(
    "Slanicay: the Czech economy and the euro area",
    "Martin Slanicay, Business Cycle Synchronization through the Lens of a DSGE Model: "
    "Technical Appendix",
    Slanicay,
    run,
    Effort(starts=3),
)

"""Remo and Vašíček: priors, Tables 2 and 3, the central bank's weights, and responses."""

from __future__ import annotations

import pandas as pd

from dsge_ss._messages import listing
from dsge_ss.models import RemoVasicek
from dsge_ss.plots.beside import plot_beside
from dsge_ss.plots.responses import plot_responses
from dsge_ss.replications import sections
from dsge_ss.replications.study import Effort, Estimate, Paper, Study, printed
from dsge_ss.report.subject import batches

_WEIGHTS = ["mu_y", "mu_r"]
_RESPONDING = ["c", "y", "pi", "pi_H", "pi_F", "r", "q", "s"]
_EXACT, _NOISY = "without errors", "with errors"
_SUFFIXES = {_EXACT: "", _NOISY: "_errors"}


def run(study: Study) -> None:
    sections.data(
        study,
        "The series are gaps in percent, and rates are not annualised. The paper has the Czech "
        "National Bank's gaps of y, y_star and q, and measures pi from the inflation target; ours "
        "are Hodrick-Prescott gaps, unless the data have a cz_inflation_target.",
    )
    noisy = RemoVasicek(study.data, measurement_errors=True)
    estimates = {
        _EXACT: study.estimate(RemoVasicek(study.data), "remo-vasicek", " without errors"),
        _NOISY: study.estimate(noisy, "remo-vasicek-errors", " with errors"),
    }
    for part in (_estimates, _diagnostics, _readings, _responses):
        part(study, estimates)
    _priors(study)


def _equal_tails(estimate: Estimate) -> pd.DataFrame:
    """Table 2 has quantiles, not intervals of highest density."""
    if estimate.posterior is None:
        return estimate.table
    draws = estimate.posterior.draws
    columns = {"mean": draws.mean(), "lower": draws.quantile(0.05), "upper": draws.quantile(0.95)}
    return pd.DataFrame(columns)


def _estimates(study: Study, estimates: dict[str, Estimate]) -> None:
    with study.page.section("Estimates") as section:
        section.paragraph(
            "The paper's equation (36b) has measurement errors, but it gives no sizes for them. So "
            "the model is estimated twice: without errors, and with one on every series, under a "
            "gamma prior of mean 1 and standard deviation 0.7, which is ours."
        )
        paper = printed("remo_vasicek_2")[["mean", "lower", "upper"]]
        ours = {name: _equal_tails(estimate) for name, estimate in estimates.items()}
        tables, point = {"paper": paper} | ours, estimates[_EXACT].point
        caption = f"Table 2 beside our {point}s, with the 5% and 95% quantiles."
        section.table("table_2", sections.beside(tables), caption)
        sets = {name: table.assign(estimate=table.iloc[:, 0]) for name, table in tables.items()}
        section.figure("table_2", plot_beside(sets), caption)

        weights = [
            f"{name}, " + " and ".join(_in_words(table.loc[weight]) for weight in _WEIGHTS)
            for name, table in ours.items()
        ]
        study.page.verdict(
            "What does the bank want?",
            "Beside 1 on inflation, the paper's weights on output and on smoothing the interest "
            f"rate are 0.08 and 0.53. Ours are: {'; '.join(weights)}. The errors are those of "
            "measurement, which the paper has but gives no sizes for.",
        )
        counts = [
            f"{sections.inside(table.iloc[:, 0], paper).sum()} {name}"
            for name, table in ours.items()
        ]
        study.page.verdict(
            "As in Table 2?",
            f"Of {len(paper)} {point}s, the paper's 90% intervals hold {' and '.join(counts)}.",
        )


def _in_words(row: pd.Series) -> str:
    return f"{row.iloc[0]:.2f} ({row['lower']:.2f} to {row['upper']:.2f})"


def _diagnostics(study: Study, estimates: dict[str, Estimate]) -> None:
    for name, estimate in estimates.items():
        with study.page.section(f"Convergence {name}") as section:
            if estimate.posterior is not None:
                paper = printed("remo_vasicek_3")
                ours = estimate.posterior.diagnostics()[list(paper)]
                caption = (
                    "Table 3: Geweke's numerical standard error and test of equal means between "
                    "chains, and Brooks and Gelman's potential scale reduction factor."
                )
                table = sections.beside({"paper": paper, "ours": ours})
                section.table(f"table_3{_SUFFIXES[name]}", table, caption)
            sections.chains(section, estimate, _SUFFIXES[name])


def _readings(study: Study, estimates: dict[str, Estimate]) -> None:
    study.page.verdict(
        "Is it the paper's model?",
        "Perhaps. Its appendix has one equation too many and does not say which; our reading "
        "follows Kam, Lees and Liu, and is an inference.",
        "warning",
    )
    with study.page.section("Other readings") as section:
        section.paragraph(
            "The reference reading puts risk sharing into the left side of the Euler equation, "
            "lead puts it into the right side, and no_euler drops the Euler equation. The last "
            "has no likelihood without measurement errors."
        )
        modes = {("reference", name): estimate.mode for name, estimate in estimates.items()}
        for reading, name in (("lead", _EXACT), ("lead", _NOISY), ("no_euler", _NOISY)):
            model = RemoVasicek(study.data, reading=reading, measurement_errors=name == _NOISY)
            modes[reading, name] = study.fit(model).mode
        rows = {
            key: {
                **mode.params[[*_WEIGHTS, "alpha"]],
                "log posterior": mode.log_posterior,
                "log marginal density": mode.log_marginal_density,
                "converged": mode.mle_retvals["converged"],
            }
            for key, mode in modes.items()
        }
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["reading", ""])
        caption = "Posterior modes under commitment, with Laplace's marginal density."
        section.table("readings", table, caption, digits=2)


def _responses(study: Study, estimates: dict[str, Estimate]) -> None:
    with study.page.section("Responses") as section:
        spec = RemoVasicek.specification()
        responses = {name: each.results.solution.irf(20) for name, each in estimates.items()}
        responses["at the paper's estimates"] = spec.solve().irf(20)
        for shocks in batches(list(spec.shocks), 5):
            figure = plot_responses(responses, shocks, _RESPONDING, labels=study.labels)
            caption = f"Figures 2 to 10: percent after one standard deviation of {listing(shocks)}."
            section.figure("responses", figure, caption)
        section.download("responses", pd.concat(responses, axis=1), "All responses.")


def _priors(study: Study) -> None:
    with study.page.section("Priors") as section:
        columns = ["mean", "5%", "95%"]
        paper = printed("remo_vasicek_2").filter(like="prior_").set_axis(columns, axis=1)
        rows = {
            name: [type(prior).__name__, prior.std, prior.mean, *prior.ppf([0.05, 0.95])]
            for name, prior in RemoVasicek.specification().priors.items()
        }
        ours = pd.DataFrame.from_dict(rows, orient="index", columns=["family", "sd", *columns])
        caption = (
            "The priors of Table 1, and their quantiles beside those of Table 2. Estimation cuts "
            "those of a1, b2 and c3 off at 1."
        )
        section.table("table_1", sections.beside({"paper": paper, "ours": ours}), caption, digits=2)


PAPER = Paper(
    "Remo and Vašíček: optimal commitment in the Czech economy",
    "Adam Remo and Osvald Vašíček, Monetary Policy and Stability of Czech Economy: Optimal "
    "Commitment Policy in NOEM DSGE Framework",
    RemoVasicek,
    run,
    Effort(target_accept=0.95),
)

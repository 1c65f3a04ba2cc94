"""Priors and posteriors, or maximum likelihood estimates."""

from __future__ import annotations

import warnings

import numpy as np
import pandas as pd
from scipy import stats

from dsge_ss._messages import counted
from dsge_ss.errors import DSGEError
from dsge_ss.plots.laplace import plot_laplace
from dsge_ss.report.page import Page, Section, Status
from dsge_ss.report.subject import COVERAGE, Subject, batches

PANELS = 25
_SAMPLERS = {"nuts": "NUTS", "mh": "Metropolis-Hastings", "smc": "sequential Monte Carlo"}


def table_of(subject: Subject) -> pd.DataFrame:
    """A row for each estimated parameter."""
    if subject.posterior is not None:
        return subject.summary
    results, names = subject.results, pd.Index(subject.free, name="parameter")
    values = pd.Series(np.asarray(results.params), subject.model.param_names)
    if subject.method == "given parameters":
        return values.reindex(names).to_frame("value")
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        errors = pd.Series(np.asarray(results.bse), values.index).reindex(names)
    values = values.reindex(names)
    if subject.method == "maximum likelihood":
        return pd.DataFrame({"estimate": values, "std_err": errors})
    priors = [subject.spec.priors.get(name) for name in names]
    columns = {
        "prior": ["flat" if prior is None else type(prior).__name__ for prior in priors],
        "prior_mean": [getattr(prior, "mean", np.nan) for prior in priors],
        "prior_sd": [getattr(prior, "std", np.nan) for prior in priors],
    }
    return pd.DataFrame(columns | {"mode": values, "sd": errors}, names)


def statistics_of(subject: Subject) -> pd.Series:
    """The likelihood and its relatives; NaN for one that does not exist."""
    results, posterior = subject.results, subject.posterior
    values = {"log likelihood": results.llf}
    if posterior is not None:
        values["log posterior"] = results.llf + posterior._density.target.log_prior(
            subject.summary["mode"].to_numpy()
        )
        methods = {"laplace": "Laplace", "harmonic": "harmonic mean", "smc": "SMC"}
        for method in ("laplace", posterior._marginal_method):
            try:
                value = posterior.log_marginal_density(method)
            except DSGEError:
                value = np.nan
            values[f"log marginal density ({methods[method]})"] = value
    elif subject.method == "posterior mode":
        values["log posterior"] = results.log_posterior
        values["log marginal density (Laplace)"] = results.log_marginal_density
    elif subject.method == "maximum likelihood":
        values |= {"AIC": results.aic, "BIC": results.bic}
    return pd.Series(values, name="value").rename_axis("statistic")


def _convergence(subject: Subject) -> tuple[str, Status]:
    remarks = subject.remarks
    if subject.converged is None:
        return "Nothing was estimated: the parameters were given.", "note"
    if not subject.converged:
        return " ".join(["No.", *remarks, "Do not rely on the numbers below."]), "bad"
    if subject.posterior is not None:
        table = subject.summary
        evidence = (
            f"R-hat is at most {table['r_hat'].max():.3f}, and the effective sample size at "
            f"least {table['ess_bulk'].min():.0f}."
        )
    else:
        starts = subject.results.mle_settings.get("starts", 1)
        evidence = (
            f"No step raises the {'posterior' if subject.results._is_bayesian else 'likelihood'}. "
            + (
                f"This is the best of {starts} starts."
                if starts > 1
                else "The search had one start, so a higher peak may lie elsewhere."
            )
        )
    return " ".join(["Yes.", evidence, *remarks]), "warning" if remarks else "good"


def _method(subject: Subject) -> str:
    if subject.posterior is not None:
        settings = subject.posterior.settings
        text = (
            f"{counted(settings['chains'], 'run' if settings['method'] == 'smc' else 'chain')} of "
            f"{counted(settings['draws'], 'draw')} by {_SAMPLERS[settings['method']]}. The "
            f"interval is the shortest that holds {COVERAGE:.0%} of them."
        )
        if settings["likelihood"] is not None:
            text += (
                " The draws come from a plugged-in likelihood; the mode and everything else on "
                "this page come from the first-order solution and the Kalman filter."
            )
        return text
    return {
        "posterior mode": "The posterior mode, with standard deviations from the curvature there "
        "(the Laplace approximation). The posterior was not sampled.",
        "maximum likelihood": "Maximum likelihood estimates, with asymptotic standard errors.",
        "given parameters": "The parameters were given, not estimated.",
    }[subject.method]


def _draw_laplace(section: Section, subject: Subject, table: pd.DataFrame) -> None:
    bounds = dict(zip(subject.model.param_names, subject.model._parameters.bounds, strict=True))
    priors, posteriors = {}, {}
    for name, mode, sd in zip(table.index, table["mode"], table["sd"], strict=True):
        ends = [mode]
        if sd > 0:
            ends = np.clip([mode - 4 * sd, mode + 4 * sd], *bounds[name]).tolist()
            grid = np.linspace(ends[0], ends[1], 101)
            posteriors[name] = pd.Series(stats.norm.pdf(grid, mode, sd), grid)
        if (prior := subject.spec.priors.get(name)) is not None:
            first, median, late, last = prior.ppf([0.005, 0.5, 0.9, 0.995])
            # An inverse gamma's tail would squeeze the rest into a corner.
            ends += np.clip([first, min(last, 3 * late - 2 * median)], *bounds[name]).tolist()
            grid = np.linspace(min(ends), max(ends), 300)
            priors[name] = pd.Series(np.exp(prior.logpdf(grid)), grid).replace(np.inf, np.nan)
    caption = "Priors, and the Laplace approximation of the posterior."
    for names in batches(subject.free, PANELS):
        figure = plot_laplace(table["mode"][names], priors, posteriors, subject.labels)
        section.figure("posterior", figure, caption)


def estimates(page: Page, subject: Subject) -> None:
    is_bayesian = subject.method.startswith("posterior")
    with page.section("Priors and posteriors" if is_bayesian else "Estimates") as section:
        page.verdict("Converged?", *_convergence(subject))
        section.paragraph(_method(subject))
        table = table_of(subject)
        sizes = [name for name in table if name.startswith("ess_")]
        whole = table.assign(**{name: table[name].round().astype("Int64") for name in sizes})
        section.table("estimates", subject.described(whole), "The estimated parameters.")
        statistics = statistics_of(subject)
        caption = f"The fit. The likelihood is {subject.point}."
        if statistics.isna().any():
            caption += " A blank has no value here, as when the mode lies on a bound."
        section.table("fit", statistics, caption)
        if subject.posterior is not None:
            for names in batches(subject.free, PANELS):
                figure = subject.posterior.plot_posterior(names)
                section.figure("posterior", figure, "Priors and posteriors.")
        elif is_bayesian:
            _draw_laplace(section, subject, table)

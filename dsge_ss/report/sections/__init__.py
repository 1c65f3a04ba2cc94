"""The standard sections. Each takes a `Page` and a `Subject`, and adds its own verdicts."""

from dsge_ss.report.sections.benchmarks import var_comparison
from dsge_ss.report.sections.checks import diagnostics
from dsge_ss.report.sections.dynamics import decompositions, forecasts, responses
from dsge_ss.report.sections.parameters import estimates
from dsge_ss.report.sections.setting import data, model

STANDARD = (
    model,
    data,
    estimates,
    diagnostics,
    responses,
    decompositions,
    var_comparison,
    forecasts,
)

"""Slanicay's model of the Czech economy and the euro area."""

from __future__ import annotations

import pandas as pd

from dsge_ss.data import log_growth, quarterly_rate
from dsge_ss.models.base import LibraryModel
from dsge_ss.models.levels import Levels

# Weights in the HICP, estimated by regressing its inflation on that of the components over
# 2000Q2-2011Q3. They agree with the paper's shares of non-tradables, 0.458 and 0.499.
_NON_TRADABLES = {
    "cz": {"services": 0.32, "energy": 0.14},
    "ea": {"services": 0.40, "energy": 0.10},
}
_TRADABLES = {
    "cz": {"industrial_goods": 0.24, "food": 0.28},
    "ea": {"industrial_goods": 0.29, "food": 0.20},
}
_EA_FOOD = {"processed_food": 0.13, "unprocessed_food": 0.07}


class Slanicay(LibraryModel):
    """Slanicay's two-country model with tradables and non-tradables: 14 series, 53 priors.

    Each of the seven Czech shocks is correlated with its euro area twin, whose name ends in
    ``_star``. The calibration is the paper's, with the posterior means of its Table 5. Where the
    text and the paper's program differ, the model follows the program.

    Parameters
    ----------
    endog : DataFrame
        With the columns ``y_obs c_obs i_obs w_obs x_obs pi_obs r_obs``, and ``y_star_obs`` and
        so on for the euro area.
    spec, initialization, loglikelihood_burn
        As for `DSGE`.

    Notes
    -----
    `data` covers 2000Q2-2011Q3. Interest rates are in percent a quarter and all else is 100 times
    a log difference; every series is demeaned. Prices are seasonally adjusted, which the paper
    does by TRAMO/SEATS (``seasonal="seats"``). The recipe reads, with later names as stand-ins:

    - ``cz_gdp_real``, ``cz_consumption_real``, ``cz_investment_real``; the same after ``ea12_``,
      or else after ``ea_`` for the area of 19 countries.
    - ``cz_hicp`` or ``cz_cpi_nsa``; ``ea_hicp``; ``cz_pribor_3m``; ``ea_rate_3m``.
    - ``cz_lci_wages``; ``ea_lci_wages``, or ``ea12_wages_salaries`` over
      ``ea12_employee_hours``, or ``ea_wage_per_head``. Wages are divided by the HICP.
    - ``cz_hicp_`` and ``ea_hicp_`` before ``services`` and ``energy`` (non-tradables), and before
      ``industrial_goods`` and ``food`` (tradables). ``ea_hicp_processed_food`` and
      ``ea_hicp_unprocessed_food`` may replace the last. The weights are fixed estimates, not the
      official yearly ones.
    """

    _stem = "slanicay"
    _paper_sample = ("2000Q2", "2011Q3")

    @classmethod
    def _recipe(cls, levels: Levels) -> dict[str, pd.Series]:
        series = {}
        for name, item in (("y", "gdp"), ("c", "consumption"), ("i", "investment")):
            series[name] = log_growth(levels.get(f"cz_{item}_real"))
            series[f"{name}_star"] = log_growth(levels.get(f"ea12_{item}_real", f"ea_{item}_real"))
        series["r"] = quarterly_rate(levels.get("cz_pribor_3m"))
        series["r_star"] = quarterly_rate(levels.get("ea_rate_3m"))
        series["pi"] = log_growth(levels.adjusted("cz_hicp", "cz_cpi_nsa"))
        series["pi_star"] = log_growth(levels.adjusted("ea_hicp"))
        series["w"] = log_growth(levels.get("cz_lci_wages")) - series["pi"]
        series["w_star"] = log_growth(_euro_area_wage(levels)) - series["pi_star"]
        series["x"] = _relative_inflation(levels, "cz")
        series["x_star"] = _relative_inflation(levels, "ea")
        return {f"{name}_obs": levels.centred(values) for name, values in series.items()}


def _euro_area_wage(levels: Levels) -> pd.Series:
    hourly = ("ea12_wages_salaries", "ea12_employee_hours")
    if not levels.has("ea_lci_wages") and levels.has(*hourly):
        return levels.ratio(*hourly)
    return levels.get("ea_lci_wages", "ea_wage_per_head")


def _relative_inflation(levels: Levels, area: str) -> pd.Series:
    """Inflation of non-tradables less that of tradables."""

    def average(weights: dict[str, float]) -> pd.Series:
        rates = {part: log_growth(levels.adjusted(f"{area}_hicp_{part}")) for part in weights}
        return pd.DataFrame(rates) @ pd.Series(weights) / sum(weights.values())

    tradables = dict(_TRADABLES[area])
    if area == "ea" and levels.has(*(f"ea_hicp_{part}" for part in _EA_FOOD)):
        del tradables["food"]
        tradables |= _EA_FOOD
    return average(_NON_TRADABLES[area]) - average(tradables)

"""Grith's model of the euro area and the United States, with taxes."""

from __future__ import annotations

import pandas as pd

from dsge_ss.data import log_growth, quarterly_rate
from dsge_ss.models.base import LibraryModel
from dsge_ss.models.levels import Levels


class Grith(LibraryModel):
    """Grith's (2007) two-country model with oil and taxes: 159 variables, 22 series, 126 priors.

    Names ending in 1 are the euro area's and those ending in 2 the United States'. The model
    follows the program in section 10 of the thesis, whose calibration gives every shock a
    standard deviation of 0.02. Its solution has 11 unit roots, so it has no unconditional moments.
    The priors of the six tax persistences grow without limit towards 1 and the data say little
    about them, so their posterior mode is on that bound, which `fit` reports.
    The posterior has many modes, and the one nearest the thesis's start values is not the highest:
    use ``fit(starts=8)`` or more.

    Parameters
    ----------
    endog : DataFrame
        With the columns ``dY dC dI dW PYINF PCINF PMINF R NETTRADE``, each before 1 and 2, and
        ``dE1 dL2 dS1 POILINF2``.
    spec, initialization, loglikelihood_burn
        As for `DSGE`. The start is the thesis's ``"wide"``; ``"diffuse"`` is the exact one.
    taxes : bool
        False sets the tax rates to zero and removes the six tax shocks and the transfers. Nothing
        else changes: the steady-state rental rate ``crk`` stays at the thesis's 0.6, and with
        ``1/cbeta - 1 + ctou`` in its place the conditions for capital take their usual form.

    Notes
    -----
    `data` covers 1970Q2-2004Q4 and follows appendix 1, with later vintages of its sources:
    `dsge_ss.datasets.euro_area` and `dsge_ss.datasets.us_fred` have every series, except the
    exchange rate for 1970. Growth rates are per member of the euro area's labour force and of the
    US population over 16. Where the appendix leaves it open, the recipe gives what the model's
    equations measure:

    - net trade is real exports less imports in percent of GDP, demeaned;
    - the oil price is in dollars and divided by the US GDP deflator;
    - a rise in the exchange rate is an appreciation of the euro;
    - the HICP is seasonally adjusted.
    """

    _stem = "grith"
    _paper_sample = ("1970Q2", "2004Q4")
    _paper_initialization = "wide"
    _variants = {"taxes": (True, False)}

    @classmethod
    def _recipe(cls, levels: Levels) -> dict[str, pd.Series]:
        def growth(name: str) -> pd.Series:
            return log_growth(levels.get(name))

        def net_trade(area: str) -> pd.Series:
            exports = levels.ratio(f"{area}_exports_real", f"{area}_gdp_real")
            imports = levels.ratio(f"{area}_imports_real", f"{area}_gdp_real")
            return levels.centred(100 * (exports - imports))

        ea_prices, us_prices = (log_growth(levels.deflator(f"{x}_gdp")) for x in ("ea", "us"))
        ea_people, us_people = growth("ea_labour_force"), growth("us_population_16plus")
        return {
            "PYINF1": ea_prices,
            "R1": quarterly_rate(levels.get("ea_rate_3m")),
            "PCINF1": log_growth(levels.adjusted("ea_hicp_nsa")),
            "NETTRADE1": net_trade("ea"),
            "PYINF2": us_prices,
            "R2": quarterly_rate(levels.get("us_fed_funds")),
            "PCINF2": growth("us_cpi"),
            "NETTRADE2": net_trade("us"),
            "POILINF2": growth("oil_brent_usd") - us_prices,
            "dC1": growth("ea_consumption_real") - ea_people,
            "dI1": growth("ea_investment_real") - ea_people,
            "dY1": growth("ea_gdp_real") - ea_people,
            "dE1": growth("ea_employment") - ea_people,
            "dW1": growth("ea_wage_per_head") - ea_prices,
            "dC2": growth("us_consumption_nominal") - us_prices - us_people,
            "dI2": growth("us_fixed_investment_nominal") - us_prices - us_people,
            "dY2": growth("us_gdp_real") - us_people,
            "dL2": growth("us_weekly_hours") + growth("us_employment") - us_people,
            "dW2": growth("us_hourly_compensation") - us_prices,
            "dS1": -growth("eur_per_usd"),
            "PMINF1": log_growth(levels.deflator("ea_imports")),
            "PMINF2": log_growth(levels.deflator("us_imports")),
        }

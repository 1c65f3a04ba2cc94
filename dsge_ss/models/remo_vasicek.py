"""Remo and Vašíček's model of optimal monetary policy in the Czech economy."""

from __future__ import annotations

import pandas as pd

from dsge_ss.data import log_growth, quarterly_rate
from dsge_ss.models.base import LibraryModel
from dsge_ss.models.levels import Levels, log_level


class RemoVasicek(LibraryModel):
    """Remo and Vašíček's small open economy under optimal policy: 9 series, 24 priors.

    The central bank minimises ``pi_tilde^2 + mu_y*y^2 + mu_r*dr^2``, and its weights ``mu_y``
    and ``mu_r`` are estimated with the rest. The calibration is the posterior mean of Table 3.

    Parameters
    ----------
    endog : DataFrame
        With the columns ``pi_F pi y r q s pi_star y_star r_star``, in percent a quarter.
    spec, initialization, loglikelihood_burn
        As for `DSGE`.
    policy : {"commitment", "discretion"}
        The paper estimates the first.
    reading : {"reference", "lead", "no_euler"}
        Appendix A has one equation too many, and does not say which. ``"reference"`` puts risk
        sharing into the left side of the Euler equation, as the model of Kam, Lees and Liu does;
        this is an inference. ``"lead"`` puts it into the right side. ``"no_euler"`` drops the
        Euler equation, which makes the nine series stochastically singular unless
        they have measurement errors.
    measurement_errors : bool
        The paper's equation (36b) has them, but it gives no sizes. True gives every series one,
        with a gamma prior of mean 1 and standard deviation 0.7, which is ours.

    Notes
    -----
    `data` covers 1996Q1-2007Q4, and every series is a Hodrick-Prescott gap. The paper takes the
    gaps of output, foreign output and the real exchange rate from the Czech National Bank, so
    these three are stand-ins. The recipe reads, with later names as stand-ins:

    - ``cz_cpi`` or ``cz_cpi_nsa``, and ``ea_hicp``, seasonally adjusted. If there is a
      ``cz_inflation_target`` in percent a year, it replaces the trend of Czech inflation, as in
      the paper.
    - ``cz_gdp_real``; ``ea12_gdp_real`` or ``ea_gdp_real``; ``cz_pribor_3m``; ``ea_rate_3m``.
    - ``czk_per_eur`` or ``czk_per_eur_end_of_quarter``.
    - ``cz_imports_deflator`` and ``cz_exports_deflator``, or the ratios of the ``_nominal`` to
      the ``_real`` series. The paper has import and export price indices.
    """

    _stem = "remo_vasicek"
    _paper_sample = ("1996Q1", "2007Q4")
    _variants = {
        "policy": ("commitment", "discretion"),
        "reading": ("reference", "lead", "no_euler"),
        "measurement_errors": (False, True),
    }

    @classmethod
    def _recipe(cls, levels: Levels) -> dict[str, pd.Series]:
        prices, foreign_prices = levels.adjusted("cz_cpi", "cz_cpi_nsa"), levels.adjusted("ea_hicp")
        import_prices = levels.deflator("cz_imports")
        exchange_rate = levels.get("czk_per_eur", "czk_per_eur_end_of_quarter")
        series = {
            "pi_F": log_growth(import_prices),
            "pi": log_growth(prices),
            "y": log_level(levels.get("cz_gdp_real")),
            "r": quarterly_rate(levels.get("cz_pribor_3m")),
            "q": log_level(exchange_rate) + log_level(foreign_prices) - log_level(prices),
            "s": log_level(import_prices) - log_level(levels.deflator("cz_exports")),
            "pi_star": log_growth(foreign_prices),
            "y_star": log_level(levels.get("ea12_gdp_real", "ea_gdp_real")),
            "r_star": quarterly_rate(levels.get("ea_rate_3m")),
        }
        gaps = {name: levels.gap(values.rename(name)) for name, values in series.items()}
        if levels.has("cz_inflation_target"):
            gaps["pi"] = series["pi"] - quarterly_rate(levels.get("cz_inflation_target"))
        return gaps

"""Hloušek's model of wage and price rigidity in the Czech economy."""

from __future__ import annotations

from typing import Literal

import numpy as np
import pandas as pd

from dsge_ss.data import log_growth, quarterly_rate
from dsge_ss.errors import DataError
from dsge_ss.models.base import Date, Download, Folder, LibraryModel
from dsge_ss.models.levels import Levels, log_level
from dsge_ss.statespace.sample import prepare

# The equations of Tables 2 and 3: each coefficient, the series that it multiplies, and its lag.
_REGRESSIONS = {
    "z_g": ("eps_zg", {"rho_zg": ("z_g", 1)}),
    "y_star": ("eps_y_star", {"a1_11": ("y_star", 1)}),
    "pi_star": ("eps_pi_star", {"a0_21": ("y_star", 0), "a1_21": ("y_star", 1)}),
    "R_star": (
        "eps_R_star",
        {
            "a0_31": ("y_star", 0),
            "a0_32": ("pi_star", 0),
            "a1_31": ("y_star", 1),
            "a1_32": ("pi_star", 1),
            "a1_33": ("R_star", 1),
        },
    ),
}


class Hlousek(LibraryModel):
    """Hloušek's small open economy with four Phillips curves and a foreign SVAR: 9 series.

    Wages and domestic, import and export prices are sticky. Variables are log deviations, not
    percent. The calibration is the variant's posterior mean in Table 9. The paper omits its
    steady state and misprints several equations; as repaired, the model comes near Tables 7 and
    8 without reproducing them.

    Parameters
    ----------
    endog : DataFrame
        With the columns ``h pi_c pi_yh rer pi_h pi_w pi_f pi R``.
    spec, initialization, loglikelihood_burn
        As for `DSGE`.
    variant : {"BM", "FDP", "FDEP", "FEP", "FDIPH", "FIP", "FW", "FWDIEP"}
        A column of Table 9. The benchmark BM has every rigidity. The others fix at 0.2 the Calvo
        probability of wages (W) or of domestic (D), import (I) or export (E) prices, or the
        habit (H).
    remedy : {"measurement_error", "drop", "none"}
        The model ties ``pi`` to ``pi_h`` and ``pi_f`` exactly, so the paper's nine series are
        stochastically singular. By default ``pi_f`` gets a measurement error, with the prior of
        those of ``h`` and ``pi_yh``. ``"drop"`` leaves it unobserved. ``"none"`` is the paper's
        choice, which is refused with a `StochasticSingularityError`. Under neither remedy are
        marginal densities comparable with Table 9.
    printed_phillips : bool
        Weight expected inflation by beta times the Calvo probability, as appendix A prints it,
        rather than by the beta that full indexation implies.

    Notes
    -----
    `data` covers 1996Q1-2007Q4. Hours, the real exchange rate and the interest rate are
    Hodrick-Prescott gaps, and the rest demeaned log differences. The recipe reads, with later
    names as stand-ins:

    - ``cz_gdp_real``, ``cz_consumption_real``, ``cz_government_real`` and ``cz_hours``, each over
      ``cz_employment``. Without employment, totals stand in.
    - ``cz_cpi`` or ``cz_cpi_nsa``, seasonally adjusted; ``cz_wages_salaries``; ``cz_pribor_3m``.
    - The deflators ``cz_gdp_deflator`` and ``cz_imports_deflator``, or the ratios of the
      ``_nominal`` to the ``_real`` series. The paper has an import price index for the second.
    - ``czk_per_eur`` or ``czk_per_eur_end_of_quarter``; ``ea_consumption_deflator``;
      ``ea12_gdp_real`` over ``ea12_employment``, or the same after ``ea_``; ``ea_rate_3m``.

    Government spending and the foreign block keep the paper's least-squares estimates.
    `exogenous_data` and `exogenous_params` redo these.
    """

    _stem = "hlousek"
    _paper_sample = ("1996Q1", "2007Q4")
    _variants = {
        "variant": ("BM", "FDP", "FDEP", "FEP", "FDIPH", "FIP", "FW", "FWDIEP"),
        "remedy": ("measurement_error", "drop", "none"),
        "printed_phillips": (False, True),
    }

    @classmethod
    def exogenous_data(
        cls,
        folder: Folder = None,
        *,
        download: Download = False,
        start: Date = None,
        end: Date = None,
        seasonal: Literal["stl", "seats"] = "stl",
    ) -> pd.DataFrame:
        """Build the four series that the paper fits apart from the model.

        Parameters
        ----------
        folder, download, start, end, seasonal
            As for `data`.

        Returns
        -------
        DataFrame
            The Hodrick-Prescott gaps ``z_g``, ``y_star``, ``pi_star`` and ``R_star``.
        """
        return cls._build(_exogenous, folder, download, start, end, seasonal)

    @staticmethod
    def exogenous_params(data: pd.DataFrame) -> pd.Series:
        """Estimate Tables 2 and 3 by least squares, with the paper's zero restrictions.

        Parameters
        ----------
        data : DataFrame
            As `exogenous_data` returns it. An equation whose series are missing is left out.

        Returns
        -------
        Series
            Coefficients and sizes of shocks, for `Specification.with_params`.
        """
        data = prepare(data, list(_REGRESSIONS))
        estimates: dict[str, float] = {}
        for name, (shock, terms) in _REGRESSIONS.items():
            # The coefficients of current values belong to A0, on the left side.
            columns = [data[x].shift() if lag else -data[x] for x, lag in terms.values()]
            rows = pd.concat([data[name], *columns], axis=1).dropna().to_numpy()
            if len(rows) == 0:
                continue
            slopes, squares, *_ = np.linalg.lstsq(rows[:, 1:], rows[:, 0])
            if squares.size == 0:
                raise DataError(
                    f"The data are too few, or too alike, to fit the equation of {name}."
                )
            estimates |= dict(zip(terms, slopes, strict=True))
            estimates[f"stderr.{shock}"] = np.sqrt(squares[0] / (len(rows) - len(terms)))
        return pd.Series(estimates, name="value", dtype=float)

    @classmethod
    def _recipe(cls, levels: Levels) -> dict[str, pd.Series]:
        prices = levels.adjusted("cz_cpi", "cz_cpi_nsa")
        exchange_rate = levels.get("czk_per_eur", "czk_per_eur_end_of_quarter")
        real_rate = exchange_rate * levels.get("ea_consumption_deflator") / prices

        def growth(series: pd.Series) -> pd.Series:
            return levels.centred(log_growth(series))

        percent = {
            "h": levels.gap(log_level(_per_worker(levels, "cz", "hours"))),
            "pi_c": growth(_per_worker(levels, "cz", "consumption_real")),
            "pi_yh": growth(_per_worker(levels, "cz", "gdp_real")),
            "rer": levels.gap(log_level(real_rate.rename("real exchange rate"))),
            "pi_h": growth(levels.deflator("cz_gdp")),
            "pi_w": growth(levels.get("cz_wages_salaries")),
            "pi_f": growth(levels.deflator("cz_imports")),
            "pi": growth(prices),
            "R": levels.gap(quarterly_rate(levels.get("cz_pribor_3m"))),
        }
        return {name: series / 100 for name, series in percent.items()}


def _exogenous(levels: Levels) -> dict[str, pd.Series]:
    area = "ea12" if levels.has("ea12_gdp_real", "ea12_employment") else "ea"
    percent = {
        "z_g": log_level(_per_worker(levels, "cz", "government_real")),
        "y_star": log_level(_per_worker(levels, area, "gdp_real")),
        "pi_star": log_growth(levels.get("ea_consumption_deflator")),
        "R_star": quarterly_rate(levels.get("ea_rate_3m")),
    }
    return {name: levels.gap(series) / 100 for name, series in percent.items()}


def _per_worker(levels: Levels, area: str, item: str) -> pd.Series:
    if levels.has(f"{area}_employment"):
        return levels.ratio(f"{area}_{item}", f"{area}_employment")
    return levels.get(f"{area}_{item}")

"""Polanský, Tonner and Vašíček's nonlinear model of the Czech economy."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal

import pandas as pd

from dsge_ss._arguments import one_of
from dsge_ss.models.base import Date, Download, Folder, LibraryModel
from dsge_ss.models.levels import Levels, log_level
from dsge_ss.specification import Specification

# The paper names the parameters; their persistence and the size of their shocks are assumed.
DRIFT = dict.fromkeys(("theta_p", "chi_p", "n_c", "n_x", "rho_g", "epsilon_W"), (0.9, 0.01))
ASSUMED = (
    *("alpha", "beta", "delta", "tau_c", "tau_w", "tau_k"),
    *("rho_mu", "rho_aO", "rho_aG", "rho_target"),
)
_INTEREST_RATES = {"mes_R": "cz_pribor_3m", "mes_RW": "ea_rate_3m"}


class Polansky(LibraryModel):
    """Polanský, Tonner and Vašíček's nonlinear small open economy: 19 shocks, 16 series.

    It has 96 equations, a closed-form steady state, and 14 more states that cumulate growth
    rates into the observed levels. The calibration is the posterior mean of Tables 1 and 3.

    Parameters
    ----------
    endog : DataFrame
        With the columns ``mes_R`` and ``mes_RW`` (percent a year), and 100 times the log levels
        ``mes_`` before ``PI PX PM W L EX C I X M YW PIW CPI G``. All have measurement errors.
    spec, initialization, loglikelihood_burn
        As for `DSGE`. The levels start diffuse.
    drift : bool or dict
        True makes ``theta_p chi_p n_c n_x rho_g epsilon_W`` AR(1) states, each with persistence
        0.9 and shocks of 0.01. A dict is passed to `dsge_ss.nonlinear.with_drift` instead.
    levels : bool
        False leaves out the 14 states and observes the growth rates ``dmes_...``. The model is
        then stationary, but its errors are white noise on growth rates, unlike the paper's.

    Notes
    -----
    The paper does not give these, so they are assumed: ``alpha beta delta``, the three tax rates,
    ``rho_mu rho_aO rho_aG rho_target``, the drift processes, and the spread of every prior. Its
    Table 2, the shift that risk causes, is not reproduced.

    `data` covers 1996Q1-2010Q2, with each level set to zero where it begins. The recipe reads,
    with later names as stand-ins:

    - ``cz_`` before ``consumption_real investment_real government_real exports_real
      imports_real``; and before ``investment_deflator exports_deflator imports_deflator``, or
      else the ratios of the ``_nominal`` to the ``_real`` series.
    - ``cz_cpi`` or ``cz_cpi_nsa``, seasonally adjusted; ``cz_wages_salaries`` over
      ``cz_employees``; ``cz_employment_lfs`` or ``cz_employment``.
    - ``czk_per_eur`` or ``czk_per_eur_end_of_quarter``; ``cz_pribor_3m``; ``ea_rate_3m``.
    - ``ea_ppi``, and ``ea12_gdp_real`` or ``ea_gdp_real``, for the paper's trade-weighted euro
      area. As in its footnote 20, foreign demand grows four times as fast as that GDP.
    """

    _stem = "polansky"
    _paper_sample = ("1996Q1", "2010Q2")
    _variants = {"levels": (True, False), "drift": (False, True)}

    @classmethod
    def specification(cls, **variant: Any) -> Specification:
        """Return the model, with the paper's calibration and priors.

        Parameters
        ----------
        **variant
            `drift` and `levels`, as for the class.

        Returns
        -------
        Specification
        """
        drift = variant.pop("drift", False)
        if not isinstance(drift, Mapping):
            drift = DRIFT if one_of(drift, "drift", cls._variants["drift"]) else {}
        spec = super().specification(**variant)
        if not drift:
            return spec
        from dsge_ss.nonlinear import with_drift

        return with_drift(spec, drift)

    @classmethod
    def data(
        cls,
        folder: Folder = None,
        *,
        download: Download = False,
        start: Date = None,
        end: Date = None,
        seasonal: Literal["stl", "seats"] = "stl",
        levels: bool = True,
    ) -> pd.DataFrame:
        """Build the observables from published series, by the recipe that the class describes.

        Parameters
        ----------
        folder, download, start, end, seasonal
            As for the other library models; see `Slanicay.data`.
        levels : bool
            False gives the growth rates that the variant of that name observes.

        Returns
        -------
        DataFrame
        """
        recipe = cls._recipe if one_of(levels, "levels", (True, False)) else _growth_rates
        return cls._build(recipe, folder, download, start, end, seasonal)

    @classmethod
    def _recipe(cls, levels: Levels) -> dict[str, pd.Series]:
        series = pd.DataFrame(_series(levels)).reindex(levels.sample)
        origins = series.bfill().iloc[0]
        origins[list(_INTEREST_RATES)] = 0
        return dict(series - origins)


def _growth_rates(levels: Levels) -> dict[str, pd.Series]:
    return dict(
        (name, series) if name in _INTEREST_RATES else (f"d{name}", series.diff())
        for name, series in _series(levels).items()
    )


def _series(levels: Levels) -> dict[str, pd.Series]:
    return {
        "mes_PI": log_level(levels.deflator("cz_investment")),
        "mes_PX": log_level(levels.deflator("cz_exports")),
        "mes_PM": log_level(levels.deflator("cz_imports")),
        "mes_W": log_level(levels.ratio("cz_wages_salaries", "cz_employees")),
        "mes_L": log_level(levels.get("cz_employment_lfs", "cz_employment")),
        "mes_EX": log_level(levels.get("czk_per_eur", "czk_per_eur_end_of_quarter")),
        "mes_C": log_level(levels.get("cz_consumption_real")),
        "mes_I": log_level(levels.get("cz_investment_real")),
        "mes_X": log_level(levels.get("cz_exports_real")),
        "mes_M": log_level(levels.get("cz_imports_real")),
        "mes_YW": 4 * log_level(levels.get("ea12_gdp_real", "ea_gdp_real")),
        "mes_PIW": log_level(levels.get("ea_ppi")),
        **{name: levels.get(source) for name, source in _INTEREST_RATES.items()},
        "mes_CPI": log_level(levels.adjusted("cz_cpi", "cz_cpi_nsa")),
        "mes_G": log_level(levels.get("cz_government_real")),
    }

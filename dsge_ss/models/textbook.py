"""Three models of the United States whose observables come ready with the library."""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar

import pandas as pd

from dsge_ss import datasets
from dsge_ss.models.base import LibraryModel
from dsge_ss.models.levels import Levels


class _Packaged(LibraryModel):
    _dataset: ClassVar[Callable[[], pd.DataFrame]]

    @classmethod
    def _recipe(cls, levels: Levels) -> dict[str, pd.Series]:
        return levels.finished(cls._dataset)


class SmetsWouters(_Packaged):
    """The medium-scale model of Smets and Wouters (2007): 7 shocks, 7 series, 36 priors.

    It has sticky prices and wages, habits, investment adjustment costs and variable capital
    utilisation. Names, priors, bounds and start values are the authors', and the calibration is
    their posterior mode. `data` returns their series for 1966Q1-2004Q4.

    Parameters
    ----------
    endog : DataFrame
        With the columns ``dy dc dinve labobs pinfobs dw robs``.
    spec, initialization, loglikelihood_burn
        As for `DSGE`. The start is stationary. For the authors' own likelihood, begin the data
        in 1965Q1 and pass ``initialization="wide", loglikelihood_burn=4``.
    """

    _stem = "smets_wouters"
    _paper_sample = ("1966Q1", "2004Q4")
    _dataset = datasets.smets_wouters


class NewKeynesian(_Packaged):
    """The three-equation New Keynesian model of An and Schorfheide: 3 shocks, 13 priors.

    `data` returns the series of Herbst and Schorfheide for 1983Q1-2002Q4. On these the
    posterior mode of ``kappa`` is the upper end of its uniform prior, which `fit` reports.

    Parameters
    ----------
    endog : DataFrame
        With the columns ``ygr`` (percent a quarter), ``infl`` and ``int`` (percent a year).
    spec, initialization, loglikelihood_burn
        As for `DSGE`.
    """

    _stem = "new_keynesian"
    _paper_sample = ("1983Q1", "2002Q4")
    _dataset = datasets.herbst_schorfheide


class RBC(_Packaged):
    """A nonlinear real business cycle model with stochastic growth: 4 shocks, 11 priors.

    Shocks move technology growth, the disutility of work, the efficiency of investment and
    exogenous spending. The steady state is in closed form. `data` returns US series for
    1960Q1-2019Q4.

    Parameters
    ----------
    endog : DataFrame
        With the columns ``dy dc di`` (growth per head, percent) and ``hours`` (100 times the log,
        less its mean).
    spec, initialization, loglikelihood_burn
        As for `DSGE`.
    """

    _stem = "rbc"
    _paper_sample = ("1960Q1", "2019Q4")
    _dataset = datasets.rbc

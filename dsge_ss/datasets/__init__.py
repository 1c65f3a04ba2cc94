"""Real quarterly data that come with the library.

Each function returns a new DataFrame with a quarterly PeriodIndex. `smets_wouters`,
`herbst_schorfheide` and `rbc` are ready for estimation. `us_fred`, `euro_area` and `czech` hold
levels, to be transformed with `dsge_ss.data`.

>>> from dsge_ss import datasets
>>> datasets.smets_wouters().loc["1966Q1":].shape
(156, 7)
"""

from importlib import resources

import pandas as pd

__all__ = ["czech", "euro_area", "herbst_schorfheide", "rbc", "smets_wouters", "us_fred"]


def smets_wouters() -> pd.DataFrame:
    """Return the US data of Smets and Wouters (2007), 1947Q3-2004Q4.

    The authors built them from BEA, BLS and Federal Reserve series, and estimate from 1966Q1.

    Returns
    -------
    DataFrame
        ``dy``, ``dc``, ``dinve``: growth of real output, consumption and investment per capita;
        ``labobs``: log hours per capita; ``pinfobs``: inflation of the GDP deflator; ``dw``: real
        wage growth; ``robs``: the federal funds rate. All in percent, rates per quarter.
    """
    return _load("smets_wouters")


def herbst_schorfheide() -> pd.DataFrame:
    """Return the US data of Herbst and Schorfheide (2015), 1983Q1-2002Q4.

    Returns
    -------
    DataFrame
        ``ygr``: growth of real GDP per capita, percent a quarter; ``infl``: CPI inflation and
        ``int``: the federal funds rate, both percent a year.
    """
    return _load("herbst_schorfheide")


def rbc() -> pd.DataFrame:
    """Return US series for a real business cycle model, 1960Q1-2019Q4.

    They are built from `us_fred`, per civilian aged 16 or over. Consumption and fixed investment
    are deflated by the GDP deflator. Hours are nonfarm weekly hours times civilian employment.

    Returns
    -------
    DataFrame
        ``dy``, ``dc``, ``di``: 100 times the log growth of real output, consumption and
        investment per capita; ``hours``: 100 times log hours per capita, less its mean.
    """
    return _load("rbc")


def us_fred() -> pd.DataFrame:
    """Return US levels from FRED's autumn 2022 vintage, 1947Q1-2022Q3.

    The publishers are the BEA, the BLS and the Federal Reserve Board.

    Returns
    -------
    DataFrame
        Real and nominal national accounts (billions of dollars at annual rates), indices of
        hourly compensation, weekly hours and consumer prices, employment and population
        (thousands), and the federal funds rate (percent a year). NaN where a series has no value.
    """
    return _load("us_fred")


def euro_area() -> pd.DataFrame:
    """Return euro area levels, 1970Q1-2017Q4.

    They come from update 18 of the ECB's Area Wide Model database, by Fagan, Henry and Mestre.

    Returns
    -------
    DataFrame
        Real national accounts (millions of 1995 euro) and their deflators, consumer prices,
        wages, employment, the three-month rate (percent a year), the oil price and euro per
        dollar. Names ending in ``_nsa`` are not seasonally adjusted. NaN before a series starts.
    """
    return _load("euro_area")


def czech() -> pd.DataFrame:
    """Return Czech levels and their euro area counterparts, 1996Q1-2014Q1.

    They come from an example in the package pysnowdrop, which names neither publishers nor
    units; the meanings are inferred from comparison with official series.

    Returns
    -------
    DataFrame
        ``cz_gdp_real`` and ``ea_gdp_real`` (to 2013Q4), ``cz_cpi_nsa`` (not seasonally
        adjusted), ``ea_hicp``, ``czk_per_eur_end_of_quarter``, and the three-month rates
        ``cz_pribor_3m`` and ``ea_rate_3m`` in percent a year.
    """
    return _load("czech")


def _load(name: str) -> pd.DataFrame:
    with (resources.files(__name__) / f"{name}.csv").open("rb") as file:
        table = pd.read_csv(file, index_col="date", dtype=str).astype(float)
    return table.set_axis(pd.PeriodIndex(table.index, freq="Q", name="date"))

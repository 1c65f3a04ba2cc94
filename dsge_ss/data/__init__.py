"""From files and statistical offices to the observables of a model.

`read_data` reads a file as it was saved or downloaded, and `fetch_eurostat` and `fetch_fred`
download. The other functions transform a Series or a DataFrame and keep its labels. Growth rates
suit a model with a stochastic trend, and gaps one with no trend.

>>> from dsge_ss import data, datasets
>>> levels = datasets.czech()
>>> inflation = data.log_growth(data.seasonally_adjust(levels["cz_cpi_nsa"]))
>>> observable = data.demean(inflation.loc["2000Q1":])
"""

from dsge_ss.data.reader import read_data
from dsge_ss.data.seasonal import seasonally_adjust
from dsge_ss.data.services import fetch_eurostat, fetch_fred
from dsge_ss.data.transforms import (
    cf_gap,
    demean,
    hp_gap,
    log_growth,
    per_capita,
    quarterly_rate,
    to_quarterly,
)
from dsge_ss.data.unit_roots import unit_root_table

__all__ = [
    "cf_gap",
    "demean",
    "fetch_eurostat",
    "fetch_fred",
    "hp_gap",
    "log_growth",
    "per_capita",
    "quarterly_rate",
    "read_data",
    "seasonally_adjust",
    "to_quarterly",
    "unit_root_table",
]

"""Hold an estimated model against a vector autoregression (VAR).

>>> import dsge_ss as ds
>>> res = ds.models.NewKeynesian(ds.datasets.herbst_schorfheide()).fit()
>>> ds.var.benchmark(res, replications=200, rng=1).variances.columns.tolist()
['model', 'data', 'VAR', 'lower', 'upper', 'outside']

`benchmark` asks which second moments the model misses, `forecast_contest` which series a VAR
forecasts better, and `dsge_var` how far the data want the model's restrictions relaxed. `svar`
and `ar` fit a model's exogenous processes apart from it.
"""

from dsge_ss.var.comparison import Benchmark, benchmark
from dsge_ss.var.contest import ForecastContest, forecast_contest
from dsge_ss.var.exogenous import ExogenousBlock, ar, svar
from dsge_ss.var.prior_weight import DSGEVAR, dsge_var

__all__ = [
    "DSGEVAR",
    "Benchmark",
    "ExogenousBlock",
    "ForecastContest",
    "ar",
    "benchmark",
    "dsge_var",
    "forecast_contest",
    "svar",
]

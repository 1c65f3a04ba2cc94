"""DSGE models as statsmodels state-space models.

>>> import dsge_ss as ds
>>> res = ds.models.NewKeynesian(ds.datasets.herbst_schorfheide()).fit()
>>> res.get_forecast(4).predicted_mean.shape
(4, 3)

Bring your own model with `read_mod`, `parse_mod` or `Specification`, and join it to data with
`DSGE`. The add-ons are `bayes`, `var`, `policy` and `nonlinear`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dsge_ss import errors, priors
from dsge_ss._version import __version__
from dsge_ss.errors import DSGEError, DSGEWarning
from dsge_ss.solvers.solution import Solution
from dsge_ss.specification import Specification, parse_mod, read_mod
from dsge_ss.statespace.model import DSGE
from dsge_ss.statespace.results import DSGEResults

if TYPE_CHECKING:
    from dsge_ss import bayes, data, datasets, models, nonlinear, policy, var
    from dsge_ss.data import read_data
    from dsge_ss.report import report

__all__ = [
    "DSGE",
    "DSGEError",
    "DSGEResults",
    "DSGEWarning",
    "Solution",
    "Specification",
    "__version__",
    "bayes",
    "data",
    "datasets",
    "errors",
    "models",
    "nonlinear",
    "parse_mod",
    "policy",
    "priors",
    "read_data",
    "read_mod",
    "report",
    "var",
]


def __getattr__(name: str) -> Any:
    """Import the add-ons, data and library on first use."""
    if name == "read_data":
        return import_module("dsge_ss.data").read_data
    if name in __all__:
        return import_module(f"dsge_ss.{name}")
    raise AttributeError(f"module 'dsge_ss' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted(__all__)

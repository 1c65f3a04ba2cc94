"""Published models, each a `DSGE` subclass with its own equations, priors and data recipe.

A class is used like any statsmodels model. Its ``specification(**variant)`` needs no data, and
its ``data()`` builds the observables as the paper does. `SmetsWouters`, `NewKeynesian` and `RBC`
suit a course; the other five are the models of the papers that the library replicates.

>>> from dsge_ss.models import NewKeynesian
>>> model = NewKeynesian(NewKeynesian.data())
>>> model.endog_names
['ygr', 'infl', 'int']

Each model's Dynare file lies beside its class, and its header lists the corrections made to the
paper.
"""

from dsge_ss.models.grith import Grith
from dsge_ss.models.hlousek import Hlousek
from dsge_ss.models.polansky import Polansky
from dsge_ss.models.remo_vasicek import RemoVasicek
from dsge_ss.models.slanicay import Slanicay
from dsge_ss.models.textbook import RBC, NewKeynesian, SmetsWouters

__all__ = [
    "RBC",
    "Grith",
    "Hlousek",
    "NewKeynesian",
    "Polansky",
    "RemoVasicek",
    "Slanicay",
    "SmetsWouters",
]

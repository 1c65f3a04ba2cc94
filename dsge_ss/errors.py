"""Everything the library raises or warns about on purpose.

Catch `DSGEError` for all of it. The three kinds of `SolutionError` depend on parameter
values: the likelihood turns them into minus infinity.
"""


class DSGEError(Exception):
    """Base class of every error of the library."""


class ModelError(DSGEError, ValueError):
    """The model is not written or declared correctly."""


class ParseError(ModelError):
    """Model text cannot be read. The message gives the file and line."""


class UnsupportedError(DSGEError):
    """The request is valid Dynare or statsmodels, but outside this library's scope."""


class ArgumentError(DSGEError, ValueError):
    """An argument has the wrong name, shape or value."""


class DataError(DSGEError, ValueError):
    """Data cannot be read, or do not suit the model."""


class StochasticSingularityError(DataError):
    """The model ties some observed series together exactly, so they have no density."""


class SolutionError(DSGEError):
    """The model has no unique stable solution at these parameter values."""


class SteadyStateError(SolutionError):
    """No steady state was found, or the one given does not solve the equations."""


class BlanchardKahnError(SolutionError):
    """There are many stable solutions, or none."""


class SingularModelError(SolutionError):
    """Some equations are redundant, which leaves some variables undetermined."""


class EstimationError(DSGEError):
    """An optimiser, sampler or filter cannot start or go on."""


class StoreError(DSGEError):
    """A stored result cannot be written, read or resumed."""


class MissingExtraError(DSGEError, ImportError):
    """An optional package is not installed. The message gives the command that installs it."""


class DSGEWarning(UserWarning):
    """The result stands, but something about it deserves a look."""

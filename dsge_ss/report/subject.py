"""What the standard sections describe: an estimate or a posterior, and the reader's choices."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from dsge_ss._arguments import generator, name_list, whole_number
from dsge_ss._messages import require_known
from dsge_ss.bayes import Posterior
from dsge_ss.errors import ArgumentError
from dsge_ss.language.definition import Label
from dsge_ss.specification import Specification
from dsge_ss.statespace.results import DSGEResults

# The probability within every band and interval.
COVERAGE = 0.9
_MANY_PARAMETERS = 64
_USUALLY_DRAWN, _LONGEST_PATH, _MOST_REPLICATIONS = 8, 1000, 1_000_000


def batches(names: Sequence[str], most: int) -> list[list[str]]:
    """Split names evenly over as few figures as hold `most` each."""
    parts = np.array_split(np.arange(len(names)), max(-(-len(names) // most), 1))
    return [[names[i] for i in part] for part in parts if len(part)]


def _at_most(value: Any, name: str, least: int, most: int) -> int:
    if whole_number(value, name, least) > most:
        raise ArgumentError(f"{name} must be at most {most}, not {value}.")
    return int(value)


def _known(names: Any, argument: str, known: Sequence[str], kind: str) -> list[str] | None:
    if names is None:
        return None
    try:
        chosen = list(dict.fromkeys(name_list(names)))
    except TypeError:
        chosen = []
    if not chosen:
        raise ArgumentError(f"{argument} must name at least one {kind}, not {names!r}.")
    require_known(chosen, known, kind)
    return chosen


class Choices:
    """The options of `report`, checked against a model before any long work."""

    def __init__(
        self,
        spec: Specification,
        variables: Any = None,
        periods: int = 20,
        steps: int = 12,
        lags: int = 1,
        series: Any = None,
        replications: int = 1000,
    ) -> None:
        self.variables = _known(variables, "variables", spec.variables, "variable")
        self.periods = _at_most(periods, "periods", 1, _LONGEST_PATH)
        self.steps = _at_most(steps, "steps", 1, _LONGEST_PATH)
        self.lags = whole_number(lags, "lags")
        self.series = _known(series, "series", spec.observables, "observable")
        self.replications = _at_most(replications, "replications", 10, _MOST_REPLICATIONS)


class Subject:
    """Results or a posterior. `choices` are the keywords of `Choices`.

    Attributes
    ----------
    results
        For a posterior, those at its mode.
    free
        The names of the parameters that were estimated.
    seed
        A whole number that gives the same report again.
    """

    def __init__(self, source: Any, rng: Any = None, **choices: Any) -> None:
        self.posterior: Any = source if isinstance(source, Posterior) else None
        self.results: Any = source
        if self.posterior is not None:
            target = source._density.target
            self.model, self.free = source.model, list(target.names)
            mode = target.complete(source._peak[0])
            with self.model.fix_params(target.fixed):
                self.results = self.model.smooth(mode, includes_fixed=True, cov_type="none")
        elif not isinstance(source, DSGEResults):
            raise ArgumentError(
                "A report describes the results of model.fit() or a posterior from "
                f"ds.bayes.sample, not a {type(source).__name__}."
            )
        else:
            source._require_data()
            self.model = source._own_model()
            self.free = [name for name in self.model.param_names if name not in source.fixed_params]
        self.spec: Specification = self.model.spec
        self.labels = dict(self.spec._definition.labels)
        for name in self.free:
            if name.startswith("corr."):
                self.labels[name] = Label(
                    None, "Correlation of {1} and {2}".format(*name.split("."))
                )
        self.choices = Choices(self.spec, **choices)
        drawn = int(generator(rng).integers(2**32))
        self.seed = int(rng) if isinstance(rng, Integral) else drawn

    def rng(self) -> np.random.Generator:
        """A fresh generator, so that no section's numbers depend on the sections before it."""
        return np.random.default_rng(self.seed)

    @property
    def method(self) -> str:
        if self.posterior is not None:
            return "posterior sampling"
        if self.results.mle_retvals is None:
            return "given parameters"
        return "posterior mode" if self.results._is_bayesian else "maximum likelihood"

    @property
    def is_large(self) -> bool:
        """Whether what takes thousands of likelihoods would take minutes."""
        return len(self.free) > _MANY_PARAMETERS

    @property
    def point(self) -> str:
        """Where `results` are, as in "at the posterior mode"."""
        names = {"given parameters": "given parameters", "maximum likelihood": "estimate"}
        return f"at the {names.get(self.method, 'posterior mode')}"

    @property
    def remarks(self) -> list[str]:
        """What the optimiser or the sampler's checks found."""
        if self.posterior is not None:
            return list(self.posterior.remarks)
        return list((self.results.mle_retvals or {}).get("remarks", []))

    @property
    def converged(self) -> bool | None:
        """None if nothing was estimated."""
        if self.posterior is not None:
            return self.posterior.converged
        return self.results.mle_retvals and bool(self.results.mle_retvals["converged"])

    @cached_property
    def data(self) -> pd.DataFrame:
        names = pd.Index(self.spec.observables, name="series")
        return self.dated(pd.DataFrame(self.model.endog, self.model._index, names))

    @staticmethod
    def dated(table: pd.DataFrame) -> pd.DataFrame:
        """Name the index of a table over time."""
        has_dates = isinstance(table.index, pd.PeriodIndex | pd.DatetimeIndex)
        return pd.DataFrame(table).rename_axis("date" if has_dates else "period")

    @property
    def observed(self) -> list[str]:
        """The observables that have data."""
        return list(self.data.columns[self.data.notna().any()])

    @property
    def variables(self) -> list[str]:
        """The variables whose responses and decompositions are drawn."""
        return self.choices.variables or self.observed[:_USUALLY_DRAWN]

    @property
    def tabulated(self) -> list[str]:
        """The variables whose responses and decompositions are saved."""
        return list(dict.fromkeys([*self.variables, *self.spec.observables]))

    def described(self, table: pd.DataFrame) -> pd.DataFrame:
        """Add the long names of a table's rows as its last column, if the model has any."""

        def long_name(name: str) -> str:
            kind, _, shock = name.partition(".")
            words = getattr(self.labels.get(shock if kind == "stderr" else name), "long_name", None)
            if not words or words in (name, shock):
                return ""
            if kind != "stderr" or not shock:
                return words
            return f"{words}: s.d.{' of measurement error' * (shock in self.spec.variables)}"

        names = [long_name(name) for name in table.index]
        return pd.DataFrame(table).assign(description=names) if any(names) else table

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The posterior's summary."""
        return self.posterior.summary(COVERAGE)

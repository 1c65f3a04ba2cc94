"""One run of a replication: its options, its page, its data and its estimation."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from dsge_ss import bayes
from dsge_ss._messages import counted, listing
from dsge_ss.bayes.store import Store
from dsge_ss.errors import DSGEWarning
from dsge_ss.models.base import LibraryModel
from dsge_ss.report.folder import describe_file
from dsge_ss.report.page import Page
from dsge_ss.report.subject import COVERAGE, Subject

# A mode this near the highest, in log posterior, may hold a fair share of the mass.
_NEAR = 10.0


def printed(table: str) -> pd.DataFrame:
    """Return one of the papers' tables, such as ``"slanicay_5"``."""
    return pd.read_csv(Path(__file__).with_name("printed") / f"{table}.csv", index_col=0)


@dataclass(frozen=True)
class Effort:
    """How much work a run does. With no `draws`, it stops at the posterior mode."""

    draws: int = 1000
    chains: int = 4
    warmup: int = 400
    max_depth: int = 10
    target_accept: float | None = None
    starts: int = 8
    maxiter: int = 5000
    replications: int = 1000
    particles: int = 5000
    reruns: int = 5


@dataclass(frozen=True)
class Paper:
    """`quick` is the effort that only shows that everything runs."""

    title: str
    source: str
    model: type[LibraryModel]
    run: Callable[[Study], None]
    effort: Effort = Effort()
    quick: Effort = Effort(draws=40, chains=2, warmup=40, max_depth=4, starts=1, replications=100)


@dataclass(frozen=True)
class Options:
    """What the user chose, other than the effort."""

    data: str | None = None
    download: bool = False
    seasonal: Literal["stl", "seats"] = "stl"
    seed: int = 0
    store: str | None = None
    jobs: int | None = None
    quiet: bool = False


@dataclass
class Estimate:
    """A posterior mode, the draws around it if there are any, and what was warned of."""

    mode: Any
    posterior: bayes.Posterior | None
    remarks: list[str]

    @cached_property
    def subject(self) -> Subject:
        return Subject(self.mode if self.posterior is None else self.posterior, 0)

    @property
    def point(self) -> str:
        return "posterior mode" if self.posterior is None else "posterior mean"

    @property
    def peaks(self) -> list[float]:
        """The log posteriors at which the searches ended, highest first and without repeats."""
        heights = sorted(self.mode.mle_retvals["start_values"], reverse=True)
        return [heights[0], *(low for high, low in pairwise(heights) if high - low > 0.01)]

    @cached_property
    def results(self) -> Any:
        """The model at its `point`, where the papers evaluate theirs."""
        if self.posterior is None:
            return self.mode
        return self.mode.model.smooth(self.posterior.draws.mean(), cov_type="none")

    @cached_property
    def table(self) -> pd.DataFrame:
        """Modes, any means, and 90% intervals: of highest density, or normal around the mode."""
        if self.posterior is None:
            bounds = self.mode.conf_int(1 - COVERAGE).set_axis(["lower", "upper"], axis=1)
            return pd.concat([self.mode.params.rename("mode"), bounds], axis=1)
        table = self.subject.summary[["mode", "mean", "hpd_lower", "hpd_upper"]]
        return table.rename(columns=lambda name: name.removeprefix("hpd_"))


@contextmanager
def _noting(remarks: list[str]) -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DSGEWarning)
        yield
    noted = [str(each.message) for each in caught if issubclass(each.category, DSGEWarning)]
    remarks += [text for text in dict.fromkeys(noted) if text not in remarks]


class Study:
    """What a paper's ``run`` works with. `say` reports progress."""

    def __init__(
        self,
        paper: Paper,
        page: Page,
        effort: Effort,
        options: Options,
        say: Callable[[str], None],
    ) -> None:
        self.paper, self.page, self.effort, self.options = paper, page, effort, options
        self.say, self.converged = say, True
        self.labels = dict(paper.model.specification()._definition.labels)
        self.data_remarks: list[str] = []
        self.sources: dict[str, str] = {}

    def build(self, recipe: Callable[..., pd.DataFrame]) -> pd.DataFrame:
        """Run a data recipe on the user's sources."""
        options = self.options
        with _noting(self.data_remarks):
            frame = recipe(options.data, download=options.download, seasonal=options.seasonal)
        self.sources |= frame.attrs["sources"]
        return frame

    @cached_property
    def data(self) -> pd.DataFrame:
        data = self.build(self.paper.model.data)
        missing = list(data.columns[data.isna().all()])
        answer = (
            f"{data.shape[1] - len(missing)} of the {data.shape[1]} series, {data.index[0]} to "
            f"{data.index[-1]}. They are public stand-ins for the authors' data."
        )
        if missing:
            answer += (
                f" Missing: {listing(missing, 30)}. What only these identify stays near its prior."
            )
        self.page.verdict("Which data?", answer, "warning" if missing else "good")
        for remark in self.data_remarks:
            warnings.warn(remark, DSGEWarning, stacklevel=1)
        return data

    @property
    def observed(self) -> list[str]:
        """The observables that have data."""
        return list(self.data.columns[self.data.notna().any()])

    def fit(self, model: LibraryModel, start: Any = None) -> Estimate:
        """Find the highest mode from several starts, or the one near `start`."""
        effort, remarks = self.effort, list[str]()
        starts = effort.starts if start is None else 1
        with _noting(remarks):
            mode = model.fit(start, maxiter=effort.maxiter, starts=starts, rng=self.options.seed)
        return Estimate(mode, None, remarks)

    def estimate(self, model: LibraryModel, name: str, about: str = "") -> Estimate:
        """Fit and sample, and give the verdict on convergence. `name` is the run's store."""
        effort, options = self.effort, self.options
        store = None if options.store is None or not effort.draws else Path(options.store, name)
        self.say(f"Seeking the posterior mode{about}")
        # A single start is from the stored mode, which spares a large model the search.
        estimate = self.fit(model, _stored_mode(store, model) if effort.starts == 1 else None)
        if effort.draws:
            self.say(f"Sampling the posterior{about}" + (f" into {store}" if store else ""))
            with _noting(remarks := list[str]()):
                posterior = bayes.sample(
                    estimate.mode,
                    effort.draws,
                    effort.chains,
                    rng=options.seed,
                    store=store,
                    warmup=effort.warmup,
                    max_depth=effort.max_depth,
                    target_accept=effort.target_accept,
                    n_jobs=options.jobs,
                    progress=False if options.quiet else None,
                )
            estimate = Estimate(estimate.mode, posterior, remarks)
        self._judge(estimate, f"Converged{about}?")
        return estimate

    def _judge(self, estimate: Estimate, question: str) -> None:
        converged = bool(estimate.subject.converged)
        self.converged &= converged
        if estimate.posterior is None:
            answer = (
                f"{'Yes, to a' if converged else 'No. The search stopped short of a'} posterior "
                f"mode, at a log posterior of {estimate.mode.log_posterior:.2f}. No chains were "
                "run; --draws adds them."
            )
        else:
            summary = estimate.subject.summary
            answer = (
                f"{'Yes' if converged else 'No'}. In {counted(self.effort.chains, 'chain')} of "
                f"{counted(self.effort.draws, 'draw')}, R-hat is at most "
                f"{summary['r_hat'].max():.3f} and the effective sample size at least "
                f"{summary['ess_bulk'].min():.0f}."
            )
        remarks = list(estimate.remarks)
        if len(peaks := estimate.peaks) > 1 and peaks[0] - peaks[1] < _NEAR:
            remarks.append(
                f"Another start ended at a log posterior only {peaks[0] - peaks[1]:.1f} lower, so "
                "there may be a second mode. Our results describe the surroundings of the highest."
            )
        status: Any = "bad" if not converged else "warning" if remarks else "good"
        self.page.verdict(question, " ".join([answer, *remarks]), status)

    def write(self, command: str | None = None) -> Path:
        """Write the page and its files; return the page's path."""
        given, inputs = Path(self.options.data or ".").expanduser(), []
        for origin in dict.fromkeys(self.sources.values()):
            path = given if given.is_file() else given / origin
            is_file = self.options.data is not None and path.name == origin and path.is_file()
            inputs.append(describe_file(path) if is_file else {"role": "data", "source": origin})
        settings = asdict(self.effort) | {"seasonal": self.options.seasonal}
        return self.page.write(
            self.options.seed, inputs, settings, command=command, converged=self.converged
        )


def _stored_mode(path: Path | None, model: LibraryModel) -> Any:
    if path is None or not (store := Store(path)).exists:
        return None
    store.read()
    return store.run.mode if store.run.parameters == list(model.param_names) else None

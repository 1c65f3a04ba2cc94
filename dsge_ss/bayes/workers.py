"""Running chains in short turns: here, in joblib's processes, or on a Dask cluster.

A turn takes a chain's state and returns the next, with the new draws. Only this process writes, so
workers need no shared disk, and a lost worker costs one turn.
"""

from __future__ import annotations

import copy
import json
import sys
import threading
import time
import warnings
from collections.abc import Generator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, closing
from importlib.util import find_spec
from numbers import Integral
from pickle import PicklingError
from typing import Any, Protocol

import joblib
import numpy as np

from dsge_ss.bayes.chain import Sampler, State
from dsge_ss.errors import ArgumentError, DSGEWarning, EstimationError
from dsge_ss.kernels.jit import one_blas_thread

_SHORTEST_TURN, _LONGEST_TURN = 0.15, 2.0
_MOST_ROWS = 5000
# Starting processes takes seconds, so by default they are used only for more work than this.
_SECONDS_WORTH_WORKERS = 8.0
_SECONDS_TO_JUDGE = 1.0
# Threads of one worker share a model, and the limit on BLAS.
_one_turn_at_a_time = threading.RLock()

Turn = tuple[State, np.ndarray]


class Sink(Protocol):
    """Where the draws go. `states` holds each chain's latest, or None before its start."""

    states: list[State | None]

    def commit(self, chain: int, state: State, rows: np.ndarray) -> None: ...


class Memory:
    """Keeps the draws in one array: chains by draws by columns."""

    def __init__(self, chains: int, draws: int, columns: int) -> None:
        self.states: list[State | None] = [None] * chains
        try:
            self.table = np.empty((chains, draws, columns))
        except (MemoryError, ValueError):
            raise ArgumentError(
                f"{chains} chains of {draws} draws do not fit in memory. Pass store= or thin=."
            ) from None

    def commit(self, chain: int, state: State, rows: np.ndarray) -> None:
        if len(rows):
            self.table[chain, state["kept"] - len(rows) : state["kept"]] = rows
        self.states[chain] = state


def take_turn(
    sampler: Sampler, seed: Sequence[int], chain: int, state: State | None, seconds: float
) -> Turn:
    """Advance a chain for about `seconds`. Where a turn ends has no effect on the draws."""
    rng = np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(chain,))))
    with _one_turn_at_a_time, one_blas_thread(), np.errstate(all="ignore"):
        deadline = time.monotonic() + seconds
        if state is None:
            state = sampler.start(rng) | {"kept": 0}
        else:
            # A cluster may run a turn twice, so what it was given stays as it was.
            state = copy.deepcopy(state)
            rng.bit_generator.state = json.loads(state["rng"])
        kept, count = bytearray(), 0
        room = min(sampler.draws - state["kept"], _MOST_ROWS)
        while count < room:
            if (rows := sampler.step(state, rng)) is not None:
                kept += rows.tobytes()
                count += 1 if rows.ndim == 1 else len(rows)
            if time.monotonic() > deadline:
                break
    state.update(kept=state["kept"] + count, rng=json.dumps(rng.bit_generator.state))
    return state, np.frombuffer(kept).reshape(count, -1) if count else np.empty((0, 0))


def check_workers(n_jobs: Any, client: Any) -> None:
    is_count = isinstance(n_jobs, Integral) and not isinstance(n_jobs, bool) and n_jobs != 0
    if not (n_jobs is None or is_count):
        raise ArgumentError(f"n_jobs must be a number of processes, or -1 for all; not {n_jobs!r}.")
    if client is not None and not (hasattr(client, "submit") and hasattr(client, "scheduler")):
        raise ArgumentError(f"client must be a dask.distributed.Client, not {client!r}.")
    if client is not None and n_jobs is not None:
        raise ArgumentError("Give n_jobs or client, not both.")


def _progress_bar(progress: bool | None, total: int, done: int, label: str) -> Any:
    in_notebook = "ipykernel" in sys.modules
    if in_notebook and find_spec("ipywidgets"):
        from tqdm.notebook import tqdm
    else:
        from tqdm import tqdm
    is_watched = in_notebook or getattr(sys.stderr, "isatty", bool)()
    return tqdm(
        total=total,
        initial=done,
        desc=label,
        disable=not (is_watched if progress is None else progress),
        bar_format="{l_bar}{bar}| {elapsed}<{remaining}{postfix}",
        smoothing=0.1,
    )


class Scheduler:
    """Gives turns to the chains that are furthest behind, until all have their draws."""

    def __init__(self, sampler: Sampler, seed: Sequence[int], sink: Sink) -> None:
        self._sampler, self._seed, self._sink = sampler, seed, sink
        self._total = sampler.work * len(sink.states)

    def run(self, n_jobs: int | None, client: Any, progress: bool | None, label: str) -> None:
        if not self._waiting():
            return
        with _progress_bar(progress, self._total, self._done(), label) as bar:
            turns = self._on_cluster(client) if client is not None else self._here(n_jobs)
            with closing(turns):
                for chain, (state, rows) in turns:
                    self._sink.commit(chain, state, rows)
                    is_warm = state["steps"] >= self._sampler.warmup
                    bar.set_postfix_str("" if is_warm else "warming up", refresh=False)
                    bar.update(self._done() - bar.n)

    def _progress(self, chain: int) -> int:
        state = self._sink.states[chain]
        return 0 if state is None else self._sampler.done(state)

    def _done(self) -> int:
        return sum(map(self._progress, range(len(self._sink.states))))

    def _waiting(self) -> list[int]:
        states, draws = self._sink.states, self._sampler.draws
        chains = [i for i, state in enumerate(states) if state is None or state["kept"] < draws]
        return sorted(chains, key=self._progress)

    def _task(self, chain: int, seconds: float) -> tuple[Any, ...]:
        return self._sampler, self._seed, chain, self._sink.states[chain], seconds

    def _here(self, n_jobs: int | None) -> Generator[tuple[int, Turn], None, None]:
        most = min(joblib.effective_n_jobs(n_jobs or -1), len(self._waiting()))
        began, first, left = time.monotonic(), self._done(), 0.0
        with ExitStack() as stack:
            pool = None
            while waiting := self._waiting():
                elapsed = time.monotonic() - began
                is_long = n_jobs is not None or (
                    elapsed > _SECONDS_TO_JUDGE and left > _SECONDS_WORTH_WORKERS
                )
                if pool is None and most > 1 and is_long:
                    pool = stack.enter_context(joblib.Parallel(most, batch_size=1, max_nbytes=None))
                # Turns shorten towards the end, so that the workers finish together.
                seconds = min(max(min(left / 4, elapsed), _SHORTEST_TURN), _LONGEST_TURN)
                if pool is None:
                    yield waiting[0], take_turn(*self._task(waiting[0], seconds / 2))
                else:
                    chains = waiting[:most]
                    tasks = [joblib.delayed(take_turn)(*self._task(i, seconds)) for i in chains]
                    if turns := _from_pool(pool, tasks, were_asked_for=n_jobs is not None):
                        yield from zip(chains, turns, strict=True)
                    else:
                        pool, most = None, 1
                done = self._done()
                left = (time.monotonic() - began) * (self._total - done) / max(done - first, 1)

    def _on_cluster(self, client: Any) -> Generator[tuple[int, Turn], None, None]:
        from distributed import KilledWorker, wait

        running: dict[Any, int] = {}
        began = time.monotonic()
        try:
            while waiting := self._waiting():
                seconds = min(max((time.monotonic() - began) / 4, _SHORTEST_TURN), _LONGEST_TURN)
                for chain in set(waiting) - set(running.values()):
                    task = _Task(self._task(chain, seconds))
                    running[client.submit(task, pure=False)] = chain
                for future in wait(list(running), return_when="FIRST_COMPLETED").done:
                    yield running.pop(future), future.result()
        except KilledWorker as error:
            raise EstimationError(
                "One chain's workers died again and again. With store=, the same call resumes."
            ) from error
        finally:
            for future in running:
                future.release()


def _from_pool(pool: joblib.Parallel, tasks: list[Any], were_asked_for: bool) -> list[Turn]:
    """Run the tasks. If workers that were our own idea fail, warn and return nothing."""
    try:
        return pool(tasks)
    except (BrokenExecutor, PicklingError) as error:
        message = f"A worker process died, or could not be sent the model. ({error})"
        if were_asked_for:
            advice = "With store=, the same call resumes; n_jobs=1 needs no workers."
            raise EstimationError(f"{message} {advice}") from error
        warnings.warn(f"{message} The run goes on in this process.", DSGEWarning, stacklevel=8)
        return []


class _Task:
    """A turn that Dask passes on whole, rather than searching its arguments for keys."""

    __name__ = "chain"

    def __init__(self, arguments: tuple[Any, ...]) -> None:
        self._arguments = arguments

    def __call__(self) -> Turn:
        return take_turn(*self._arguments)

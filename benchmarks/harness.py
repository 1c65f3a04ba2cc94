"""Timing, running Dynare, and printing a result beside its target."""

import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path

import pandas as pd

DYNARE = Path(os.environ.get("DYNARE_PATH", "/usr/lib/dynare/matlab"))


def cpu_seconds(function: Callable[[], object], calls: int = 1, batches: int = 7) -> float:
    """The least CPU time per call over several batches, after one call to warm up."""
    function()
    times = []
    for _ in range(batches):
        start = time.process_time()
        for _ in range(calls):
            function()
        times.append((time.process_time() - start) / calls)
    return min(times)


def has_dynare() -> bool:
    return bool(shutil.which("octave")) and DYNARE.is_dir()


def run_dynare(text: str, files: Mapping[str, str] | None = None) -> dict[str, float]:
    """Run a .mod file's `text` beside `files`; return what it prints as ``RESULT name number``."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in {"timed.mod": text, **(files or {})}.items():
            Path(folder, name).write_text(content, encoding="utf-8")
        command = ["octave", "-q", "--eval", f"addpath {DYNARE}; dynare timed nograph"]
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    found = re.findall(r"^RESULT (\S+) +(\S+)", run.stdout, re.MULTILINE)
    if not found:
        raise RuntimeError(f"Dynare gave no result:\n{run.stdout[-2000:]}\n{run.stderr[-2000:]}")
    return {name: float(number) for name, number in found}


def dynare_data(endog: pd.DataFrame) -> dict[str, str]:
    """The file that ``datafile=observed`` reads."""
    lines = [f"{name} = [{'; '.join(map(repr, endog[name].tolist()))}];" for name in endog]
    return {"observed.m": "\n".join(lines).replace("nan", "NaN")}


def dynare_loglike(text: str, endog: pd.DataFrame, options: str = "") -> dict[str, float]:
    """Dynare's least CPU ``seconds`` for one likelihood at the start, and its ``log_posterior``."""
    timing = f"""
        estimation(datafile=observed, mode_compute=0, mh_replic=0, plot_priors=0, nograph{options});
        verbatim;
        options_ = select_qz_criterium_value(options_);
        start = get_all_parameters(estim_params_, M_);
        limits = prior_bounds(bayestopt_, options_.prior_trunc);
        least = Inf;
        for batch = 1:15
            before = cputime;
            for call = 1:5
                value = dsge_likelihood(start, dataset_, dataset_info, options_, M_, ...
                    estim_params_, bayestopt_, limits, oo_);
            endfor
            least = min(least, (cputime - before) / 5);
        endfor
        printf('RESULT seconds %g\\nRESULT log_posterior %.12g\\n', least, -value);
        end;
    """
    return run_dynare(text + timing, dynare_data(endog))


def report(
    what: str,
    value: float,
    *,
    at_least: float | None = None,
    at_most: float | None = None,
    detail: str = "",
) -> None:
    """Print a measurement and whether it meets its target."""
    verdict = ""
    if at_least is not None:
        verdict = f"target >= {at_least:g}: {'met' if value >= at_least else 'MISSED'}"
    elif at_most is not None:
        verdict = f"target <= {at_most:g}: {'met' if value <= at_most else 'MISSED'}"
    print(f"{what:<60} {value:>10.4g}  {verdict:<24} {detail}".rstrip(), flush=True)

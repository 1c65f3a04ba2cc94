"""Models and results as text, numbers, lists and dicts: the state inside their pickles."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dsge_ss.specification import Specification
from dsge_ss.statespace.starts import Known

if TYPE_CHECKING:
    from dsge_ss.statespace.model import DSGE
    from dsge_ss.statespace.results import DSGEResults

_LIBRARY = "dsge_ss.models"


def plain(value: Any) -> Any:
    """Replace NumPy's arrays and scalars, at any depth, by Python's lists and numbers."""
    if isinstance(value, dict):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def index_state(index: pd.Index) -> dict[str, Any]:
    name = None if index.name is None else str(index.name)
    if isinstance(index, pd.PeriodIndex):
        return {
            "kind": "periods",
            "name": name,
            "first": str(index[0].start_time),
            "freq": index.freqstr,
        }
    if isinstance(index, pd.DatetimeIndex):
        zone = None if index.tz is None else str(index.tz)
        dates = [date.isoformat() for date in index.tz_localize(None)]
        return {"kind": "dates", "name": name, "dates": dates, "freq": index.freqstr, "zone": zone}
    return {"kind": "range", "name": name, "first": int(index[0]), "step": int(index.step)}


def restore_index(state: dict[str, Any], length: int) -> pd.Index:
    name = state["name"]
    if state["kind"] == "periods":
        first = pd.Period(state["first"], state["freq"])
        return pd.period_range(first, periods=length, name=name)
    if state["kind"] == "dates":
        dates = pd.DatetimeIndex(state["dates"]).tz_localize(state["zone"])
        return pd.DatetimeIndex(dates, freq=state["freq"], name=name)
    return pd.RangeIndex(
        state["first"], state["first"] + length * state["step"], state["step"], name=name
    )


def _start_state(start: str | Known) -> Any:
    return start if isinstance(start, str) else plain(start._asdict())


def _restore_start(state: Any) -> str | Known:
    if isinstance(state, str):
        return state
    return Known(**{name: np.array(numbers, dtype=float) for name, numbers in state.items()})


def _with_start(settings: dict[str, Any], convert: Callable[[Any], Any]) -> dict[str, Any]:
    return {k: convert(v) if k == "initialization" else v for k, v in settings.items()}


def model_state(model: DSGE) -> dict[str, Any]:
    cls = type(model)
    return {
        # Our classes go by their public names; a user's subclass must be importable, as ever.
        "class": cls.__name__ if cls.__module__.startswith("dsge_ss.") else cls,
        "attributes": model._subclass_attributes(),
        "specification": model.spec._state(),
        "data": model.endog.tolist(),
        "index": index_state(model.data.orig_endog.index),
        "initialization": _start_state(model._likelihood.initialization),
        "loglikelihood_burn": int(model.loglikelihood_burn),
        "trend_offset": model.trend_offset,
        "for_other_data": _with_start(model._for_other_data, _start_state),
    }


def restore_model(state: dict[str, Any], base: type[DSGE]) -> DSGE:
    cls = state["class"]
    if isinstance(cls, str):
        cls = base if cls == base.__name__ else getattr(import_module(_LIBRARY), cls)
    spec = Specification._restore(state["specification"])
    index = restore_index(state["index"], len(state["data"]))
    model = cls._assemble(
        state["attributes"],
        pd.DataFrame(state["data"], index, list(spec.observables)),
        spec=spec,
        initialization=_restore_start(state["initialization"]),
        loglikelihood_burn=state["loglikelihood_burn"],
        trend_offset=state["trend_offset"],
    )
    model._for_other_data = _with_start(state.get("for_other_data", {}), _restore_start)
    return model


def results_state(results: DSGEResults) -> dict[str, Any]:
    """Filtered and smoothed arrays are not stored: loading computes them again."""
    model = model_state(results.model)
    model["initialization"] = _start_state(results._start)
    model["loglikelihood_burn"] = results._burn
    if results._is_stripped:
        model["data"] = np.full(results.model.endog.shape, np.nan).tolist()
    return {
        "model": model,
        "params": plain(results.params),
        "fixed": plain(results._fixed_params or {}),
        "is_smoothed": results.smoother_results is not None,
        "cov_type": results.cov_type,
        "cov_description": results.cov_kwds.get("description", ""),
        "cov": plain(results.cov_params_default),
        "retvals": plain(_numbers_and_text(results.mle_retvals)),
        "settings": plain(results.mle_settings),
        "statistics": plain(results._statistics) if results._is_stripped else None,
    }


def _numbers_and_text(retvals: dict[str, Any] | None) -> dict[str, Any] | None:
    kinds = (str, int, float, list, np.ndarray, np.generic)
    return retvals and {key: value for key, value in retvals.items() if isinstance(value, kinds)}


def restore_results(state: dict[str, Any], base: type[DSGE]) -> Any:
    model = restore_model(state["model"], base)
    k = len(state["params"])
    covariance = {
        "custom_cov_type": state["cov_type"],
        "custom_cov_params": np.array(state["cov"], dtype=float).reshape(k, k),
        "custom_description": state["cov_description"],
    }
    run = model.smooth if state["is_smoothed"] else model.filter
    with model.fix_params(state["fixed"]):
        wrapped = run(state["params"], includes_fixed=True, cov_type="custom", cov_kwds=covariance)
    results = wrapped._results
    results.mle_retvals, results.mle_settings = state["retvals"], state["settings"]
    if state["statistics"] is not None:
        results._statistics = state["statistics"]
        results.remove_data()
    return wrapped

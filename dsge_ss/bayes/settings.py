"""Checking the options of `sample`, and choosing those that were left out."""

from __future__ import annotations

import json
from typing import Any

from dsge_ss._arguments import finite_number, one_of, whole_number
from dsge_ss._messages import listing
from dsge_ss.errors import ArgumentError
from dsge_ss.statespace.storage import plain

_CHAIN = {"warmup": None, "drop": None, "thin": 1, "target_accept": None}
_OPTIONS: dict[str, dict[str, Any]] = {
    "nuts": _CHAIN | {"target_accept": 0.85, "max_depth": 10},
    "mh": _CHAIN | {"scale": None, "proposal": "hessian"},
    "smc": {"ess_share": 0.6},
}
_MOST_CHAINS, _MOST_DEPTH = 1000, 15


def _share(value: Any, name: str, may_be_zero: bool = False) -> float:
    share = finite_number(value, name)
    if not (0 < share < 1 or (may_be_zero and share == 0)):
        raise ArgumentError(f"{name} must lie between 0 and 1, not {value!r}.")
    return share


def probability(prob: Any) -> float:
    return _share(prob, "prob")


def _likelihood_settings(likelihood: Any, method: str) -> dict[str, Any] | None:
    if likelihood is None:
        return None
    if method != "mh":
        raise ArgumentError(
            f"method={method!r} needs the likelihood's gradient, which an estimate of the "
            "likelihood does not have. Use method='mh'."
        )
    if not callable(likelihood):
        raise ArgumentError("likelihood must be callable as likelihood(model, params, rng).")
    try:
        return dict(json.loads(json.dumps(plain(dict(getattr(likelihood, "settings", {}))))))
    except (TypeError, ValueError):
        raise ArgumentError("likelihood.settings must be a dict that JSON can hold.") from None


def resolve(
    method: Any, draws: Any, chains: Any, likelihood: Any, size: int, given: dict[str, Any]
) -> dict[str, Any]:
    """Return the settings for `size` parameters. Options that are None were left out."""
    method = ("nuts" if likelihood is None else "mh") if method is None else method
    defaults = _OPTIONS[one_of(method, "method", _OPTIONS)]
    given = {name: value for name, value in given.items() if value is not None}
    if foreign := [name for name in given if name not in defaults]:
        owners = [repr(other) for other in _OPTIONS if foreign[0] in _OPTIONS[other]]
        raise ArgumentError(
            f"method={method!r} takes no {listing(foreign)}; "
            f"{foreign[0]} is for method={' or '.join(owners)}."
        )
    if draws is None:
        walk = max(10_000, 2500 * size) if likelihood is None else 5000
        draws = walk if method == "mh" else 1000
    settings = {
        "method": method,
        "draws": whole_number(draws, "draws", max(20, 2 * size + 4) if method == "smc" else 1),
        "chains": whole_number(chains, "chains"),
        "likelihood": _likelihood_settings(likelihood, method),
        **defaults,
        **given,
    }
    if settings["chains"] > _MOST_CHAINS:
        raise ArgumentError(f"chains must be at most {_MOST_CHAINS}, not {chains}.")
    for name in given.keys() & {"target_accept", "ess_share"}:
        settings[name] = _share(given[name], name)
    if method == "nuts":
        settings["max_depth"] = whole_number(settings["max_depth"], "max_depth")
        if settings["max_depth"] > _MOST_DEPTH:
            raise ArgumentError(f"max_depth must be at most {_MOST_DEPTH}.")
    if method == "mh":
        one_of(settings["proposal"], "proposal", ("hessian", "diagonal"))
    if "scale" in given:
        settings["scale"] = finite_number(given["scale"], "scale")
        if settings["scale"] <= 0:
            raise ArgumentError(f"scale must be positive, not {given['scale']!r}.")
        if "target_accept" in given:
            raise ArgumentError("A fixed scale is not tuned, so it takes no target_accept.")
    if method != "smc":
        settings["thin"] = whole_number(settings["thin"], "thin")
        settings["warmup"] = _warmup(settings, settings.pop("drop"), size)
    return settings


def _warmup(settings: dict[str, Any], drop: Any, size: int) -> int:
    steps = settings["draws"] * settings["thin"]
    if settings["warmup"] is not None:
        if drop is not None:
            raise ArgumentError("warmup and drop both set the length of the warm-up; give one.")
        return whole_number(settings["warmup"], "warmup", 0)
    if drop is not None:
        share = _share(drop, "drop", may_be_zero=True)
        return round(steps * share / (1 - share))
    if settings["method"] == "nuts":
        return min(max(steps // 2, 150), 400)
    least = 100 if settings["likelihood"] is not None else 300 + 100 * size
    return min(max(steps // 3, least), 5000 + 100 * size**2)

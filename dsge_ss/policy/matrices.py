"""Optimal policy from the bare matrices of Dennis's structural form."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from dsge_ss._arguments import finite_number, name_list, one_of
from dsge_ss.errors import ArgumentError
from dsge_ss.policy.regimes import commitment, discretion
from dsge_ss.specification import Specification


def from_matrices(
    A0: Any,
    A1: Any,
    A2: Any,
    A3: Any,
    A4: Any,
    A5: Any,
    W: Any,
    Q: Any,
    discount: float,
    *,
    regime: str = "commitment",
    variables: Sequence[str] | str | None = None,
    instruments: Sequence[str] | str | None = None,
    shocks: Sequence[str] | str | None = None,
) -> Specification:
    """Return the model in which a planner minimises ``E sum discount^t (z'W z + x'Q x)``.

    The constraints are ``A0 z = A1 z(-1) + A2 E z(+1) + A3 x + A4 E x(+1) + A5 v``: equations
    (33) and (34) of Remo and Vašíček. The variables ``MULT_i`` are twice the multipliers of their
    system (35). The shocks v have unit variance until ``with_params`` says otherwise.

    Parameters
    ----------
    A0, A1, A2 : array, n by n
    A3, A4 : array, n by p
    A5 : array, n by s
    W : array, n by n
    Q : array, p by p
        None stands for zeros, except for A0, A3 and A5. A vector is a single column.
    discount : float
    regime : {"commitment", "discretion"}
    variables, instruments, shocks : list of str, optional
        The names of z, x and v: by default the columns of A0, A3 and A5 if they are DataFrames,
        and else ``z1``, ``x1``, ``v1`` and so on.

    Returns
    -------
    Specification
    """
    one_of(regime, "regime", ("commitment", "discretion"))
    n = len(_matrix(A0, "A0"))
    z = _names(variables, A0, "A0", "z")
    x = _names(instruments, A3, "A3", "x")
    v = _names(shocks, A5, "A5", "v")
    current = _matrix(A0, "A0", (n, n), z)
    terms = [
        (_matrix(A1, "A1", (n, n), z), [f"{name}(-1)" for name in z]),
        (_matrix(A2, "A2", (n, n), z), [f"{name}(+1)" for name in z]),
        (_matrix(A3, "A3", (n, len(x)), x), x),
        (_matrix(A4, "A4", (n, len(x)), x), [f"{name}(+1)" for name in x]),
        (_matrix(A5, "A5", (n, len(v)), v), v),
    ]
    right, dated = np.hstack([m for m, _ in terms]), [name for _, each in terms for name in each]
    equations = [f"{_sum(a, z)} = {_sum(b, dated)}" for a, b in zip(current, right, strict=True)]
    loss = []
    for given, label, names in ((W, "W", z), (Q, "Q", x)):
        weights = _matrix(given, label, (len(names), len(names)), names)
        if not np.allclose(weights, weights.T, rtol=1e-10, atol=1e-14):
            raise ArgumentError(f"{label} must be symmetric.")
        loss.append(_sum(weights.ravel(), [f"{a}*{b}" for a in names for b in names]))
    spec = Specification(equations, [*z, *x], dict.fromkeys(v, 1.0))
    planned = commitment if regime == "commitment" else discretion
    return planned(spec, " + ".join(loss), x, finite_number(discount, "discount"))


def _matrix(
    given: Any, label: str, shape: tuple[int, int] | None = None, columns: Sequence[str] = ()
) -> np.ndarray:
    if given is None and shape is not None:
        return np.zeros(shape)
    if isinstance(given, pd.DataFrame) and set(given.columns) == set(columns):
        is_weight = label in ("W", "Q") and set(given.index) == set(columns)
        given = given.loc[list(columns) if is_weight else slice(None), list(columns)]
    try:
        matrix = np.array(np.nan if np.iscomplexobj(given) else given, dtype=float)
    except (TypeError, ValueError):
        matrix = np.array(np.nan)
    if matrix.ndim > 2 or not matrix.size or not np.isfinite(matrix).all():
        raise ArgumentError(f"{label} must be a matrix of finite numbers.")
    matrix = matrix.reshape(-1, 1) if matrix.ndim < 2 else matrix
    if shape is not None and matrix.shape != shape:
        raise ArgumentError(f"{label} must have shape {shape}; got {matrix.shape}.")
    return matrix


def _names(given: Sequence[str] | str | None, matrix: Any, label: str, stem: str) -> list[str]:
    count = _matrix(matrix, label).shape[1]
    if given is None and isinstance(matrix, pd.DataFrame) and isinstance(matrix.columns[0], str):
        given = list(matrix.columns)
    names = [f"{stem}{i + 1}" for i in range(count)] if given is None else name_list(given)
    if len(names) != count:
        raise ArgumentError(f"{label} has {count} columns, but {len(names)} names were given.")
    return names


def _sum(coefficients: np.ndarray, terms: Sequence[str]) -> str:
    parts = [
        f"{'-' if c < 0 else '+'} {'' if abs(c) == 1 else f'{abs(c)!r}*'}{term}"
        for c, term in zip(coefficients.tolist(), terms, strict=True)
        if c
    ]
    return " ".join(parts).removeprefix("+ ") or "0"

"""MATLAB's arithmetic, indexing and functions on two-dimensional arrays."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from dsge_ss._messages import listing
from dsge_ss.data import limits
from dsge_ss.data.workspace import Value
from dsge_ss.errors import DataError

# fmt: off
_OPERATORS: dict[str, Any] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power,
    "<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal,
    "==": np.equal, "~=": np.not_equal, "&": np.logical_and, "|": np.logical_or,
}
# fmt: on
_FILLS = {"NaN": np.nan, "nan": np.nan, "NA": np.nan, "Inf": np.inf, "inf": np.inf}
_FILLS |= {"ones": 1.0, "zeros": 0.0, "pi": np.pi}


def _along(array: np.ndarray) -> int:
    return 1 if array.shape[0] == 1 else 0


def _demean(array: np.ndarray) -> np.ndarray:
    """Dynare's function, which passes over missing values."""
    observed = (~np.isnan(array)).sum(axis=_along(array), keepdims=True)
    return array - np.nansum(array, axis=_along(array), keepdims=True) / observed


_FUNCTIONS: dict[str, Callable[[np.ndarray], Any]] = {
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "transpose": np.transpose,
    "cumsum": lambda x: np.cumsum(x, axis=_along(x)),
    "diff": lambda x: np.diff(x, axis=_along(x)),
    "mean": lambda x: x.mean(axis=_along(x), keepdims=True),
    "demean": _demean,
    "length": lambda x: float(max(x.shape)),
    "numel": lambda x: float(x.size),
}
KNOWN = {*_FILLS, *_FUNCTIONS, "dates", "size"}


def numeric(value: Value) -> np.ndarray:
    if isinstance(value, list):
        raise DataError("text stands where numbers are needed.")
    if value.dtype.kind == "c":
        raise DataError("complex numbers stand where real ones are needed.")
    return value


def scalar(value: Value) -> float:
    if numeric(value).size != 1:
        raise DataError(f"one number is needed, not {_shape(numeric(value))}.")
    return float(numeric(value).item())


def _shape(array: np.ndarray) -> str:
    return f"{array.shape[0]} by {array.shape[1]}"


def operate(symbol: str, left: Value, right: Value) -> np.ndarray:
    a, b = numeric(left).astype(float), numeric(right).astype(float)
    elementwise = {"*": 1 in (a.size, b.size), "/": b.size == 1, "^": a.size == b.size == 1}
    if not elementwise.get(symbol, True):
        raise DataError(f"matrix algebra is not read; '.{symbol}' works element by element.")
    if any(m != n and 1 not in (m, n) for m, n in zip(a.shape, b.shape, strict=True)):
        raise DataError(f"'{symbol}' cannot combine {_shape(a)} with {_shape(b)}.")
    limits.check_cells(math.prod(np.broadcast_shapes(a.shape, b.shape)))
    if symbol.endswith("^") and ((a < 0) & (b % 1 > 0)).any():
        raise DataError("a fractional power of a negative number is not real.")
    return _OPERATORS[symbol.lstrip(".")](a, b)


def call(name: str, arguments: Sequence[Value]) -> Value:
    if name in _FILLS and len(arguments) in (0, 2):
        shape = [scalar(argument) for argument in arguments] or [1, 1]
        if not all(size >= 0 and size % 1 == 0 for size in shape):
            raise DataError(f"the sizes in {name}() must be whole numbers.")
        limits.check_cells(max(*shape, shape[0] * shape[1]))
        return np.full([int(size) for size in shape], _FILLS[name])
    if name == "dates" and len(arguments) == 1 and isinstance(arguments[0], list):
        return arguments[0]
    if name == "size" and len(arguments) == 2 and scalar(arguments[1]) in (1, 2):
        return np.full((1, 1), float(numeric(arguments[0]).shape[int(scalar(arguments[1])) - 1]))
    if name not in _FUNCTIONS or len(arguments) != 1:
        raise DataError(
            f"'{name}' is neither a variable assigned above nor one of these functions with one "
            f"argument: {listing(_FUNCTIONS)}."
        )
    array = numeric(arguments[0]).astype(float)
    if not array.size:
        raise DataError(f"the argument of {name}() is empty.")
    if name in ("log", "log10", "sqrt") and (array < 0).any():
        raise DataError(f"the {name} of a negative number is not real.")
    return np.atleast_2d(_FUNCTIONS[name](array))


def pick(array: np.ndarray, subscripts: Sequence[Value | None]) -> np.ndarray:
    """Index as MATLAB does. None is a bare colon."""
    if len(subscripts) == 2:
        rows, columns = map(_positions, subscripts, array.shape)
        limits.check_cells(rows.size * columns.size)
        return array[np.ix_(rows, columns)]
    if len(subscripts) != 1 or (subscripts[0] is not None and 1 not in array.shape):
        raise DataError("a vector takes one subscript, and a matrix two.")
    picked = array.ravel(order="F")[_positions(subscripts[0], array.size)]
    return picked[None, :] if array.shape[0] == 1 and subscripts[0] is not None else picked[:, None]


def _positions(subscript: Value | None, size: int) -> np.ndarray:
    if subscript is None:
        return np.arange(size)
    array = numeric(subscript)
    if min(array.shape) > 1:
        raise DataError("a subscript must be a vector.")
    positions = np.flatnonzero(array) + 1 if array.dtype == bool else array.ravel()
    if not ((positions >= 1) & (positions <= size) & (positions % 1 == 0)).all():
        raise DataError(f"a subscript is not a whole number from 1 to {size}.")
    return positions.astype(int) - 1


def join(parts: Sequence[np.ndarray], axis: int) -> np.ndarray:
    """Concatenate side by side (axis 1) or one above another (axis 0)."""
    filled = [part for part in parts if part.size]
    limits.check_cells(sum(part.size for part in filled))
    for part in filled:
        check_fit(filled[0], part, axis)
    return np.concatenate(filled, axis=axis) if filled else np.empty((0, 0))


def check_fit(first: np.ndarray, part: np.ndarray, axis: int) -> None:
    if first.shape[1 - axis] != part.shape[1 - axis]:
        raise DataError(
            f"the parts of a matrix do not fit: {_shape(part)} follows {_shape(first)}."
        )

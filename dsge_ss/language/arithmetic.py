"""Real arithmetic as MATLAB does it: overflow gives infinity, a complex result NaN."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable

from dsge_ss.language.expressions import Call, Expression, Name, Number, Product, Sum


def divide(numerator: float, denominator: float) -> float:
    if denominator == 0:
        return numerator * math.copysign(math.inf, denominator)
    return numerator / denominator


def _power(base: float, exponent: float) -> float:
    if base == 0 and exponent < 0:
        return math.inf
    try:
        return math.pow(base, exponent)
    except OverflowError:
        return -math.inf if base < 0 and exponent % 2 == 1 else math.inf


def _logarithm(function: Callable[[float], float]) -> Callable[[float], float]:
    return lambda x: -math.inf if x == 0 else function(x)


def _normcdf(x: float, mean: float = 0.0, std: float = 1.0) -> float:
    return math.erfc((mean - x) / (std * math.sqrt(2))) / 2


def _normpdf(x: float, mean: float = 0.0, std: float = 1.0) -> float:
    score = (x - mean) / std
    return math.exp(-score * score / 2) / (std * math.sqrt(2 * math.pi))


def _norminv(share: float, mean: float = 0.0, std: float = 1.0) -> float:
    from statistics import NormalDist

    return NormalDist(mean, std).inv_cdf(share)


_PLAIN = "exp expm1 log1p sqrt cbrt erf erfc gamma floor ceil trunc"
_TRIGONOMETRIC = "sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh"
SCALAR_FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in f"{_PLAIN} {_TRIGONOMETRIC}".split()},
    **dict.fromkeys(("log", "ln"), _logarithm(math.log)),
    **dict.fromkeys(("lgamma", "gammaln"), math.lgamma),
    **dict.fromkeys(("^", "power"), _power),
    **dict.fromkeys(("real", "double"), float),
    "log10": _logarithm(math.log10),
    "log2": _logarithm(math.log2),
    "abs": abs,
    "sign": lambda x: math.copysign(1, x) if x else 0.0,
    "fix": math.trunc,
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "mod": lambda x, y: x % y if y else x,
    "rem": math.fmod,
    "inv": lambda x: divide(1, x),
    "min": lambda x, y: min(x, y),
    "max": lambda x, y: max(x, y),
    "normcdf": _normcdf,
    "normpdf": _normpdf,
    "norminv": _norminv,
    "logncdf": lambda x, mean=0.0, std=1.0: _normcdf(math.log(x), mean, std),
    "lognpdf": lambda x, mean=0.0, std=1.0: _normpdf(math.log(x), mean, std) / x,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
# These overflow with the sign of their argument.
_SIGNED = ("sinh", "gamma", "floor", "ceil", "trunc", "fix", "round")


def apply(function: str, *arguments: float) -> float:
    """Call one of `SCALAR_FUNCTIONS`. A wrong number of arguments is a TypeError."""
    try:
        value = float(SCALAR_FUNCTIONS[function](*arguments))
    except OverflowError:
        return math.copysign(math.inf, arguments[0]) if function in _SIGNED else math.inf
    except (ValueError, ZeroDivisionError):
        return math.nan
    return math.nan if any(map(math.isnan, arguments)) else value


def evaluate(expression: Expression, value_of: Callable[[str], float]) -> float:
    """Evaluate an expression with every variable constant over time."""
    match expression:
        case Number(value):
            return value
        case Name(name):
            return value_of(name)
        case Sum(added, subtracted):
            total = sum([evaluate(term, value_of) for term in added], 0.0)
            return total - sum([evaluate(term, value_of) for term in subtracted])
        case Product(factors, divisors):
            product = math.prod([evaluate(factor, value_of) for factor in factors], start=1.0)
            return divide(product, math.prod([evaluate(each, value_of) for each in divisors]))
        case Call(function, arguments):
            return apply(function, *[evaluate(argument, value_of) for argument in arguments])
    return evaluate(expression.argument, value_of)

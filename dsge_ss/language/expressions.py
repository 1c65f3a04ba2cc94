"""The syntax tree of a model expression.

Sums and products hold all their operands, so the depth of a tree is the nesting that its
author wrote, which the parser limits. Code may therefore recurse over it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

# Function name to number of arguments. The parser rewrites every other spelling to these.
FUNCTIONS = {
    **dict.fromkeys(("exp", "log", "log10", "sqrt", "cbrt", "abs", "sign", "erf", "erfc"), 1),
    **dict.fromkeys(("sin", "cos", "tan", "asin", "acos", "atan"), 1),
    **dict.fromkeys(("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"), 1),
    **dict.fromkeys(("normcdf", "normpdf"), 1),
    **dict.fromkeys(("min", "max"), 2),
}
# Infix operators, held as calls with two arguments.
OPERATORS = ("^", "<", "<=", ">", ">=", "==", "!=")


@dataclass(frozen=True, slots=True)
class Number:
    value: float


@dataclass(frozen=True, slots=True)
class Name:
    """A variable, shock, parameter or local, `shift` periods ahead."""

    name: str
    shift: int = 0


@dataclass(frozen=True, slots=True)
class Sum:
    """``sum(added) - sum(subtracted)``; with nothing added, a negation."""

    added: tuple[Expression, ...]
    subtracted: tuple[Expression, ...] = ()


@dataclass(frozen=True, slots=True)
class Product:
    """``prod(factors) / prod(divisors)``."""

    factors: tuple[Expression, ...]
    divisors: tuple[Expression, ...] = ()


@dataclass(frozen=True, slots=True)
class Call:
    """One of `FUNCTIONS` or `OPERATORS` applied to its arguments."""

    function: str
    arguments: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class SteadyState:
    """``STEADY_STATE(argument)``."""

    argument: Expression


@dataclass(frozen=True, slots=True)
class Expectation:
    """``EXPECTATION(shift)(argument)``: the expectation formed `shift` periods ahead."""

    shift: int
    argument: Expression


Expression = Number | Name | Sum | Product | Call | SteadyState | Expectation


def children(expression: Expression) -> tuple[Expression, ...]:
    match expression:
        case Sum(first, second) | Product(first, second):
            return first + second
        case Call(_, arguments):
            return arguments
        case SteadyState(argument) | Expectation(_, argument):
            return (argument,)
    return ()


def names(expression: Expression) -> Iterator[Name]:
    """Yield every occurrence of a name, left to right."""
    pending = [expression]
    while pending:
        node = pending.pop()
        if isinstance(node, Name):
            yield node
        else:
            pending.extend(reversed(children(node)))


def substitute(expression: Expression, replace: Callable[[Name], Expression]) -> Expression:
    """Return a copy in which each name is `replace(name)`."""

    def each(operands: tuple[Expression, ...]) -> tuple[Expression, ...]:
        return tuple(substitute(operand, replace) for operand in operands)

    match expression:
        case Name():
            return replace(expression)
        case Sum(added, subtracted):
            return Sum(each(added), each(subtracted))
        case Product(factors, divisors):
            return Product(each(factors), each(divisors))
        case Call(function, arguments):
            return Call(function, each(arguments))
        case SteadyState(argument):
            return SteadyState(substitute(argument, replace))
        case Expectation(shift, argument):
            return Expectation(shift, substitute(argument, replace))
    return expression

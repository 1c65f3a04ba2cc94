"""Timing and trend conventions, rewritten into plain equations as Dynare does."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass

from dsge_ss.language.definition import Equation
from dsge_ss.language.expressions import (
    Call,
    Expectation,
    Expression,
    Name,
    Number,
    Product,
    SteadyState,
    Sum,
)

MAX_REWRITTEN_NODES = 100_000
_MAX_DEPTH = 160


class TooLarge(Exception):
    """A rewrite grew past its limit; the caller knows the line."""


@dataclass(frozen=True)
class Trend:
    """A growth factor or a deflator; in logs it adds, otherwise it multiplies."""

    expression: Expression
    in_logs: bool


class Rewriter:
    """Copies expressions. Shifted copies share one budget: nested, they grow exponentially."""

    def __init__(
        self, local_values: Mapping[str, Expression], parameters: Container[str] = ()
    ) -> None:
        self._locals = local_values
        self._parameters = parameters
        self._budget = MAX_REWRITTEN_NODES
        self._depth = 0
        self._repeating = 0

    def copy(
        self,
        expression: Expression,
        replace: Callable[[Name], Expression],
        shift: int | None = None,
    ) -> Expression:
        """Replace names. A `shift` also moves expectations, and leaves steady states alone."""
        self._budget -= self._repeating > 0
        if self._budget < 0 or self._depth > _MAX_DEPTH:
            raise TooLarge(
                "Writing out diff, adl, trends and deflators makes the equations too deep, or "
                f"larger than the limit of {MAX_REWRITTEN_NODES:,} terms."
            )
        self._depth += 1
        result = expression
        match expression:
            case Name():
                result = replace(expression)
            case Sum(first, second) | Product(first, second):
                copies = [self.copy(operand, replace, shift) for operand in first + second]
                result = type(expression)(tuple(copies[: len(first)]), tuple(copies[len(first) :]))
            case Call(function, arguments):
                result = Call(function, tuple([self.copy(a, replace, shift) for a in arguments]))
            case SteadyState(argument) if shift is None:
                result = SteadyState(self.copy(argument, replace))
            case Expectation(formed, argument):
                result = Expectation(formed + (shift or 0), self.copy(argument, replace, shift))
        self._depth -= 1
        return result

    def shifted(self, expression: Expression, shift: int) -> Expression:
        def move(name: Name) -> Expression:
            if shift == 0 or name.name in self._parameters:
                return name
            if name.name in self._locals:
                return self.shifted(self._locals[name.name], shift)
            return Name(name.name, name.shift + shift)

        self._repeating += 1
        result = self.copy(expression, move, shift)
        self._repeating -= 1
        return result

    def end_of_period(self, expression: Expression, predetermined: Container[str]) -> Expression:
        def lag(name: Name) -> Expression:
            return Name(name.name, name.shift - 1) if name.name in predetermined else name

        return self.copy(expression, lag, 0)

    def detrended(
        self,
        expression: Expression,
        trends: Mapping[str, Trend],
        deflators: Mapping[str, Trend],
        log_levels: Mapping[str, float] | None = None,
    ) -> Expression:
        """Write each variable as its stationary part and its deflator.

        Today's trends are 1, unless `log_levels` says otherwise.
        """

        def replace(name: Name) -> Expression:
            if name.name in deflators:
                trend = deflators[name.name]
                level = self.copy(self.shifted(trend.expression, name.shift), replace)
                return Sum((name, level)) if trend.in_logs else Product((name, level))
            if name.name not in trends:
                return name
            trend = trends[name.name]
            log_level = log_levels[name.name] if log_levels else 0.0
            today = Number(log_level if trend.in_logs else math.exp(log_level))
            periods = range(1, name.shift + 1) if name.shift > 0 else range(name.shift + 1, 1)
            growth = tuple(self.copy(self.shifted(trend.expression, t), replace) for t in periods)
            combine = Sum if trend.in_logs else Product
            if name.shift > 0:
                return combine((today, *growth))
            return combine((today,), growth) if growth else today

        return self.copy(expression, replace)


def with_static_form(dynamic: Equation, static: Equation) -> Equation:
    """Merge a [dynamic] equation with the [static] one that replaces it in the steady state.

    The added terms are constants, which cancel the equation's own steady state and leave
    the static equation in its place.
    """
    own = SteadyState(Sum((dynamic.left,), (dynamic.right,)))
    other = SteadyState(Sum((static.left,), (static.right,)))
    tags = {key: value for key, value in dynamic.tags.items() if key != "dynamic"}
    return Equation(dynamic.left, Sum((dynamic.right, own), (other,)), tags, dynamic.location)

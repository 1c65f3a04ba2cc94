"""Turn syntax trees into nodes of the graph."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import reduce

from dsge_ss.errors import ModelError
from dsge_ss.kernels import tape as op
from dsge_ss.language import expressions as syntax
from dsge_ss.language.definition import Definition
from dsge_ss.symbolic.derivatives import normal_density, sign
from dsge_ss.symbolic.graph import MOVING, ONE, ZERO, Graph, Leaf

# Solving uses dense matrices of this many rows and up to four times as many columns.
_MOST_VARIABLES = 5000


class Lowering:
    """Lowers the expressions of one model, with its locals written out."""

    def __init__(self, graph: Graph, definition: Definition) -> None:
        self.graph = graph
        self.definition = definition
        # Variables added to the declared ones, each with the node that it equals.
        self.auxiliaries: dict[str, int] = {}
        self._auxiliary_for: dict[int, str] = {}
        self._shocks = set(definition.shocks)
        self._resting: dict[str, int] = {}
        self._check_size()
        self.meanings = {n: graph.leaf(Leaf("parameter", n)) for n in definition.parameters}
        for name in definition.variables:
            node = graph.leaf(Leaf("variable", name))
            self.meanings[name] = graph.apply(op.EXP, node) if definition.loglinear else node
        for name in definition.shocks:
            level = graph.constant(definition.initial_values.get(name, 0.0))
            self.meanings[name] = graph.add(level, graph.leaf(Leaf("shock", name)))
        for local in definition.locals:
            self.meanings[local.name] = self.lower(local.value)

    def _check_size(self) -> None:
        if len(self.definition.variables) + len(self.auxiliaries) > _MOST_VARIABLES:
            raise ModelError(
                f"The model is too large: the limit is {_MOST_VARIABLES:,} variables, counting "
                "one more for each period of a lead or lag beyond the first."
            )

    def auxiliary(self, node: int, hint: str, shift: int = 0) -> int:
        """Return, at `shift`, a new variable that equals `node`.

        Its name, made from `hint`, cannot be one of the user's.
        """
        if node not in self._auxiliary_for:
            self._check_size()
            name = hint if hint not in self.auxiliaries else f"{hint}#{len(self.auxiliaries)}"
            self._resting[name] = self.at_rest([node])[0]
            self._auxiliary_for[node] = name
            self.auxiliaries[name] = node
        return self.graph.leaf(Leaf("variable", self._auxiliary_for[node], shift))

    def at_rest(self, roots: Iterable[int]) -> list[int]:
        """Return `roots` in the steady state, in terms of the declared variables alone."""

        def resting(leaf: Leaf) -> int:
            if leaf.kind == "shock":
                return ZERO
            if leaf.name in self._resting:
                return self._resting[leaf.name]
            return self.graph.leaf(Leaf("steady", leaf.name))

        return self.graph.rewrite(list(roots), MOVING, resting)

    def lower(self, expression: syntax.Expression, scope: Mapping[str, int] | None = None) -> int:
        """Return the node of `expression`; a `scope` replaces the names' usual meanings."""
        graph = self.graph
        meanings = self.meanings if scope is None else scope

        def each(operands: tuple[syntax.Expression, ...]) -> list[int]:
            return [self.lower(operand, scope) for operand in operands]

        match expression:
            case syntax.Number(value):
                return graph.constant(value)
            case syntax.Name(name, shift):
                if name not in meanings:
                    raise ModelError(f"'{name}' is used before it has a meaning.")
                return graph.shift(meanings[name], shift)
            case syntax.Sum(added, subtracted):
                return reduce(
                    graph.subtract, each(subtracted), reduce(graph.add, each(added), ZERO)
                )
            case syntax.Product(factors, divisors):
                numerator = reduce(graph.multiply, each(factors), ONE)
                return reduce(graph.divide, each(divisors), numerator)
            case syntax.Call(function, arguments):
                return _call(graph, function, *each(arguments))
            case syntax.SteadyState(argument):
                return self.at_rest([self.lower(argument, scope)])[0]
            case syntax.Expectation(shift, argument):
                formed = graph.shift(self.lower(argument, scope), -shift)
                return self.auxiliary(formed, f"EXPECTATION({shift})", shift)
        raise TypeError(expression)


def _call(graph: Graph, function: str, a: int, b: int | None = None) -> int:
    """Apply `function`, writing those that the tape lacks in terms of those that it has."""
    if function in op.OPERATIONS:
        return graph.apply(op.OPERATIONS.index(function), a, b)
    apply, over, number = graph.apply, graph.divide, graph.constant
    if b is not None:
        if function == "!=":
            return graph.subtract(ONE, apply(op.EQUAL, a, b))
        return apply(op.LESS if function == ">" else op.AT_MOST, b, a)
    match function:
        case "log10":
            return over(apply(op.LOG, a), number(math.log(10)))
        case "sign":
            return sign(graph, a)
        case "normpdf":
            return normal_density(graph, a)
        case "erfc":
            tail = apply(op.NORMCDF, graph.multiply(number(-math.sqrt(2)), a))
            return graph.add(tail, tail)
        case "tan":
            return over(apply(op.SIN, a), apply(op.COS, a))
        case "acos":
            return graph.subtract(number(math.pi / 2), apply(op.ASIN, a))
        case "sinh" | "cosh":
            join = graph.add if function == "cosh" else graph.subtract
            return over(join(apply(op.EXP, a), apply(op.EXP, apply(op.NEGATE, a))), number(2.0))
        case "acosh":
            root = apply(op.SQRT, graph.subtract(graph.multiply(a, a), ONE))
            return apply(op.LOG, graph.add(a, root))
        case "atanh":
            ratio = over(graph.add(ONE, a), graph.subtract(ONE, a))
            return over(apply(op.LOG, ratio), number(2.0))
    raise ModelError(f"Unknown function '{function}'.")

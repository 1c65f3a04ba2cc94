"""Formulas as one graph in which equal subexpressions are stored once.

A node is an integer, and its operands have smaller numbers, so every pass is a loop over sorted
nodes: no recursion, and no blow-up when locals or steady-state assignments build on each other.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from dsge_ss.kernels import tape as op

CONSTANT, LEAF = -1, -2
ZERO, ONE = 0, 1

# What a node depends on. MOVING stands for variables and shocks, at any date.
MOVING, STEADY, PARAMETER = 1, 2, 4
_DEPENDENCE = {"variable": MOVING, "shock": MOVING, "steady": STEADY, "parameter": PARAMETER}

_FOLDED: dict[int, Callable[[float, float], float]] = {
    op.ADD: lambda a, b: a + b,
    op.SUBTRACT: lambda a, b: a - b,
    op.MULTIPLY: lambda a, b: a * b,
    op.DIVIDE: lambda a, b: a / b,
    op.POWER: math.pow,
    op.NEGATE: lambda a, _: -a,
    op.EXP: lambda a, _: math.exp(a),
    op.LOG: lambda a, _: math.log(a),
    op.SQRT: lambda a, _: math.sqrt(a),
}


class Leaf(NamedTuple):
    kind: Literal["variable", "shock", "steady", "parameter"]
    name: str
    shift: int = 0


class Graph:
    def __init__(self) -> None:
        # (operation, left, right); a function of one argument has it on both sides.
        self.nodes: list[tuple[int, int, int]] = []
        self.dependence: list[int] = []
        self.constants: dict[int, float] = {}
        self.leaves: dict[int, Leaf] = {}
        self._known: dict[object, int] = {}
        self.constant(0.0)
        self.constant(1.0)

    def _store(self, key: object, row: tuple[int, int, int], dependence: int) -> int:
        node = self._known.setdefault(key, len(self.nodes))
        if node == len(self.nodes):
            self.nodes.append(row)
            self.dependence.append(dependence)
        return node

    def constant(self, value: float) -> int:
        node = self._store(value, (CONSTANT, 0, 0), 0)
        self.constants.setdefault(node, float(value))
        return node

    def leaf(self, leaf: Leaf) -> int:
        node = self._store(leaf, (LEAF, 0, 0), _DEPENDENCE[leaf.kind])
        self.leaves[node] = leaf
        return node

    def apply(self, operation: int, a: int, b: int | None = None) -> int:
        """Return the node of ``operation(a, b)``, simplified."""
        if b is None:
            b = a
        simpler = self._simplify(operation, a, b)
        if simpler is not None:
            return simpler
        if operation in (op.ADD, op.MULTIPLY) and a > b:
            a, b = b, a
        row = (operation, a, b)
        return self._store(row, row, self.dependence[a] | self.dependence[b])

    def _simplify(self, operation: int, a: int, b: int) -> int | None:
        constants = self.constants
        if a in constants and b in constants and operation in _FOLDED:
            try:
                return self.constant(_FOLDED[operation](constants[a], constants[b]))
            except (ArithmeticError, ValueError):
                return None  # Kept, so that a diagnosis can point at it.
        match operation:
            case op.ADD if ZERO in (a, b):
                return max(a, b)
            case op.SUBTRACT if a == b:
                return ZERO
            case op.SUBTRACT if ZERO in (a, b):
                return a if b == ZERO else self.apply(op.NEGATE, b)
            case op.MULTIPLY | op.DIVIDE if a == ZERO:
                return ZERO
            case op.MULTIPLY if b == ZERO:
                return ZERO
            case op.MULTIPLY if a == ONE:
                return b
            case op.MULTIPLY | op.DIVIDE | op.POWER if b == ONE:
                return a
            case op.DIVIDE if a == b:
                return ONE
            case op.POWER if b == ZERO or a == ONE:
                return ONE
            case op.NEGATE if self.nodes[a][0] == op.NEGATE:
                return self.nodes[a][1]
        return None

    def add(self, a: int, b: int) -> int:
        return self.apply(op.ADD, a, b)

    def subtract(self, a: int, b: int) -> int:
        return self.apply(op.SUBTRACT, a, b)

    def multiply(self, a: int, b: int) -> int:
        return self.apply(op.MULTIPLY, a, b)

    def divide(self, a: int, b: int) -> int:
        return self.apply(op.DIVIDE, a, b)

    def below(self, roots: Iterable[int], depending_on: int = 0) -> list[int]:
        """Return `roots` and all under them, operands first; or only those with a dependence."""
        nodes, dependence = self.nodes, self.dependence
        seen: set[int] = set()
        pending = list(roots)
        while pending:
            node = pending.pop()
            if node not in seen and (not depending_on or dependence[node] & depending_on):
                seen.add(node)
                if nodes[node][0] >= 0:
                    pending += nodes[node][1:]
        return sorted(seen)

    def leaves_below(self, roots: Iterable[int], depending_on: int = 0) -> list[Leaf]:
        return [self.leaves[n] for n in self.below(roots, depending_on) if n in self.leaves]

    def rewrite(
        self, roots: Sequence[int], depending_on: int, replace: Callable[[Leaf], int]
    ) -> list[int]:
        """Return `roots` with each leaf of the given dependence replaced."""
        new: dict[int, int] = {}
        for node in self.below(roots, depending_on):
            operation, a, b = self.nodes[node]
            if operation == LEAF:
                new[node] = replace(self.leaves[node])
            else:
                new[node] = self.apply(operation, new.get(a, a), new.get(b, b))
        return [new.get(root, root) for root in roots]

    def shift(self, root: int, periods: int) -> int:
        """Move every variable and shock `periods` ahead."""
        if periods == 0:
            return root
        return self.rewrite(
            [root], MOVING, lambda leaf: self.leaf(leaf._replace(shift=leaf.shift + periods))
        )[0]

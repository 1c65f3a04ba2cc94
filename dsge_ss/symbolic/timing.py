"""Rewrite any leads and lags with auxiliary variables, so that one period of each is left.

Shocks end up dated t only. A lead beyond one period inside a nonlinear term takes the whole term
with it: ``E f(x(+2))`` is not ``E f(E x(+2))``, which matters at second order.
"""

from dsge_ss.kernels import tape as op
from dsge_ss.symbolic.graph import LEAF, MOVING, Graph, Leaf
from dsge_ss.symbolic.lowering import Lowering


def one_period(lowering: Lowering, residuals: list[int]) -> list[int]:
    """Return `residuals` rewritten, followed by one for each of the lowering's auxiliaries."""
    graph = lowering.graph
    done: list[int] = []
    pending, defined = residuals, 0
    while pending or defined < len(lowering.auxiliaries):
        pending = graph.rewrite(pending, MOVING, lambda leaf: _date_shock(lowering, leaf))
        pending = [_shorten_leads(lowering, residual) for residual in pending]
        done += graph.rewrite(pending, MOVING, lambda leaf: _shorten_lag(lowering, leaf))
        added = list(lowering.auxiliaries.items())[defined:]
        defined += len(added)
        pending = [graph.subtract(graph.leaf(Leaf("variable", name)), node) for name, node in added]
    return done


def _date_shock(lowering: Lowering, leaf: Leaf) -> int:
    if leaf.kind == "shock" and leaf.shift != 0:
        current = lowering.graph.leaf(leaf._replace(shift=0))
        return lowering.auxiliary(current, f"{leaf.name}(0)", leaf.shift)
    return lowering.graph.leaf(leaf)


def _shorten_lag(lowering: Lowering, leaf: Leaf) -> int:
    node = lowering.graph.leaf(leaf._replace(shift=max(leaf.shift, -1)))
    name = leaf.name.removesuffix("(0)")
    for lag in range(-1, leaf.shift, -1):
        node = lowering.auxiliary(node, f"{name}({lag})", -1)
    return node


def _leads(graph: Graph, root: int) -> dict[int, int]:
    leads: dict[int, int] = {}
    for node in graph.below([root], MOVING):
        operation, a, b = graph.nodes[node]
        if operation == LEAF:
            leads[node] = max(graph.leaves[node].shift, 0)
        else:
            leads[node] = max(leads.get(a, 0), leads.get(b, 0))
    return leads


def _shorten_leads(lowering: Lowering, root: int) -> int:
    graph = lowering.graph
    leads = _leads(graph, root)

    def passes_expectation(node: int) -> bool:
        operation, a, b = graph.nodes[node]
        if operation == op.MULTIPLY:
            return not (leads.get(a) and leads.get(b))
        if operation == op.DIVIDE:
            return not leads.get(b)
        return operation in (op.ADD, op.SUBTRACT, op.NEGATE)

    reached: set[int] = set()
    pending = [root]
    while pending:
        node = pending.pop()
        if leads.get(node, 0) > 1 and node not in reached:
            reached.add(node)
            if passes_expectation(node):
                pending += graph.nodes[node][1:]
    new: dict[int, int] = {}
    for node in sorted(reached):
        operation, a, b = graph.nodes[node]
        if passes_expectation(node):
            new[node] = graph.apply(operation, new.get(a, a), new.get(b, b))
            continue
        name = graph.leaves[node].name.removesuffix("(0)") if operation == LEAF else "term"
        new[node] = graph.shift(node, 1 - leads[node])
        for lead in range(1, leads[node]):
            new[node] = lowering.auxiliary(new[node], f"{name}(+{lead})", 1)
    return new.get(root, root)

"""What a planner adds to a model: first-order conditions, or the terms of a quadratic problem.

Under commitment the conditions are those of the Lagrangian
``E sum discount^t (objective + sum_i MULT_i (left_i - right_i))``. For a linear model and a
quadratic loss they are Dennis's, system (35) in Remo and Vašíček. Under discretion they depend
on the equilibrium itself, so their rows are left blank for the solver to fill.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from dsge_ss._messages import counted, listing
from dsge_ss.errors import ModelError
from dsge_ss.kernels import tape as op
from dsge_ss.language.definition import Definition
from dsge_ss.language.expressions import names
from dsge_ss.symbolic.derivatives import gradient
from dsge_ss.symbolic.graph import MOVING, ONE, ZERO, Graph, Leaf
from dsge_ss.symbolic.lowering import Lowering


def multiplier_names(definition: Definition) -> tuple[str, ...]:
    """One name for each equation under commitment: Dynare's, unless the model has taken it."""
    if definition.planner is None or definition.planner.regime != "commitment":
        return ()
    taken = {*definition.variables, *definition.shocks, *definition.parameters}
    taken.update(local.name for local in definition.locals)
    stem, numbers = "MULT_", range(1, len(definition.equations) + 1)
    while any(f"{stem}{number}" in taken for number in numbers):
        stem += "_"
    return tuple(f"{stem}{number}" for number in numbers)


def with_multipliers_declared(definition: Definition) -> Definition:
    """Declare the observed multipliers, since model text can only observe what it declares."""
    observed = [name for name in multiplier_names(definition) if name in definition.observables]
    return replace(definition, variables=(*definition.variables, *observed))


def without_declared_multipliers(definition: Definition) -> Definition:
    """Undo `with_multipliers_declared`."""
    suspects = {name for name in definition.observables if name.startswith("MULT_")}
    if definition.planner is None or not suspects:
        return definition
    expressions = [side for x in definition.equations for side in (x.left, x.right)]
    expressions += [local.value for local in definition.locals]
    suspects -= {name.name for expression in expressions for name in names(expression)}
    bare = replace(
        definition, variables=tuple(n for n in definition.variables if n not in suspects)
    )
    return bare if suspects.issubset(multiplier_names(bare)) else definition


def made_current(lowering: Lowering, root: int, leads_only: bool = False) -> int:
    """Put auxiliary variables in place of the leads, lags and shocks of an objective.

    A lead thereby stands for its expectation, as it does in a linear equation.
    """

    def current(leaf: Leaf) -> int:
        node = lowering.graph.leaf(leaf)
        is_current = leaf.kind == "variable" and leaf.shift == 0
        if is_current or (leads_only and leaf.shift <= 0):
            return node
        date = f"{leaf.shift:+d}" if leaf.shift else "0"
        return lowering.auxiliary(node, f"{leaf.name}({date})")

    return lowering.graph.rewrite([root], MOVING, current)[0]


def hessian(graph: Graph, root: int) -> dict[tuple[Leaf, Leaf], int]:
    """The nonzero second derivatives of `root` in variables and shocks."""
    return {
        (first, second): node
        for first, slope in gradient(graph, root, MOVING).items()
        for second, node in gradient(graph, slope, MOVING).items()
    }


def within_reach(graph: Graph, constraints: list[int], variables: list[str]) -> set[str]:
    """The variables that the constraints leave open. Policy cannot move the others.

    They are the underdetermined part of the Dulmage-Mendelsohn decomposition.
    """
    column = {name: i for i, name in enumerate(variables)}
    pattern = np.zeros((len(constraints), len(variables)), dtype=bool)
    for row, constraint in enumerate(constraints):
        leaves = graph.leaves_below([constraint], MOVING)
        pattern[row, [column[leaf.name] for leaf in leaves if leaf.kind == "variable"]] = True
    solved_for = csgraph.maximum_bipartite_matching(sparse.csr_matrix(pattern), perm_type="column")
    reached = np.ones(len(variables), dtype=bool)
    reached[solved_for[solved_for >= 0]] = False
    while True:
        moved = solved_for[pattern[:, reached].any(axis=1) & (solved_for >= 0)]
        if reached[moved].all():
            return {name for name, is_open in zip(variables, reached, strict=True) if is_open}
        reached[moved] = True


class PlannerProblem:
    """The planner of a model, lowered.

    Attributes
    ----------
    objective, discount
        Their nodes. Under discretion the objective has current variables only.
    conditions
        The residuals that complete the model's equations.
    multipliers, hidden_multipliers
        The names of those on the user's equations, and of those on auxiliary ones.
    """

    def __init__(self, lowering: Lowering, constraints: list[int]) -> None:
        definition = lowering.definition
        assert definition.planner is not None
        self._lowering, self._graph = lowering, lowering.graph
        self.instruments = definition.planner.instruments
        self.is_committed = definition.planner.regime == "commitment"
        self.multipliers = multiplier_names(definition)
        self.hidden_multipliers: list[str] = []
        self.discount = lowering.lower(definition.planner.discount)
        written = lowering.lower(definition.planner.objective)
        self.objective = made_current(lowering, written, leads_only=self.is_committed)
        self._constraints = list(constraints)
        self._check_counts()
        self._check_reach(constraints)
        if self.is_committed:
            self.conditions = self._first_order_conditions(constraints)
        elif self.is_quadratic:
            self.conditions = [ZERO] * (len(definition.variables) - len(constraints))
        else:
            raise ModelError(
                "Discretion needs a quadratic loss, and this one is not quadratic in "
                f"{listing(self.beyond_quadratic)}."
            )

    @cached_property
    def curvature(self) -> dict[tuple[Leaf, Leaf], int]:
        return hessian(self._graph, self.objective)

    @cached_property
    def beyond_quadratic(self) -> list[str]:
        """The variables in which the objective is not a polynomial of degree two."""
        graph = self._graph
        kinks = (op.ABS, op.MIN, op.MAX, op.LESS, op.AT_MOST, op.EQUAL)
        roots = [n for n in graph.below([self.objective], MOVING) if graph.nodes[n][0] in kinks]
        leaves = graph.leaves_below([*roots, *self.curvature.values()], MOVING)
        return list(dict.fromkeys(leaf.name for leaf in leaves))

    @property
    def is_quadratic(self) -> bool:
        return not self.beyond_quadratic

    @cached_property
    def has_linear_constraints(self) -> bool:
        return not any(hessian(self._graph, constraint) for constraint in self._constraints)

    def describe_condition(self, number: int) -> str:
        if self.is_committed:
            variable = self._lowering.definition.variables[number]
            return f"the planner's first-order condition for {variable}"
        return f"the planner's targeting rule {number + 1}"

    def _check_counts(self) -> None:
        definition, instruments = self._lowering.definition, self.instruments
        if repeated := sorted({name for name in instruments if instruments.count(name) > 1}):
            raise ModelError(f"The instruments name {listing(repeated)} twice.")
        equations, variables = len(definition.equations), len(definition.variables)
        needed = variables - max(len(instruments), 1)
        sizes = (
            f"{counted(variables, 'variable')} and "
            f"{counted(variables - needed, 'instrument')} need {counted(needed, 'equation')}, "
            f"and the model has {equations}"
        )
        if equations > needed:
            raise ModelError(
                f"Too many equations for optimal policy: {sizes}. Leave out the rule for "
                f"{listing(instruments) or 'the instrument'}; the planner takes its place."
            )
        if equations < needed and instruments:
            raise ModelError(
                f"Too few equations for optimal policy: {sizes}. Add the missing "
                "equations, or name more instruments."
            )

    def _check_reach(self, constraints: list[int]) -> None:
        graph, lowering = self._graph, self._lowering
        ties = [
            graph.subtract(graph.leaf(Leaf("variable", name)), node)
            for name, node in lowering.auxiliaries.items()
        ]
        used = {leaf.name for leaf in graph.leaves_below(constraints + ties, MOVING)}
        if idle := [name for name in self.instruments if name not in used]:
            raise ModelError(f"The instrument {idle[0]} moves nothing: it is in no equation.")
        variables = [*lowering.definition.variables, *lowering.auxiliaries]
        targets = {leaf.name for leaf in graph.leaves_below([self.objective], MOVING)}
        if not targets:
            raise ModelError("The planner's loss has no variable in it.")
        if targets.isdisjoint(within_reach(graph, constraints + ties, variables)):
            subject = f"The instrument {self.instruments[0]}" if self.instruments else "Policy"
            raise ModelError(
                f"{subject} moves nothing that is in the loss: the equations determine "
                f"{listing(sorted(targets))} whatever the planner does."
            )

    def _first_order_conditions(self, constraints: list[int]) -> list[int]:
        graph, lowering = self._graph, self._lowering
        conditions: dict[str, int] = defaultdict(lambda: ZERO)

        def include(weight: int, term: int) -> None:
            # Today's variable is the lead of an earlier period's term, or the lag of a later one's.
            for leaf, slope in gradient(graph, term, MOVING).items():
                dated = graph.shift(graph.multiply(weight, slope), -leaf.shift)
                factor = graph.apply(op.POWER, self.discount, graph.constant(-float(leaf.shift)))
                part = graph.multiply(factor, dated)
                conditions[leaf.name] = graph.add(conditions[leaf.name], part)

        include(ONE, self.objective)
        for name, constraint in zip(self.multipliers, constraints, strict=True):
            lowering.meanings[name] = graph.leaf(Leaf("variable", name))
            include(lowering.meanings[name], constraint)
        # The condition for an auxiliary variable just defines the multiplier on its equation.
        for name, node in reversed(list(lowering.auxiliaries.items())):
            if conditions[name] != ZERO:
                multiplier = lowering.auxiliary(conditions[name], f"MULT[{name}]")
                self.hidden_multipliers.append(graph.leaves[multiplier].name)
                include(multiplier, node)
        return [conditions[name] for name in lowering.definition.variables]

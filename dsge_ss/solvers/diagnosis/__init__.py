"""Say in the user's terms why a model has no solution. Never on the hot path."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dsge_ss.errors import SolutionError
from dsge_ss.solvers import qz
from dsge_ss.solvers.diagnosis.blanchard_kahn import explain_roots
from dsge_ss.solvers.diagnosis.redundancy import explain_redundancy
from dsge_ss.solvers.diagnosis.residuals import no_derivatives, no_steady_state

if TYPE_CHECKING:
    from dsge_ss.solvers.solver import Linearization, Solver

__all__ = ["no_derivatives", "no_rule", "no_steady_state"]


def no_rule(solver: Solver, at: Linearization) -> SolutionError:
    model = solver.model
    pencil = qz.Pencil.of(model, at.jacobian)
    roots = qz.analyse(pencil, model.forward, model.states)
    if roots.verdict in ("singular", "unique"):
        return explain_redundancy(model, pencil, at.rest.point)
    return explain_roots(solver, at, pencil, roots)

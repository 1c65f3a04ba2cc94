"""Say in the user's terms why a model has no solution. Never on the hot path."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from dsge_ss._messages import counted
from dsge_ss.errors import BlanchardKahnError, SingularModelError, SolutionError, SteadyStateError
from dsge_ss.solvers import qz
from dsge_ss.solvers.steady_state import residual_sizes

if TYPE_CHECKING:
    from dsge_ss.solvers.solver import Linearization, Solver


def no_steady_state(solver: Solver, values: np.ndarray, point: np.ndarray) -> SolutionError:
    worst = int(np.argmax(np.nan_to_num(residual_sizes(solver.model, point), nan=np.inf)))
    where = solver.model.describe_equation(worst)
    return SteadyStateError(f"No steady state: {where} has the largest residual.")


def no_derivatives(solver: Solver, at: Linearization) -> SolutionError:
    return SteadyStateError("The equations cannot be differentiated at the steady state.")


def no_rule(solver: Solver, at: Linearization) -> SolutionError:
    model = solver.model
    roots = qz.analyse(qz.Pencil.of(model, at.jacobian), model.forward, model.states)
    if roots.verdict == "singular":
        return SingularModelError("The equations are not independent.")
    explosive = int((np.abs(roots.eigenvalues) > 1 + 1e-6).sum())
    return BlanchardKahnError(
        f"The Blanchard-Kahn conditions fail ({roots.verdict}): "
        f"{counted(explosive, 'explosive root')} for "
        f"{counted(len(model.forward), 'forward-looking variable')}."
    )

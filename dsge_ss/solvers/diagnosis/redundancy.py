"""Which equations repeat each other, and which variables that leaves undetermined."""

import numpy as np

from dsge_ss._messages import counted, listing
from dsge_ss.errors import SingularModelError
from dsge_ss.solvers import qz
from dsge_ss.symbolic.graph import PARAMETER
from dsge_ss.symbolic.model import CompiledModel


def explain_redundancy(
    model: CompiledModel, pencil: qz.Pencil, point: np.ndarray
) -> SingularModelError:
    left, strengths, right = np.linalg.svd(pencil.balanced()[0].at(qz.GENERIC_ROOT))
    missing = max(1, int((strengths <= 1e-12 * strengths[0]).sum()))
    rows = np.flatnonzero(np.linalg.norm(left[:, -missing:], axis=1) > 1e-7)
    weights = np.linalg.norm(right[-missing:], axis=0)[: len(model.variables)]
    loose = [model.variables[i] for i in np.argsort(-weights, kind="stable") if weights[i] > 1e-7]

    lines = [f"The model is singular: it lacks {counted(missing, 'independent equation')}."]
    if len(rows) == missing:
        lines.append("These say nothing about any variable near the steady state:")
    else:
        lines.append("These are redundant together: at least one follows from the others.")
    lines += [f"  {model.describe_equation(row)}" for row in rows[:12]]
    if len(rows) > 12:
        lines.append(f"  and {len(rows) - 12} more")
    lines.append(f"That leaves undetermined: {listing(loose)}.")

    sizes = np.abs(pencil[:3]).max(axis=(0, 1))
    if absent := [name for name, size in zip(model.variables, sizes, strict=False) if size == 0]:
        lines.append(f"No equation depends on {listing(absent)}.")
    used = model.graph.leaves_below([model.residuals[row] for row in rows], PARAMETER)
    values = dict(zip(model.parameters, point, strict=False))
    if zeros := [leaf.name for leaf in used if values[leaf.name] == 0]:
        lines.append(f"In those equations, these parameters are zero: {listing(zeros)}.")
    elif len(rows) > 2:
        lines.append("By Walras's law, one budget or market-clearing condition is often too many.")
    return SingularModelError("\n".join(lines))

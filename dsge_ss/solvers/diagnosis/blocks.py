"""Find the part of a model whose own roots break the Blanchard-Kahn count."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dsge_ss.kernels.first_order import UNIT_ROOT_TOLERANCE
from dsge_ss.solvers import qz
from dsge_ss.symbolic.recursion import recursive_blocks


class Block(NamedTuple):
    """Equations and variables that determine each other, with the roots that are theirs."""

    rows: np.ndarray
    columns: np.ndarray
    pencil: qz.Pencil
    eigenvalues: np.ndarray
    # Explosive roots less forward-looking variables.
    excess: int

    def offending_roots(self) -> np.ndarray:
        """Those on the wrong side of the unit circle and nearest to it, with their conjugates."""
        moduli = np.abs(self.eigenvalues)
        is_explosive = moduli > 1 + UNIT_ROOT_TOLERANCE
        side = (
            self.eigenvalues[is_explosive]
            if self.excess > 0
            else self.eigenvalues[~is_explosive][::-1]
        )
        last = abs(side[abs(self.excess) - 1])
        is_twin = np.isclose(np.abs(side), last) & (side.imag != 0)
        return side[(np.arange(len(side)) < abs(self.excess)) | is_twin]

    def loading_on(self, root: complex) -> np.ndarray:
        """The variables that take most part in a root, by a measure that ignores their units."""
        lead, current, _, _ = pencil = self.pencil.balanced()[0]
        is_finite = np.isfinite(root)
        left, _, right = np.linalg.svd(pencil.at(root) if is_finite else lead)
        # Static variables follow any root, but moving them in time would not change it.
        dynamic = (
            np.abs(lead * root) + np.abs(pencil.lag / root)
            if is_finite and root
            else np.abs(current)
        )
        shares = np.abs(right[-1]) * (np.abs(left[:, -1]) @ dynamic)
        order = np.argsort(-shares, kind="stable")
        return self.columns[order[shares[order] >= 0.1 * shares.max()][:6]]


def analyse(pencil: qz.Pencil) -> qz.Roots:
    """`qz.analyse`, with leads and lags read from the coefficients."""
    forward, states = (np.flatnonzero(matrix.any(axis=0)) for matrix in (pencil.lead, pencil.lag))
    return qz.analyse(pencil, forward, states)


def faulty_blocks(pencil: qz.Pencil) -> Iterator[Block]:
    contains = np.nonzero(np.abs(pencil[:3]).max(axis=0))
    for rows, matched in recursive_blocks(contains[0], contains[1], len(pencil.current)):
        columns = np.sort(matched)
        lead, current, lag = (matrix[np.ix_(rows, columns)] for matrix in pencil[:3])
        if lead.any() or lag.any():
            own = qz.Pencil(lead, current, lag, pencil.shocks[rows])
            eigenvalues = analyse(own).eigenvalues
            explosive = (np.abs(eigenvalues) > 1 + UNIT_ROOT_TOLERANCE).sum()
            excess = int(explosive - lead.any(axis=0).sum())
            if excess and len(eigenvalues):
                yield Block(rows, columns, own, eigenvalues, excess)

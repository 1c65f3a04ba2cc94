"""The recursive structure of a square system: which equations can be solved before which."""

from __future__ import annotations

from graphlib import TopologicalSorter

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph


def recursive_blocks(rows: np.ndarray, columns: np.ndarray, size: int) -> list[np.ndarray]:
    """Split a system into the smallest blocks that can be solved one after another.

    `rows` and `columns` say which equation contains which variable. A block holds its equations
    and, in its second row, its variables. There are none if the pattern alone is singular.
    """
    pattern = sparse.csr_matrix((np.ones(len(rows)), (rows, columns)), shape=(size, size))
    variable_of = csgraph.maximum_bipartite_matching(pattern, perm_type="column")
    if (variable_of < 0).any():
        return []
    needs = pattern[:, variable_of].tocoo()
    count, group = csgraph.connected_components(needs, connection="strong")
    earlier: dict[int, set[int]] = {label: set() for label in range(count)}
    for later, needed in zip(group[needs.row].tolist(), group[needs.col].tolist(), strict=True):
        earlier[later] |= {needed} - {later}
    members = [np.flatnonzero(group == g) for g in TopologicalSorter(earlier).static_order()]
    return [np.array([equations, variable_of[equations]], dtype=np.int64) for equations in members]

"""From a decision rule to the filters' system, in one call rather than a dozen of NumPy's."""

import numpy as np

from dsge_ss.kernels.blas import AS_IS, FLIPPED, product
from dsge_ss.kernels.dense import add_block
from dsge_ss.kernels.first_order import take
from dsge_ss.kernels.jit import kernel


@kernel
def assemble(
    rule: np.ndarray,
    rows: np.ndarray,
    steady_state: np.ndarray,
    shock_cov: np.ndarray,
    error_cov: np.ndarray,
    data: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return the data's deviations, Phi, the noise's covariance and the shocks' loadings.

    `rows` are those of the states in `rule`, and then those of the series.
    """
    k = len(rows) - data.shape[1]
    deviations = data.copy()
    for i in range(data.shape[1]):
        level = steady_state[rows[k + i]]
        for t in range(len(data)):
            deviations[t, i] -= level
    loadings = take(rule, rows, k, rule.shape[1])
    noise = product(product(loadings, AS_IS, shock_cov, AS_IS), AS_IS, loadings, FLIPPED)
    add_block(noise, k, k, 1.0, error_cov)
    return deviations, take(rule, rows, np.int64(0), k), noise, loadings

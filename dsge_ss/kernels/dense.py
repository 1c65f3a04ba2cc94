"""Small dense linear algebra in plain loops.

At these sizes loops beat LAPACK's overhead, and they compile much faster than array
expressions.
"""

import numpy as np

from dsge_ss.kernels.blas import AS_IS, FLIPPED, gemm, product
from dsge_ss.kernels.jit import kernel, unsigned

# Back substitution goes by this many rows, so that BLAS does most of it.
_PANEL = 8


@kernel
def block(matrix: np.ndarray, top: int, bottom: int, left: int, right: int) -> np.ndarray:
    """Return a copy of ``matrix[top:bottom, left:right]``."""
    out = np.empty((bottom - top, right - left))
    for i in range(bottom - top):
        for j in range(right - left):
            out[i, j] = matrix[top + i, unsigned(left + j)]
    return out


@kernel
def add_block(target: np.ndarray, top: int, left: int, scale: float, source: np.ndarray) -> None:
    """Add ``scale * source`` to the block of `target` whose corner is (top, left)."""
    for i in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[top + i, unsigned(left + j)] += scale * source[i, j]


@kernel
def transpose(matrix: np.ndarray) -> np.ndarray:
    out = np.empty((matrix.shape[1], matrix.shape[0]))
    for i in range(matrix.shape[0]):
        for j in range(matrix.shape[1]):
            out[j, i] = matrix[i, j]
    return out


@kernel
def symmetrize(matrix: np.ndarray) -> None:
    for i in range(len(matrix)):
        for j in range(i):
            matrix[i, j] = matrix[j, i] = 0.5 * (matrix[i, j] + matrix[j, i])


@kernel(fastmath={"reassoc"})
def norm(matrix: np.ndarray) -> float:
    """The Frobenius norm."""
    total = 0.0
    for i in range(matrix.shape[0]):
        for j in range(matrix.shape[1]):
            total += matrix[i, j] * matrix[i, j]
    return np.sqrt(total)


@kernel(fastmath={"contract"})
def eliminate(system: np.ndarray) -> float:
    """Overwrite ``[A | B]`` with ``[junk | inv(A) B]`` and return the determinant's log.

    Gaussian elimination with scaled partial pivoting. It skips zeros, so a sparse system costs
    only its fill. The log is of the absolute value, and is NaN when A is nearly singular.
    """
    n, width = system.shape
    weights = np.empty(n)
    for i in range(n):
        largest = 0.0
        for j in range(n):
            largest = max(largest, abs(system[i, j]))
        weights[i] = 1.0 / largest
    log_determinant = 0.0
    for k in range(n):
        pivot, best = k, 0.0
        for i in range(k, n):
            candidate = abs(system[i, k]) * weights[i]
            if candidate > best:
                pivot, best = i, candidate
        if not best > 1e-13:
            return np.nan
        log_determinant += np.log(abs(system[pivot, k]))
        weights[pivot] = weights[k]
        inverse = 1.0 / system[pivot, k]
        for j in range(unsigned(k), unsigned(width)):
            moved = system[pivot, j] * inverse
            system[pivot, j] = system[k, j]
            system[k, j] = moved
        for i in range(k + 1, n):
            factor = system[i, k]
            if factor != 0.0:
                for j in range(unsigned(k + 1), unsigned(width)):
                    system[i, j] -= factor * system[k, j]
    for high in range(n, 0, -_PANEL):
        low = max(high - _PANEL, 0)
        for k in range(high - 1, low, -1):
            for i in range(low, k):
                factor = system[i, k]
                if factor != 0.0:
                    for j in range(unsigned(n), unsigned(width)):
                        system[i, j] -= factor * system[k, j]
        if low > 0:
            above, solved = system[:low, low:high], system[low:high, n:]
            gemm(-1.0, above, AS_IS, solved, AS_IS, 1.0, system[:low, n:])
    return log_determinant


@kernel(fastmath={"contract", "reassoc"})
def whiten(covariance: np.ndarray, floors: np.ndarray, out: np.ndarray) -> float:
    """Put the inverse Cholesky factor in `out` and return the log determinant.

    Returns NaN when a conditional variance is not above its floor.
    """
    n = len(covariance)
    factor = np.empty((n, n))
    log_determinant = 0.0
    for i in range(n):
        variance = covariance[i, i]
        for j in range(i):
            entry = covariance[i, j]
            for k in range(j):
                entry -= factor[i, k] * factor[j, k]
            factor[i, j] = entry * out[j, j]
            variance -= factor[i, j] * factor[i, j]
        if not variance > floors[i]:
            return np.nan
        log_determinant += np.log(variance)
        inverse = 1.0 / np.sqrt(variance)
        for j in range(n):
            out[i, j] = 0.0
        for k in range(i):
            weight = factor[i, k] * inverse
            for j in range(k + 1):
                out[i, j] -= weight * out[k, j]
        out[i, i] = inverse
    return log_determinant


@kernel
def radius_is_below(matrix: np.ndarray, bound: float) -> bool:
    """Prove that all eigenvalues are below `bound` in modulus, by finding a small power.

    False means only that no proof was found.
    """
    power = matrix
    for squarings in range(24):
        size = norm(power)
        if size < 0.5 * bound:
            return True
        trace = 0.0
        for i in range(len(power)):
            trace += power[i, i]
        # Rounding would swamp further squares, or a root is too near the bound to wait for.
        if not size < 1e8 or (squarings >= 10 and abs(trace) > 0.99 * bound):
            break
        power = product(power, AS_IS, power, AS_IS)
        bound *= bound
    return False


@kernel
def stein(left: np.ndarray, right: np.ndarray, constant: np.ndarray) -> np.ndarray:
    """Solve ``X = constant + left X right'`` by doubling; NaN if the series diverges.

    With ``left is right`` this is the Lyapunov equation of a stationary covariance.
    """
    total = constant.copy()
    same = left is right
    for _ in range(60):
        size = norm(left) * norm(right)
        if size < 1e-17:
            return total
        if not size < 1e100:
            break
        gemm(1.0, product(left, AS_IS, total, AS_IS), AS_IS, right, FLIPPED, 1.0, total)
        left = product(left, AS_IS, left, AS_IS)
        right = left if same else product(right, AS_IS, right, AS_IS)
    total.fill(np.nan)
    return total

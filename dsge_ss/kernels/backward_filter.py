"""The likelihood of a large model with few more shocks than series, by a backward filter.

Solving for the noise that the series reveal leaves ``x(+1) = A x + K y + B u``, where B has only
r = shocks + errors - series columns. Going back in time, minus twice the log density of the later
data is ``x'S x - 2 b'x + c``. Each period adds ``U'U`` to S, with a row of U for each series, and
an orthogonal transformation gives the next U (a Chandrasekhar recursion in square-root form). A
period so costs states^2 * series operations, not states^3. The system is that of `kalman`.
"""

import numpy as np

from dsge_ss.kernels import kalman, reduction
from dsge_ss.kernels.blas import AS_IS, FLIPPED, gemm, product
from dsge_ss.kernels.dense import add_block, block, eliminate, whiten
from dsge_ss.kernels.jit import kernel, unsigned

# Past this amplification of rounding errors, or this effect of omitted states on the standardised
# series, the ordinary filter takes over.
_MOST_CANCELLATION = 1e5
_MOST_LEAKAGE = 1e-9
_ZERO = np.int64(0)

Matrices = tuple[np.ndarray, ...]


@kernel
def _low_rank_root(covariance: np.ndarray, sizes: np.ndarray, rank: int) -> np.ndarray:
    """Return B' with ``B B' = covariance``, by pivoted Cholesky; `sizes` tell what is noise."""
    k = len(covariance)
    root = np.zeros((rank, k))
    for row in range(rank):
        pivot, best = 0, 0.0
        for i in range(k):
            if covariance[i, i] > best * sizes[i]:
                pivot, best = i, covariance[i, i] / sizes[i]
        if best < 1e-14:
            break
        scale = 1 / np.sqrt(covariance[pivot, pivot])
        for i in range(k):
            root[row, i] = scale * covariance[pivot, i]
        gemm(-1.0, root[row : row + 1], FLIPPED, root[row : row + 1], AS_IS, 1.0, covariance)
    return root


@kernel(fastmath={"contract", "reassoc"})
def _absorb(top: np.ndarray, rows: np.ndarray, count: int) -> None:
    """Reflect `count` of `rows` into triangular `top`, leaving junk in their first columns."""
    rank, width = top.shape
    vectors, moves = np.empty((rank, count)), np.empty((rank, width - rank))
    for j in range(count):
        for i in range(rank):
            vectors[i, j] = rows[j, i]
    # Find the Householder reflections on the first columns, then apply them all to the rest.
    leads = np.empty(rank)
    for i in range(rank):
        length = np.sqrt(top[i, i] ** 2 + _dot(vectors[i], vectors[i]))
        leads[i], top[i, i] = top[i, i] + length, length
        for later in range(i + 1, rank):
            move = (leads[i] * top[i, later] + _dot(vectors[i], vectors[later])) / length
            top[i, later] = move - top[i, later]
            for j in range(count):
                vectors[later, j] -= move / leads[i] * vectors[i, j]
    gemm(1.0, vectors, AS_IS, rows[:, rank:], AS_IS, 0.0, moves)
    for i in range(rank):
        for earlier in range(i):
            overlap = _dot(vectors[i], vectors[earlier])
            for j in range(width - rank):
                moves[i, j] -= overlap * moves[earlier, j]
        lead, rest, scale = leads[i], top[i, rank:], 1 / (leads[i] * top[i, i])
        for j in range(width - rank):
            moves[i, j] = scale * (moves[i, j] + lead * rest[j])
            rest[j] = lead * moves[i, j] - rest[j]
    gemm(-1.0, vectors, FLIPPED, moves, AS_IS, 1.0, rows[:count, rank:])


@kernel(fastmath={"contract", "reassoc"})
def _dot(a: np.ndarray, b: np.ndarray) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@kernel(fastmath={"contract", "reassoc"})
def _times_symmetric(lower: np.ndarray, vector: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(vector)):
        total, entry = lower[i, i] * vector[i], vector[i]
        for j in range(unsigned(i)):
            total += lower[i, j] * vector[j]
            out[j] += lower[i, j] * entry
        out[i] = total


@kernel
def _separate(phi: np.ndarray, noise: np.ndarray, rank: int) -> tuple[float, Matrices]:
    """Return a period's ``log det(2 pi F)``, NaN if near singular, and F^-1/2, Z, K', A and B'.

    Z and K are for the series times F^-1/2, whose noise has the identity for its covariance.
    """
    k, p = phi.shape[1], len(phi) - phi.shape[1]
    floors, sizes, whitener = np.empty(p), np.empty(k), np.zeros((p, p))
    for i in range(p):
        floors[i] = noise[k + i, k + i] / _MOST_CANCELLATION
    for i in range(k):
        sizes[i] = noise[i, i] + 1e-300
    log_determinant = whiten(block(noise, k, k + p, k, k + p), floors, whitener)
    design = product(whitener, AS_IS, block(phi, k, k + p, _ZERO, k), AS_IS)
    gain = product(whitener, AS_IS, block(noise, k, k + p, _ZERO, k), AS_IS)
    motion, hidden = block(phi, _ZERO, k, _ZERO, k), block(noise, _ZERO, k, _ZERO, k)
    gemm(-1.0, gain, FLIPPED, design, AS_IS, 1.0, motion)
    gemm(-1.0, gain, FLIPPED, gain, AS_IS, 1.0, hidden)
    root = _low_rank_root(hidden, sizes, rank)
    return log_determinant + p * np.log(2 * np.pi), (whitener, design, gain, motion, root)


@kernel
def _recur(
    data: np.ndarray,
    inputs: np.ndarray,
    phi: np.ndarray,
    noise: np.ndarray,
    rank: int,
    mean: np.ndarray,
    covariance: np.ndarray,
) -> tuple[float, np.ndarray]:
    """As `run`, for a state that also moves by a known row of `inputs` a period; returns S too."""
    (periods, p), k = data.shape, phi.shape[1]
    log_determinant, (whitener, design, gain, motion, root) = _separate(phi, noise, rank)
    if np.isnan(log_determinant):
        return np.nan, motion
    # Every row vector v is kept as [v B, v], so `step` is [A B, A] and `seen` is [Z B, Z].
    step, seen = np.zeros((k, rank + k)), np.zeros((p, rank + k))
    add_block(step, _ZERO, rank, 1.0, motion)
    gemm(1.0, motion, AS_IS, root, FLIPPED, 0.0, step[:, :rank])
    add_block(seen, _ZERO, rank, 1.0, design)
    gemm(1.0, design, AS_IS, root, FLIPPED, 0.0, seen[:, :rank])
    whitened = product(data, AS_IS, whitener, FLIPPED)
    pushes, evidence = product(whitened, AS_IS, gain, AS_IS), product(whitened, AS_IS, seen, AS_IS)
    add_block(pushes, _ZERO, _ZERO, 1.0, inputs)

    # `top` holds the Cholesky factor of I + B'S B and, beside it, its inverse times B'S.
    information, top = np.zeros((k, k)), np.zeros((rank, rank + k))
    for i in range(rank):
        top[i, i] = 1.0
    # The rows of U, then b.
    rows, earlier = np.zeros((p + 1, rank + k)), np.empty((p + 1, rank + k))
    add_block(rows, _ZERO, _ZERO, 1.0, seen)
    pulled = np.empty(k)
    logs, squares, gross = periods * log_determinant, 0.0, 0.0
    for t in range(periods - 1, -1, -1):
        b, push = rows[p], pushes[t]
        _times_symmetric(information, push, pulled)
        for i in range(rank):
            explained, along = b[i] / top[i, i], _dot(top[i, rank:], push)
            logs += 2 * np.log(top[i, i])
            squares -= explained**2
            for j in range(unsigned(i), unsigned(rank + k)):
                b[j] -= explained * top[i, j]
            for j in range(k):
                pulled[j] -= along * top[i, unsigned(rank + j)]
        gained = _dot(pulled, push) + _dot(whitened[t], whitened[t])
        squares += gained - 2 * _dot(b[rank:], push)
        gross += gained
        for j in range(k):
            b[unsigned(rank + j)] -= pulled[j]
        for low in range(0, k, 24):  # Only the lower triangle is read.
            high = min(low + 24, k)
            left, right = rows[:p, rank + low : rank + high], rows[:p, rank : rank + high]
            gemm(1.0, left, FLIPPED, right, AS_IS, 1.0, information[low:high, :high])
        _absorb(top, rows, p)
        gemm(1.0, rows[:, rank:], AS_IS, step, AS_IS, 0.0, earlier)
        rows, earlier = earlier, rows
        for j in range(rank + k):
            rows[p, j] += evidence[t, j]

    for i in range(k):
        for j in range(i):
            information[j, i] = information[i, j]
    b, system = block(rows, p, p + 1, rank, rank + k), np.zeros((k, k + 1))
    squares -= _dot(b[0], mean[0])
    gemm(-1.0, mean, AS_IS, information, AS_IS, 1.0, b)
    gemm(1.0, covariance, AS_IS, information, AS_IS, 0.0, system[:, :k])
    amplification = 0.0
    for i in range(k):
        amplification += abs(system[i, i])
        system[i, i] += 1.0
        system[i, k] = _dot(covariance[i], b[0])
    logs += eliminate(system)
    for i in range(k):
        squares -= b[0, i] * (mean[0, i] + system[i, k])
    is_accurate = amplification < _MOST_CANCELLATION and gross < _MOST_CANCELLATION * (
        squares + periods
    )
    return -0.5 * (logs + squares) if is_accurate else np.nan, information


@kernel
def run(
    data: np.ndarray,
    phi: np.ndarray,
    noise: np.ndarray,
    rank: int,
    mean: np.ndarray,
    covariance: np.ndarray,
) -> float:
    """Return the log likelihood of data without gaps, or NaN if it would be inaccurate.

    `rank` is r. `mean`, one row, and `covariance` describe the state just before the sample.
    """
    (periods, p), k = data.shape, phi.shape[1]
    log_determinant, (whitener, design, gain, motion, root) = _separate(phi, noise, rank)
    if np.isnan(log_determinant):
        return np.nan
    # Given a period's series, those of the next depend on the state before them only through Z A.
    # That takes far fewer states, W x, so the system is restated in those, one period further back.
    units = reduction.effects(block(phi, _ZERO, k, _ZERO, k), design)
    weights, reduced, leaks = reduction.reduce(motion, product(design, AS_IS, motion, AS_IS), units)
    m = len(weights)
    # `views` takes x to [W x; Z x]. The series' own noise comes on top.
    views, own = np.zeros((m + p, k)), np.zeros((m + p, m + p))
    add_block(views, _ZERO, _ZERO, 1.0, weights)
    add_block(views, m, _ZERO, 1.0, design)
    for i in range(m, m + p):
        own[i, i] = 1.0
    whitened = product(data, AS_IS, whitener, FLIPPED)
    first = product(mean, AS_IS, views, FLIPPED), kalman.predict(views, covariance, own)
    logs, grams, mean, covariance, _ = kalman.run(
        whitened[:1], reduced, own, *first, _ZERO, np.bool_(False)
    )
    logs += periods * (log_determinant - p * np.log(2 * np.pi))

    known = product(whitened[:-1], AS_IS, product(gain, AS_IS, views, FLIPPED), AS_IS)
    add_block(whitened, np.int64(1), _ZERO, -1.0, block(known, _ZERO, periods - 1, m, m + p))
    loadings = product(root, AS_IS, views, FLIPPED)
    gemm(1.0, loadings, FLIPPED, loadings, AS_IS, 1.0, own)
    inputs = block(known, _ZERO, periods - 1, _ZERO, m)
    later, information = _recur(whitened[1:], inputs, reduced, own, rank, mean, covariance)
    # What the reduction left out is small at first, but a unit root may pile it up.
    for i in range(m):
        if not leaks[i] ** 2 * information[i, i] < _MOST_LEAKAGE**2:
            return np.nan
    return later - 0.5 * (logs + grams[1, 0, 0])

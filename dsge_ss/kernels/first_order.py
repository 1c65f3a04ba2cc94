"""The first-order solution by doubling, and its gradient.

The model is ``A f(+1) + B y + C s(-1) + D e = 0``, where f and s are the entries of y that
appear with a lead and with a lag. The Jacobian ``[A B C D]`` comes as sparse entries. The
solution is the rule ``y = [G H] [s(-1); e]``; its rows for f and s give ``f = X s(-1)`` and
``s = T s(-1)`` in the absence of shocks.
"""

import numpy as np

from dsge_ss.kernels.blas import AS_IS, FLIPPED, gemm, product
from dsge_ss.kernels.dense import (
    add_block,
    block,
    eliminate,
    norm,
    radius_is_below,
    stein,
    transpose,
)
from dsge_ss.kernels.jit import kernel

# Roots this near the unit circle are unit roots, and count as stable. Dynare's default.
UNIT_ROOT_TOLERANCE = 1e-6


_ZERO = np.int64(0)


@kernel
def take(matrix: np.ndarray, rows: np.ndarray, left: int, right: int) -> np.ndarray:
    """Return ``matrix[rows, left:right]``."""
    out = np.empty((len(rows), right - left))
    for i in range(len(rows)):
        for j in range(right - left):
            out[i, j] = matrix[rows[i], left + j]
    return out


@kernel
def _stack(
    values: np.ndarray, entries: np.ndarray, n: int, states: np.ndarray, x: np.ndarray, width: int
) -> np.ndarray:
    """Return ``[M | -A -C -D]`` up to `width` columns, with ``M y = B y + A X s``."""
    k_forward = len(x)
    system = np.zeros((n, width))
    for k in range(len(entries)):
        row, column = entries[k, 0], entries[k, 1]
        if column < k_forward:
            system[row, n + column] = -values[k]
            for j in range(len(states)):
                system[row, states[j]] += values[k] * x[column, j]
        elif column < k_forward + n:
            system[row, column - k_forward] += values[k]
        elif column < width:
            system[row, column] = -values[k]
    return system


@kernel
def _resolvent(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return ``inv(I - X Y)``; NaN if there is none."""
    k = len(x)
    system = np.zeros((k, 2 * k))
    gemm(-1.0, x, AS_IS, y, AS_IS, 0.0, system[:, :k])
    for i in range(k):
        system[i, i] += 1.0
        system[i, k + i] = 1.0
    if np.isnan(eliminate(system)):
        system.fill(np.nan)
    return block(system, _ZERO, k, k, 2 * k)


@kernel
def double(e: np.ndarray, y: np.ndarray, x: np.ndarray, f: np.ndarray, most_steps: int) -> bool:
    """Solve ``s(+1) = E s + Y z(+1)``, ``z = X s + F z(+1)`` for ``z = X s``, in place.

    Each step eliminates every other date, so the horizon doubles. Says whether it converged.
    """
    for _ in range(most_steps):
        size = norm(e) * norm(f)
        if size < 1e-14:
            return True
        if not size < 1e30:
            break
        inverse = _resolvent(x, y)
        ahead = product(inverse, AS_IS, f, AS_IS)
        behind = product(inverse, AS_IS, product(x, AS_IS, e, AS_IS), AS_IS)
        carried = product(e, AS_IS, y, AS_IS)
        gemm(1.0, f, AS_IS, behind, AS_IS, 1.0, x)
        gemm(1.0, carried, AS_IS, ahead, AS_IS, 1.0, y)
        e, f = product(e, AS_IS, e, AS_IS), product(f, AS_IS, ahead, AS_IS)
        gemm(1.0, carried, AS_IS, behind, AS_IS, 1.0, e)
    return False


@kernel
def _pick(matrix: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    out = np.empty((len(rows), len(columns)))
    for i in range(len(rows)):
        for j in range(len(columns)):
            out[i, j] = matrix[rows[i], columns[j]]
    return out


@kernel
def _split_states(e: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the states that expectations reach, through any chain, and then the others."""
    m = len(e)
    order, is_reached, count = np.empty(m, np.int64), np.zeros(m, np.bool_), 0
    for i in range(m):
        for j in range(y.shape[1]):
            is_reached[i] |= y[i, j] != 0.0
        if is_reached[i]:
            order[count], count = i, count + 1
    done = 0
    while done < count:
        for i in range(m):
            if not is_reached[i] and e[i, order[done]] != 0.0:
                is_reached[i], order[count], count = True, i, count + 1
        done += 1
    for i in range(m):
        if not is_reached[i]:
            order[done], done = i, done + 1
    return order[:count], order[count:]


@kernel
def _double_endogenous(e: np.ndarray, y: np.ndarray, x: np.ndarray, f: np.ndarray) -> bool:
    """As `double`, which runs without the exogenous states; their part of X is then linear."""
    inner, outer = _split_states(e, y)
    k, every = len(x), np.arange(len(x))
    x_inner, y_inner = _pick(x, every, inner), _pick(y, inner, every)
    if not double(_pick(e, inner, inner), y_inner.copy(), x_inner, f, np.int64(24)):
        return False
    feedback = product(f, AS_IS, _resolvent(x_inner, y_inner), AS_IS)
    direct = _pick(x, every, outer)
    pushed = product(x_inner, AS_IS, _pick(e, inner, outer), AS_IS)
    gemm(1.0, feedback, AS_IS, pushed, AS_IS, 1.0, direct)
    x_outer = stein(feedback, transpose(_pick(e, outer, outer)), direct)
    for i in range(k):
        for j in range(len(inner)):
            x[i, inner[j]] = x_inner[i, j]
        for j in range(len(outer)):
            x[i, outer[j]] = x_outer[i, j]
    return True


@kernel
def _complete(
    values: np.ndarray,
    entries: np.ndarray,
    forward: np.ndarray,
    states: np.ndarray,
    x: np.ndarray,
    rule: np.ndarray,
) -> bool:
    """Fill `rule` from the expectations ``f = X s(-1)``; the result is that of `solve`."""
    n, k_forward, k_states = len(rule), len(forward), len(states)
    first = n + k_forward
    system = _stack(values, entries, n, states, x, first + rule.shape[1])
    rule.fill(np.nan)
    if np.isnan(eliminate(system)):
        return False
    for i in range(n):
        for j in range(rule.shape[1]):
            rule[i, j] = system[i, first + j]
    error = take(rule, forward, _ZERO, k_states)
    add_block(error, _ZERO, _ZERO, -1.0, x)
    if not (norm(error) <= 1e-11 * (1.0 + norm(x)) and np.isfinite(norm(rule))):
        return False
    # The model's other roots are the reciprocals of this block's eigenvalues.
    return radius_is_below(take(system, forward, n, first), 1 / (1 + UNIT_ROOT_TOLERANCE))


@kernel
def _merge_leads(system: np.ndarray, k_forward: int) -> np.ndarray:
    """Factor the block -A of `system` as ``L mix``, put L in its first columns and return mix.

    If fewer equations than variables look ahead, each equation's leads make one expectation.
    """
    n = len(system)
    rows, count = np.empty(n, np.int64), 0
    for i in range(n):
        for j in range(k_forward):
            if system[i, n + j] != 0.0:
                rows[count], count = i, count + 1
                break
    mix = np.zeros((min(count, k_forward), k_forward))
    for place in range(len(mix)):
        if count >= k_forward:
            mix[place, place] = 1.0
            continue
        leads, largest = system[rows[place], n : n + k_forward], 0.0
        for j in range(k_forward):
            largest = max(largest, abs(leads[j]))
        for j in range(k_forward):
            mix[place, j], leads[j] = leads[j] / largest, 0.0
        leads[place] = largest
    return mix


@kernel
def solve(
    values: np.ndarray,
    entries: np.ndarray,
    forward: np.ndarray,
    states: np.ndarray,
    guess: np.ndarray,
    rule: np.ndarray,
) -> bool:
    """Fill `rule` by doubling from the `guess` for X, and say whether that worked.

    True proves that the rule solves the model, and that all roots but those of T are explosive.
    Almost any guess will do. Zero keeps the system sparse but fails when B is singular.
    """
    n, k_forward = len(rule), len(forward)
    first, width = n + k_forward, n + k_forward + len(states)
    system = _stack(values, entries, n, states, guess, width)
    mix = _merge_leads(system, k_forward)
    if np.isnan(eliminate(system)):
        return False
    # Now y = ahead z(+1) + behind s(-1), where z = mix (f - guess s(-1)).
    merged = n + len(mix)
    ahead, x = take(system, forward, n, merged), take(system, forward, first, width)
    e, y = take(system, states, first, width), take(system, states, n, merged)
    z = product(mix, AS_IS, x, AS_IS)
    gemm(-1.0, mix, AS_IS, guess, AS_IS, 1.0, z)
    if not _double_endogenous(e, y, z, product(mix, AS_IS, ahead, AS_IS)):
        return False
    expected = product(_resolvent(z, y), AS_IS, product(z, AS_IS, e, AS_IS), AS_IS)
    gemm(1.0, ahead, AS_IS, expected, AS_IS, 1.0, x)
    return _complete(values, entries, forward, states, x, rule)


@kernel
def pull_back(
    values: np.ndarray,
    entries: np.ndarray,
    forward: np.ndarray,
    states: np.ndarray,
    rule: np.ndarray,
    d_rule: np.ndarray,
) -> np.ndarray:
    """Turn a gradient in the rule into one in the Jacobian's entries.

    Solves the adjoint of ``M dG + A dX T = -(dA X T + dB G + dC)``: one Stein equation.
    """
    (n, width), k_forward, k_states = rule.shape, len(forward), len(states)
    x, motion = take(rule, forward, _ZERO, k_states), take(rule, states, _ZERO, width)
    stacked = _stack(values, entries, n, states, x, n + k_forward)
    system = np.zeros((n, n + width + k_forward))
    for i in range(n):
        for j in range(n):
            system[i, j] = stacked[j, i]
    add_block(system, _ZERO, n, -1.0, d_rule)
    for j in range(k_forward):
        system[forward[j], n + width + j] = -1.0
    if np.isnan(eliminate(system)):
        system.fill(np.nan)
    multipliers, spread = block(system, _ZERO, n, n, n + width), system[:, n + width :]
    direct, feedback = np.empty((k_forward, width)), np.empty((k_forward, k_forward))
    gemm(-1.0, stacked[:, n:], FLIPPED, multipliers, AS_IS, 0.0, direct)
    gemm(-1.0, stacked[:, n:], FLIPPED, spread, AS_IS, 0.0, feedback)
    transition = take(rule, states, _ZERO, k_states)
    d_x = stein(feedback, transition, product(direct, AS_IS, motion, FLIPPED))
    gemm(1.0, spread, AS_IS, d_x, AS_IS, 1.0, multipliers[:, :k_states])

    expected = product(x, AS_IS, motion, AS_IS)
    d_values = np.zeros(len(entries))
    for k in range(len(entries)):
        row, column = entries[k, 0], entries[k, 1]
        if column < k_forward:
            for j in range(width):
                d_values[k] += multipliers[row, j] * expected[column, j]
        elif column < k_forward + n:
            for j in range(width):
                d_values[k] += multipliers[row, j] * rule[column - k_forward, j]
        else:
            d_values[k] = multipliers[row, column - k_forward - n]
    return d_values

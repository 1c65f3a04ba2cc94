import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from dsge_ss.kernels import backward_filter, kalman, reduction


def partly_seen(rng, seen, hidden, series):
    """A system whose series depend on `seen` mixtures of its states, which have wild units."""
    k = seen + hidden
    transition, design = rng.standard_normal((k, k)), rng.standard_normal((series, k))
    transition[:seen, seen:] = design[:, seen:] = 0
    transition *= 0.95 / np.abs(np.linalg.eigvals(transition)).max()
    turn, units = stats.ortho_group.rvs(k, random_state=rng), 10 ** rng.uniform(-8, 8, k)
    return units[:, None] * (turn @ transition @ turn.T) / units, design @ turn.T / units


@given(st.integers(0, 10**6), st.integers(1, 8), st.integers(1, 5), st.integers(2, 4))
def test_the_states_that_are_left_give_the_same_series(seed, seen, hidden, series):
    transition, design = partly_seen(np.random.default_rng(seed), seen, hidden, series)
    units = reduction.effects(transition, design)
    weights, system, _ = reduction.reduce(transition, design, units)
    assert len(weights) == seen
    for period in (0, 1, 5, 40):
        expected = design @ np.linalg.matrix_power(transition, period)
        found = system[seen:] @ np.linalg.matrix_power(system[:seen], period) @ weights
        np.testing.assert_allclose(found / units, expected / units, atol=1e-10)


def both_filters(phi, loadings, data):
    k, noise = phi.shape[1], loadings @ loadings.T
    mean, covariance = np.ones((1, k)), np.eye(k)
    first = mean @ phi.T, kalman.predict(phi, covariance, noise)
    logs, grams, *_ = kalman.run(data, phi, noise, *first, 0, False)
    spare = loadings.shape[1] - data.shape[1]
    backward = backward_filter.run(data, phi, noise, spare, mean, covariance)
    return backward, -0.5 * (logs + grams[1, 0, 0])


@given(st.integers(0, 10**6), st.integers(1, 9), st.integers(1, 3), st.integers(2, 25))
def test_backward_filter_equals_the_ordinary_one(seed, k, spare, periods):
    rng = np.random.default_rng(seed)
    phi = 0.4 * rng.standard_normal((k + 3, k)) / np.sqrt(k) * (rng.random(k) < 0.7)
    loadings = 0.3 * rng.standard_normal((k + 3, 3 + spare))
    loadings[k:, :3] += 2 * np.eye(3)
    backward, ordinary = both_filters(phi, loadings, rng.standard_normal((periods, 3)))
    assert backward == pytest.approx(ordinary, rel=1e-11)


def test_an_effect_too_faint_to_keep_is_not_left_to_pile_up():
    # The series adds up three times over what tells two almost equal states apart.
    phi = np.zeros((6, 5))
    phi[:5] = np.eye(5) + np.diag([1e-2, 1e-2, 1e-2, 1e-7], 1)
    phi[5] = 1.0
    loadings = np.array([[0.0, 1e-6]] * 5 + [[1.0, 0.0]])
    simulated = np.random.default_rng(0).standard_normal((300, 1))
    backward, ordinary = both_filters(phi, loadings, simulated)
    assert np.isnan(backward) or backward == pytest.approx(ordinary, rel=1e-10)


@pytest.mark.parametrize("unit", [1e-20, 1.0, 1e20])
@pytest.mark.parametrize("design", [[1, -1], [1, -2, 1], [1, -3, 3, -1], [1, -4, 6, -4, 1]])
def test_a_state_whose_first_effects_cancel_is_never_lost(design, unit):
    # The last state drives the others, and the series sees a finite difference of those.
    k = len(design) + 1
    transition = np.diag(np.arange(2, k + 2) / 8)
    transition[:-1, -1] = unit
    design = np.array([[*design, 0.0]])
    weights, system, leaks = reduction.reduce(
        transition, design, reduction.effects(transition, design)
    )
    if k > 3 and np.isinf(leaks).all():
        return
    found = system[k:] @ np.linalg.matrix_power(system[:k], 8) @ weights
    np.testing.assert_allclose(found, design @ np.linalg.matrix_power(transition, 8), rtol=1e-9)

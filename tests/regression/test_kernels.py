import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dagsim
from dagsim.core.regression.factor import Samples
from dagsim.core.regression.lasso import exact_lasso
from dagsim.core.regression.lasso_floor import new_descent, note_placed, raise_floors
from dagsim.core.regression.least_squares import fit_graph, new_regression
from dagsim.core.regression.prefix import call_place, mse_floors, new_prefix


@pytest.mark.parametrize("m", [3, 50, 100_001])
def test_factor_keeps_every_inner_product(m):
    data = dagsim.random_model(10, 3, seed=0).sample(m, seed=1)
    factor = Samples(data).factor
    assert factor.vectors @ factor.vectors.T == pytest.approx(data.T @ data / m)
    assert factor.gram == pytest.approx(data.T @ data / m)
    assert np.isinf(factor.gram_error) == (m < 10)


def test_graph_fit_equals_least_squares():
    data = dagsim.random_model(5, 3, seed=0).sample(40, seed=1)
    fit = fit_graph(Samples(data).factor.vectors, np.array([[3, 1], [0, 4], [2, 1]]))
    weights, (rss,), *_ = np.linalg.lstsq(data[:, [3, 2]], data[:, 1])
    without = np.linalg.lstsq(data[:, [2]], data[:, 1])[1][0]
    assert fit.weights[[0, 2]] == pytest.approx(weights)
    assert (fit.mse[1], fit.rises[0]) == pytest.approx((rss / 40, (without - rss) / 40))


@given(st.integers(0, 10**6), st.integers(4, 60), st.sampled_from([1e-3, 0.01, 0.3]), st.booleans())
def test_exact_lasso_meets_the_kkt_conditions(seed, m, alpha, warm):
    data = dagsim.random_model(16, 4, b_max=2, seed=seed).sample(m, seed)
    vectors, weights = Samples(data).factor.vectors, np.zeros(15)
    fit = new_regression(vectors, 16)
    if warm:
        exact_lasso(vectors, 15, np.arange(9), alpha, weights[:9], fit)
    mse = exact_lasso(vectors, 15, np.arange(15), alpha, weights, fit)
    residual = data[:, 15] - data[:, :15] @ weights
    slopes = data[:, :15].T @ residual / m
    assert mse == pytest.approx(np.mean(residual**2), rel=1e-6)
    assert np.abs(slopes).max() <= alpha * (1 + 1e-5)
    assert slopes[weights != 0] == pytest.approx(alpha * np.sign(weights[weights != 0]), rel=1e-5)


@given(st.integers(0, 10**6), st.integers(4, 60), st.sampled_from([0.01, 0.3]), st.integers(1, 9))
def test_the_floors_are_below_the_lassos_mse(seed, m, alpha, b_max):
    factor = Samples(dagsim.random_model(24, 3, b_max=b_max, seed=seed).sample(m, seed)).factor
    prefix, descent = (
        new_prefix(factor.vectors),
        new_descent(factor.gram, alpha, np.zeros((24, 24))),
    )
    placed, targets, fit = np.arange(16), np.arange(16, 24), new_regression(factor.vectors, 24)
    for node in range(16):
        note_placed(descent, node, node)
        call_place(prefix, node)
    floors = mse_floors(factor, prefix)
    raise_floors(descent, placed, targets, np.inf, False, floors)
    exact = np.array(
        [exact_lasso(factor.vectors, x, placed, alpha, np.zeros(16), fit) for x in targets]
    )
    assert not (floors[targets] > exact).any()
    assert b_max > 1 or m < 20 or alpha < 0.3 or floors[targets] == pytest.approx(exact, rel=0.02)

import numpy as np
import pytest

from dagsim.core.regression.forward_selection import sparse_cost

PRICE = 20.0


def plain_cost(data, terms):
    return len(data) * np.log(np.linalg.lstsq(data[:, terms], data[:, 0])[1][0])


def test_it_pays_for_the_terms_that_act_and_not_for_the_forced():
    data = np.random.default_rng(0).normal(size=(200, 7))
    data[:, 0] += data[:, 2] - data[:, 4] + data[:, 5]
    data[:, 6] = data[:, 1]
    is_free = np.isin(np.arange(7), [2, 3, 4])
    cost = sparse_cost(data.T @ data, 200, 0, [1, 6], is_free, PRICE)
    assert cost == pytest.approx(plain_cost(data, [1, 2, 4]) + 2 * PRICE)


def test_an_exact_fit_has_a_finite_cost():
    data = np.outer(np.arange(50.0), [1, 2, 0])
    assert np.isfinite(sparse_cost(data.T @ data, 50, 0, [2], np.array([0, 1, 1], bool), PRICE))

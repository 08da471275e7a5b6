from functools import cache
from math import inf

import numpy as np
import pytest

import dagsim
from dagsim.auto.posterior.draws import Draws
from dagsim.auto.posterior.exact import AllDags, Sums
from dagsim.auto.search.driver import Search
from dagsim.auto.search.variance_prior import Prior, unrelated
from dagsim.core.graphs.knowledge import Knowledge
from dagsim.core.regression.factor import Samples
from tests import reference

M, PENALTY = 40, 4.0


def table(n, seed):
    return dagsim.random_model(n, family="er", k=1, seed=seed).sample(M, seed)


def in_columns(search, chances):
    rank = np.argsort(search.ranking)
    return chances.T[np.ix_(rank, rank)]


@pytest.mark.parametrize(("n", "nu"), [(5, 0.0), (4, 20.0)])
@pytest.mark.slow
def test_the_sums_and_their_draws_are_those_over_every_dag(n, nu):
    data = table(n, 1)
    search = Search(Samples(data), None, None)
    sums = Sums(AllDags(search), Prior(nu, 1.0, inf, inf) if nu else unrelated(n), PENALTY)
    fit_cost = cache(lambda mse: (M + nu) * np.log(M * mse + nu))
    expected = reference.edge_posterior(data, PENALTY, fit_cost)
    assert in_columns(search, sums.probabilities) == pytest.approx(expected, abs=1e-5)
    drawn = Draws.of(sums.draw(20_000, np.random.default_rng(0))).shares()
    assert in_columns(search, drawn) == pytest.approx(expected, abs=0.015)


def test_the_sums_keep_to_knowledge_and_d():
    data, known = table(4, 2), {"tiers": [[3], [0]], "required": [(1, 2)], "forbidden": [(2, 0)]}

    def admits(families):
        order, parents = [node for node, _ in families], dict(families)
        is_known = order.index(3) < order.index(0) and 1 in parents[2] and 2 not in parents[0]
        return is_known and max(map(len, parents.values())) <= 2

    search = Search(Samples(data), 2, Knowledge(**known).constraints(range(4)))
    found = Sums(AllDags(search), unrelated(4), PENALTY).probabilities
    expected = reference.edge_posterior(data, PENALTY, lambda mse: M * np.log(mse), admits)
    assert in_columns(search, found) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_the_best_dag_is_the_best_of_all(seed):
    data = table(6, seed)
    search = Search(Samples(data), None, None)
    _, edges = AllDags(search).best(Prior(1e9, 1.0, inf, inf), PENALTY)
    assert set(map(tuple, search.ranking[edges].tolist())) == reference.best_dag(data, 1, PENALTY)

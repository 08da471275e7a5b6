import numpy as np
import pytest

import dagsim
from dagsim.auto.scores.statistic import Statistic
from dagsim.auto.search.equivalents import equivalents
from dagsim.auto.search.variance_prior import Prior, node_costs, unrelated
from dagsim.core.regression.factor import Samples


@pytest.mark.parametrize(("cost", "is_open"), [(0.5, True), (5.5, True), (6.5, False), (50, False)])
def test_an_edge_is_open_if_its_reversal_has_odds_of_one_in_twenty(cost, is_open):
    m, priors = 200, np.array([Prior(1e9, 1.0, np.inf, 0.0)])
    # Two columns whose residual variances are just 1, and 1 + b² and its inverse if reversed.
    sizes = np.linspace(0.01, 1, 2000)
    costs = [sum(node_costs(priors, (1 + b * b) ** k, m)[0] for k in (1, -1)) for b in sizes]
    noise = np.linalg.qr(np.random.default_rng(0).normal(size=(m, 2)))[0] * np.sqrt(m)
    data = noise @ [[1, np.interp(cost, costs, sizes)], [0, 1]]
    assert (
        bool(
            equivalents(
                Statistic(Samples(data), data), dagsim.Graph(2, [(0, 1)]), priors, None
            ).open_edges
        )
        == is_open
    )


def test_a_class_too_large_to_walk_is_open_throughout():
    model = dagsim.Model(0.3 * np.triu(np.ones((9, 9)), k=1))
    found = equivalents(
        Statistic(Samples(model.sample(200, 0)), None), model.graph, np.array([unrelated(9)]), None
    )
    assert found.open_edges == model.graph.edges

import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.auto.posterior.chain import new_chain, sweep_chain
from dagsim.auto.search.driver import Search
from dagsim.auto.search.problem import Objective
from dagsim.core.errors import InputError
from dagsim.core.regression.factor import Samples
from tests import reference


@pytest.mark.parametrize(("seed", "nu"), [(0, 0.0), (1, 0.0), (2, 20.0)])
@pytest.mark.parametrize("use_gram", [True, False])
@pytest.mark.slow
def test_the_chain_finds_the_exact_posterior(seed, nu, use_gram):
    m, rng = 30, np.random.default_rng(0)
    data = dagsim.random_model(4, family="er", k=1, seed=seed).sample(m, seed)
    search = Search(Samples(data), None, None)
    search.set_objective(Objective(4.0, nu))
    search.problem = search.problem._replace(use_gram=use_gram)
    chain, counts = new_chain(search, np.zeros((0, 2), int), np.arange(4), rng), np.zeros((4, 4))
    for _ in range(20_000):
        sweep_chain(search.problem, chain, counts)
    exact = reference.edge_posterior(
        data[:, search.ranking], 4.0, lambda mse: (m + nu) * np.log(m * mse + nu)
    )
    assert pytest.approx(exact, abs=0.025) == counts.T / 20_000


def test_a_chain_is_open_where_standardised_and_settled_where_equal():
    frame = pd.DataFrame(dagsim.Model(np.eye(3, k=1)).sample(2000, 0), columns=list("zyx"))
    settled = dagsim.learn(frame, probabilities=True)
    assert settled.probabilities == pytest.approx(np.eye(3, k=1), abs=0.05)
    assert settled.open_edges == dagsim.learn(frame).open_edges == []
    graph = dagsim.learn(frame / frame.std(), probabilities=True)
    # Each of the three DAGs that fit has another root.
    expected = np.array([[0, 1, 0], [2, 0, 2], [0, 1, 0]]) / 3
    assert graph.probabilities == pytest.approx(expected, abs=0.03)
    assert (
        graph.open_edges == graph.edges and len(dagsim.learn(frame / frame.std()).open_edges) == 2
    )


def test_knowledge_settles_directions_downstream():
    data = dagsim.Model(np.eye(4, k=1)).sample(2000, 0)
    data, knowledge = data / data.std(axis=0), {"required": [(1, 2)], "forbidden": [(0, 3)]}
    graph = dagsim.learn(data, knowledge=knowledge, probabilities=True)
    assert (graph.probabilities[1, 2], graph.probabilities[0, 3]) == (1, 0)
    for found in (graph, dagsim.learn(data, knowledge=knowledge)):
        assert [set(edge) for edge in found.open_edges] == [{0, 1}]


def test_the_chain_respects_d_and_few_rows():
    data = dagsim.random_model(12, 4, seed=0, variance_ratio=9).sample(8, 0)
    assert dagsim.learn(data, d=1, probabilities=True).probabilities.sum(axis=0).max() <= 1 + 1e-9
    chances = dagsim.learn(data, probabilities=True).probabilities
    assert (chances + chances.T).max() <= 1 + 1e-9 and chances.sum() > 0


def test_other_learners_name_the_one_with_probabilities():
    with pytest.raises(InputError, match="pc gives no probabilities; auto does"):
        dagsim.learn(np.random.default_rng(0).normal(size=(50, 3)), "pc", probabilities=True)

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dagsim
from dagsim.core.errors import InputError
from dagsim.files.graphs.formats import read_graph
from tests import reference

pytestmark = pytest.mark.filterwarnings("ignore::dagsim.core.errors.DagsimWarning")
TOLD = {"d": 4, "b_min": 0.5, "sigma": 1.0}
seeds = st.integers(0, 10**6)
both = pytest.mark.parametrize("name", ["order_search", "auto"])


@pytest.mark.slow
def test_nearly_always_finds_the_optimum_of_its_score_on_small_graphs():
    found = 0
    for seed in range(100):
        data = dagsim.random_model(6, 3, seed=seed).sample(120, seed)
        graph = dagsim.learn(data, "order_search", sigma=1.0, penalty=10, center=False)
        found += set(graph.edges) == reference.best_dag(data, 1.0, 10)
    assert found >= 95  # the search is local


@both
@pytest.mark.parametrize(("options", "least"), [(TOLD, 0.85), ({}, 0.7)])
@pytest.mark.slow
def test_accuracy_at_200_samples(name, options, least):
    models = [dagsim.random_model(25, 4, seed=seed) for seed in range(200)]
    exact = [
        dagsim.learn(m.sample(200, seed), name, **options) == m.graph
        for seed, m in enumerate(models)
    ]
    assert np.mean(exact) >= least


@both
def test_fewer_samples_than_nodes(name):
    model = dagsim.random_model(300, 2, seed=0)
    assert dagsim.score(dagsim.learn(model.sample(280, 1), name), model.graph).shd <= 4


@both
def test_chain_and_cancellation_told_nothing(name):
    for family, n in (("chain", 40), ("cancellation", 30)):
        model = dagsim.random_model(n, b_max=2, family=family, seed=0)
        assert dagsim.learn(model.sample(2000, 1), name) == model.graph


@both
@pytest.mark.parametrize("network", ["ecoli70", "arth150"])
def test_real_network_shapes(shared, network, name):
    shape = read_graph(shared / "data" / "bnlearn" / f"{network}.json")
    for seed in range(5):
        model = dagsim.random_model(family=shape, seed=seed)
        assert len(model.graph.edges) == len(shape.edges)
        assert dagsim.learn(model.sample(1000, seed), name) == model.graph


@both
@settings(max_examples=30)
@given(seeds, st.sampled_from([8, 40, 200]), st.booleans(), st.sampled_from([{}, {"d": 2}, TOLD]))
@pytest.mark.slow
def test_permuting_the_columns_permutes_the_answer(name, seed, m, standardise, options):
    data = dagsim.random_model(14, 4, seed=seed).sample(m, seed)
    data = data / data.std(axis=0) if standardise else data
    shuffle = np.random.default_rng(seed).permutation(14)
    graph = dagsim.learn(data, name, **options)
    assert dagsim.learn(data[:, shuffle], name, **options).renamed(shuffle.tolist()) == graph
    assert np.bincount([child for _, child in graph.edges], minlength=1).max() <= options.get(
        "d", 14
    )


@both
@given(seeds, st.sampled_from([12, 300]), st.sampled_from([1, 30]), st.sampled_from([{}, TOLD]))
@pytest.mark.slow
def test_knowledge_is_honoured_even_when_wrong(name, seed, m, ratio, options):
    model, rng = (
        dagsim.random_model(10, 3, seed=seed, variance_ratio=ratio),
        np.random.default_rng(seed),
    )
    nodes = rng.permutation(10).tolist()
    required = [(nodes[0], nodes[8]), (nodes[8], nodes[4]), (nodes[9], nodes[4])]
    forbidden = [edge for edge in model.graph.edges[:3] if edge not in required]
    knowledge = {"tiers": [nodes[:3], nodes[3:6]], "required": required, "forbidden": forbidden}
    graph = dagsim.learn(model.sample(m, seed), name, knowledge=knowledge, **options)
    assert set(required) <= set(graph.edges) and not set(forbidden) & set(graph.edges)
    assert max(map(graph.order.index, nodes[:3])) < min(map(graph.order.index, nodes[3:6]))


@both
def test_knowledge_acts_within_the_search(name):
    data = dagsim.Model([[0, 1], [0, 0]]).sample(500, 0)
    assert dagsim.learn(data, name, knowledge={"forbidden": [(0, 1)]}).edges == [(1, 0)]


@pytest.mark.parametrize(
    ("knowledge", "options", "message"),
    [
        ({"required": [(0, 1)], "forbidden": [(0, 1)]}, {}, "0 -> 1 is also forbidden"),
        ({"required": [(1, 0)], "tiers": [0, 1]}, {}, "against the tiers"),
        ({"required": [(1, 2), (2, 0)], "tiers": [0, 1]}, {}, "cycle"),
        ({"tiers": [[0], [0]]}, {}, "two tiers"),
        ({"required": [(0, 2), (1, 2)]}, {"d": 1}, "more than d = 1"),
        ({"required": [(0, 7)]}, {}, "unknown column 7"),
        ({"tiers": [0, 1]}, {"learner": "ges"}, "cannot honour"),
    ],
)
def test_contradictions_are_named(knowledge, options, message):
    with pytest.raises(InputError, match=message):
        dagsim.learn(np.random.default_rng(0).normal(size=(50, 3)), knowledge=knowledge, **options)


def test_rounding_decides_no_tie():
    for seed in range(60):
        data = dagsim.random_model(25, 4, seed=seed).sample(100, seed)
        nudged = np.nextafter(data, np.random.default_rng(seed).normal(size=data.shape))
        assert len({tuple(dagsim.learn(x, "order_search").order) for x in (data, nudged)}) == 1

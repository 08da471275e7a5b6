import json

import numpy as np
import pytest
from scipy import stats

from dagsim import Graph, Model, random_model
from dagsim.core.errors import DagsimWarning, InputError
from dagsim.models.noise import NOISES


def degrees(model):
    return (model.weights != 0).sum(axis=0), (model.weights != 0).sum(axis=1)


@pytest.mark.parametrize(("n", "k", "edges"), [(20, 2, 40), (9, 4, 36), (10, 0.5, 5)])
def test_er_has_exactly_k_n_edges(n, k, edges):
    assert len(random_model(n, family="er", k=k, seed=0).graph.edges) == edges


def test_er_treats_all_pairs_alike():
    counts = sum(random_model(5, family="er", k=1, seed=s).weights != 0 for s in range(800))
    assert stats.chisquare(counts[~np.eye(5, dtype=bool)]).pvalue > 0.01


def test_sf_hubs_follow_the_direction():
    children, parents, mixed = (
        degrees(random_model(100, family="sf", k=4, direction=direction, seed=0))
        for direction in ("new_to_old", "old_to_new", "random")
    )
    assert children[0].sum() == parents[0].sum() == mixed[0].sum() == 4 * 100 - 10
    assert children[1].max() == parents[0].max() == 4
    assert min(children[0].max(), parents[1].max()) > 40 and min(map(max, mixed)) > 10


def test_iscm_has_unit_variances_and_keeps_the_signal_to_noise_ratios():
    plain, scaled = (
        random_model(30, b_max=2, family="er", weights=weights, variance_ratio=4, seed=1)
        for weights in ("uniform", "iscm")
    )
    assert scaled.variances == pytest.approx(1)
    assert scaled.weights / scaled.sigmas == pytest.approx(plain.weights / plain.sigmas)


def test_dao_is_uniform_over_correlation_matrices():
    models = [random_model(5, family="er", k=2, weights="dao", seed=s) for s in range(1000)]
    assert all(model.variances == pytest.approx(1) for model in models[:20])
    for i, j in ((0, 1), (1, 3), (3, 4)):  # positions in the order
        r = np.array([m.covariance[m.graph.order[i], m.graph.order[j]] for m in models])
        assert stats.kstest((r + 1) / 2, stats.beta(2.5, 2.5).cdf).pvalue > 0.001


@pytest.mark.parametrize(("noise", "skewness"), [("exponential", 2), ("gumbel", 1.1395)])
def test_skewed_noises_are_centred_and_scaled(noise, skewness):
    x = NOISES[noise](np.random.default_rng(0), (1, 400_000))[0]
    assert (x.mean(), x.var(), stats.skew(x)) == pytest.approx((0, 1, skewness), abs=0.03)


def test_variances_uniform_on_a_range():
    variances = random_model(600, 1, variance_range=(0.5, 2), seed=0).sigmas ** 2
    assert stats.kstest(variances, stats.uniform(0.5, 1.5).cdf).pvalue > 0.01


def test_a_files_own_weights_and_variances(tmp_path):
    cpds = {
        "a": {"coefficients": {"(Intercept)": [5]}, "variance": [4]},
        "b": {"coefficients": {"a": [-3]}, "variance": [0.25]},
    }
    network, edges = tmp_path / "net.json", tmp_path / "edges.csv"
    network.write_text(json.dumps({"nodes": ["a", "b"], "arcs": [["a", "b"]], "cpds": cpds}))
    edges.write_text("parent,child,weight\na,b,-3\n")
    for seed in range(4):
        assert sorted(random_model(family=network, weights="file", seed=seed).variances) == [
            4,
            36.25,
        ]
    assert sorted(random_model(family=edges, weights="file").variances) == [1, 10]
    with pytest.warns(DagsimWarning, match="weights are ignored"):
        assert random_model(family=edges).tau <= 2


@pytest.mark.parametrize(
    ("answer", "variances"),
    [
        ([[0, 2], [0, 0]], [1, 5]),
        (np.array([[False, True], [False, False]]), [1, 10]),
        (Graph("ab", [("a", "b")]), [1, 10]),
        (Graph(2, [(0, 1)], weights={(0, 1): 2}), [1, 5]),
        (Model([[0, 2], [0, 0]], [2, 1]), [4, 17]),
    ],
)
def test_a_function_is_a_family(answer, variances):
    model = random_model(2, b_min=3, b_max=3, family=lambda n, rng, give: give, give=answer)
    assert sorted(model.variances) == variances


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"family": "er", "k": 4}, "only 10 pairs"),
        ({"family": "er", "kk": 1}, "did you mean 'k'"),
        ({"family": "sf", "k": 1.5}, "whole number"),
        ({"family": "sf", "direction": "up"}, "unknown direction"),
        ({"d": 2, "weights": "file"}, "needs a graph file"),
        ({"family": Graph(5, [(0, 1)]), "weights": "file"}, "0 -> 1 has no weight"),
        ({"d": 2, "variance_range": (2, 1)}, "low, high"),
        ({"family": lambda n, rng: np.eye(2)}, "expected a 5 × 5"),
    ],
)
def test_bad_models_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        random_model(5, **arguments)

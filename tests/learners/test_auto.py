import numpy as np
import pytest

import dagsim
from dagsim.auto.search.variance_prior import best_prior
from dagsim.core.graphs.equivalence import equivalence_class
from dagsim.core.regression.factor import Samples
from dagsim.learners.auto import auto

FIELD = {"family": "er", "k": 4, "b_min": 0.25, "variance_range": (0.5, 2)}


def class_shd(graph, model):
    return dagsim.score(equivalence_class(graph), model.graph).shd


def draws(count, m, standardise=False, **shape):
    for seed in range(count):
        model = dagsim.random_model(seed=seed, **shape)
        data = model.sample(m, seed)
        yield model, data / data.std(axis=0) if standardise else data


@pytest.mark.parametrize(
    ("shape", "m", "most"),
    [
        ({"n": 25, "d": 4, "variance_ratio": 4}, 400, 3),
        ({"n": 25, "d": 4, "variance_ratio": 16}, 400, 5.5),
        ({"n": 50, "standardise": True, **FIELD}, 1000, 3),
        ({"n": 50, "family": "er", "k": 2, "weights": "iscm", "b_max": 2}, 1000, 2),
    ],
)
@pytest.mark.slow
def test_accuracy_with_unequal_variances(shape, m, most):
    assert np.mean([class_shd(dagsim.learn(x), model) for model, x in draws(12, m, **shape)]) < most


def test_equal_variances_give_the_graph_of_order_search():
    for _, data in draws(10, 400, n=20, d=3):
        assert dagsim.learn(data) == dagsim.learn(data, "order_search")


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_one_column_in_other_units_spoils_nothing(factor):
    errors = []
    for model, data in draws(10, 1000, n=15, d=3):
        data[:, 4] *= factor
        errors.append(class_shd(dagsim.learn(data), model))
    assert np.mean(errors) < 1


@pytest.mark.slow
def test_one_seed_gives_one_graph():
    _, data = next(draws(1, 400, True, n=21, d=2))
    a, b = (dagsim.learn(data, seed=3, probabilities=True) for _ in range(2))
    assert a == b and (a.probabilities == b.probabilities).all()
    _, data = next(draws(1, 60, True, n=30, d=4))
    assert dagsim.learn(data, seed=3) == dagsim.learn(data, seed=3)


@pytest.mark.filterwarnings("ignore::dagsim.core.errors.DagsimWarning")
def test_told_options_hold_with_unequal_variances():
    _, data = next(draws(1, 500, n=12, d=4, variance_ratio=50))
    assert np.bincount([child for _, child in dagsim.learn(data, d=1).edges]).max() == 1
    assert dagsim.learn(data, penalty=1e6).edges == []
    assert min(map(abs, dagsim.learn(data, b_min=0.9).weights.values())) > 0.5


@pytest.mark.parametrize(("nu", "low", "high"), [(4, 2.5, 7), (40, 20, 80), (1e9, 1000, 1e7)])
def test_the_prior_recovers_its_degrees_of_freedom(nu, low, high):
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(1000, 200)) * np.sqrt(3 * nu / rng.chisquare(nu, 200))
    prior = best_prior(Samples(noise.cumsum(axis=1)), np.square(noise).mean(axis=0))
    assert low < prior.nu < high and prior.centre == pytest.approx(3, rel=0.15)


def test_a_search_reports_its_progress():
    stages = []
    auto(
        Samples(next(draws(1, 200, True, n=8, d=2))[1]), probabilities=True, progress=stages.append
    )
    assert {"searching", "restart 1", "refining", "probabilities"} <= set(stages)


@pytest.mark.filterwarnings("ignore::dagsim.core.errors.DagsimWarning")
@pytest.mark.slow
def test_a_hub_whose_parents_each_explain_little_is_found():
    rng = np.random.default_rng(0)
    weights = np.zeros((300, 300))
    weights[:160, -1] = rng.choice([-1, 1], 160) * rng.uniform(0.5, 2, 160)
    model = dagsim.Model(weights)
    assert dagsim.score(dagsim.learn(model.sample(700, 1)), model.graph).shd < 5

"""The limit, against posteriors that are summed and integrated by brute force."""

from collections import Counter
from itertools import product

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

import dagsim
from dagsim.core.regression.factor import Samples
from dagsim.learners.bayes.limit import Drawing, limit
from dagsim.learners.bayes.random_graphs import ParentSet, log_posteriors
from dagsim.models.drawing import Mechanism, draw_model
from dagsim.models.families import FAMILIES
from dagsim.models.family import Shape


def prior_of(position, d):
    """Every way that the coins can fall, with the d earliest kept."""
    chance, prior = min(d / (position + 2), 0.5), Counter()
    for coins in product((0, 1), repeat=position):
        parents = tuple(np.flatnonzero(coins)[:d].tolist())
        prior[parents] += np.prod(np.where(coins, chance, 1 - chance))
    return prior


def brute_posterior(data, node, shape, sigma):
    sizes = shape.b_min + (np.arange(40) + 0.5) / 40 * (shape.b_max - shape.b_min)
    found = {}
    for parents, prior in prior_of(node, shape.d).items():
        weights = np.array(list(product([*sizes, *-sizes], repeat=len(parents))))
        misfits = np.square(data[:, node] - weights @ data[:, parents].T).sum(axis=1)
        found[parents] = np.log(prior / len(weights)) + logsumexp(-misfits / (2 * sigma**2))
    return found


def trial(family, shape, m, seed, sigma=1.0):
    """The weights and the data in the order of the drawing, and whether the limit is right."""
    rng = np.random.default_rng(seed)
    model, shuffle, _ = draw_model(FAMILIES[family], shape, Mechanism(sigma=sigma), rng)
    data, order = model.sample(m, rng), np.argsort(shuffle)
    found = limit(Samples(data), sigma=sigma, drawing=Drawing(family, shape, order, model.weights))
    return model.weights[np.ix_(order, order)], data[:, order], found == model.graph


@pytest.mark.parametrize("m", [3, 10, 60])
def test_the_posterior_is_that_of_brute_force(m):
    shape = Shape(5, 2, 0.3, 1.2)
    _, data, _ = trial("random", shape, m, seed=m, sigma=2)
    expected = brute_posterior(data, 4, shape, sigma=2)
    plausible = [own for own in expected if expected[own] > max(expected.values()) - 8]
    found = log_posteriors(data.T / 2, [ParentSet(4, own) for own in plausible], shape)
    assert found == pytest.approx([expected[own] for own in plausible], abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(("m", "b_max"), [(4, 2), (12, 2), (25, 1)])
def test_it_succeeds_whenever_the_bayes_rule_does_and_seldom_otherwise(m, b_max):
    shape, outcomes = Shape(5, 2, 0.5, b_max), Counter()
    for seed in range(60):
        weights, data, is_right = trial("random", shape, m, seed)
        posteriors = (brute_posterior(data, node, shape, 1) for node in range(5))
        modes = [max(own, key=own.get) for own in posteriors]
        outcomes[modes == [tuple(np.flatnonzero(own)) for own in weights.T], is_right] += 1
    assert not outcomes[True, False] and outcomes[False, True] <= 4
    assert min(outcomes[True, True], outcomes[False, False]) >= 3


@pytest.mark.parametrize("family", ["matching", "triangles"])
def test_it_picks_the_likeliest_graph_of_an_ensemble(family):
    shape, rng, outcomes = Shape(7, 2, 0.5, 2), np.random.default_rng(0), []
    draws = (FAMILIES[family].draw(shape, rng) for _ in range(80))
    members = {weights.tobytes(): weights for weights in draws}.values()
    for seed in range(40):
        weights, data, is_right = trial(family, shape, 25, seed)
        laws = (multivariate_normal(cov=dagsim.Model(own).covariance) for own in members)
        likeliest = [*members][np.argmax([law.logpdf(data).sum() for law in laws])]
        assert is_right == (likeliest == weights).all()
        outcomes.append(is_right)
    assert 5 < sum(outcomes) < 35


BASE = {"n": 6, "d": 2, "m": [60, 300, 900], "trials": 8, "learners": ["limit", "alg1", "gao22"]}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"family": ["random", "chain"]}, "on the family chain"),
        ({"family": {"name": "scale_free", "label": "random"}}, "on the family scale_free"),
        ({"noise": "uniform"}, "under uniform noise"),
        ({"scenario": "missing"}, "under a scenario"),
        ({"weights": "iscm"}, "with iscm weights"),
        ({"variance_ratio": 2}, "unequal variances"),
        ({"variance_range": [1, 2]}, "unequal variances"),
        ({"standardize": True}, "standardised"),
        ({"b_min": 1}, "b_min equals b_max"),
        ({"learners": [{"name": "limit", "options": {"sigma": 2}}]}, "told the true 'sigma'"),
        ({"m": {"measure": "order_valid"}}, "only its exact recovery"),
    ],
)
def test_it_refuses_where_it_is_no_ceiling(tmp_path, change, reason):
    with pytest.raises(ValueError, match=reason):
        dagsim.run(BASE | change, out=tmp_path)


def test_it_is_shown_as_a_ceiling_and_never_as_the_best(cli):
    with pytest.raises(ValueError, match="only sweeps have it"):
        dagsim.learn(np.eye(9), "limit")
    results = dagsim.run(BASE | {"family": ["random", "matching"], "sigma": 3}, jobs=1)
    own = results.trials.query("learner == 'limit'")
    assert own["exact"].mean() > 0.8 and own[["shd", "f1", "order_valid"]].isna().all(axis=None)
    for measure in ("exact", "sample_complexity"):
        rows = results.table(measure, format="csv").splitlines()
        marks = [
            row.split(",")[rows[0].split(",").index("best")] for row in rows if ",limit," in row
        ]
        assert marks and set(marks) == {"False"}
    told = "Told the true d, b_min, b_max, σ, {}: limit."
    assert told.format("order") in results.table("exact", family="random")
    assert told.format("graph before its one change") in results.table("exact", family="matching")
    assert "limit" not in results.table("shd", against="alg1").split("\n")[1]
    assert len(results.plot(y="shd", family="random").axes[0].lines) == 2
    assert (
        "only its exact"
        in cli("table", results.folder, "--learner", "limit", "--measure", "f1", code=2).stderr
    )
    cli("plot", results.folder)
    assert "<td>limit</td>" not in results.report().partition("Figures</h2>")[0]


def test_a_learner_that_is_told_the_order_is_said_to_know_more(tmp_path):
    learners = ["limit", {"name": "alg1", "options": {"ordering": "oracle"}}]
    config = BASE | {"family": ["random", "matching"], "m": 60, "learners": learners}
    results = dagsim.run(config, out=tmp_path, jobs=1)
    assert "may pass the limit" in results.table("exact", family="matching")
    assert "may pass the limit" not in results.table("exact", family="random")

"""The promises of each move, which accuracy alone would not show to be broken."""

import numpy as np
import pytest

import dagsim
from dagsim.auto.search.driver import Search
from dagsim.auto.search.problem import Objective
from dagsim.auto.search.variance_prior import Prior, has_scale, likeliest, weigh_priors
from dagsim.auto.search.weight_prior import bounded_objective, fitting_penalty, weight_range
from dagsim.core.regression.factor import Samples


def descended(seed, m=150, n=25, k=4):
    model = dagsim.random_model(n, family="er", k=k, b_min=0.25, seed=seed)
    search = Search(Samples(model.sample(m, seed)), None, None)
    search.descend(Objective(10.0, nu=0.0))
    return search


def bic(search):
    edges, total = search.edges(), 0.0
    for node, vector in enumerate(search.vectors):
        parents = search.vectors[edges[edges[:, 1] == node, 0]].T
        residual = vector - parents @ np.linalg.lstsq(parents, vector, rcond=None)[0]
        total += search.dof * np.log(residual @ residual)
    return total + 10 * len(edges)


def test_a_restart_keeps_a_gain_and_undoes_a_loss():
    search, rng, paid = descended(0), np.random.default_rng(0), []
    for _ in range(40):
        before = search.cost
        paid.append(search.restart(rng))
        assert search.cost <= before + 0.1 and paid[-1] == (search.cost < before - 0.1)
        assert search.cost == pytest.approx(bic(search))
    assert 0 < sum(paid) < 40


def test_perturbing_leads_out_of_a_local_optimum_and_never_up():
    gains = []
    for seed in range(8):
        before = (search := descended(seed)).cost
        search.perturb(np.random.default_rng(0))
        assert search.cost == pytest.approx(bic(search))
        gains.append(before - search.cost)
    assert min(gains) > -0.1 and sum(gain > 1 for gain in gains) >= 4


def test_a_polished_order_has_no_reinsertion_left_that_pays():
    for seed in range(5):
        search = descended(seed, m=1000, k=2)
        search.polish()
        assert search.sweep() > -1


def test_the_range_of_the_weights():
    data = dagsim.Model(np.diag([0.4, 0.7, 1.5], k=1)).sample(10_000, 0)
    search = Search(Samples(data), None, None)
    search.descend(first := Objective(20.0))
    weakest, strongest = weight_range(search)
    assert 0.4 < weakest < 0.44 and 1.46 < strongest < 1.5
    assert bounded_objective(search, first, None, None).b_min == weakest
    assert bounded_objective(search, first, 0.38, None).b_min == 0.38
    assert bounded_objective(search, first, 0.01, None).b_min == 0.8 * weakest


def test_weak_edges_lower_the_penalty():
    def penalty(weight):
        weights = np.kron(np.eye(10), [[0, weight], [0, 0]])
        samples = Samples(dagsim.Model(weights).sample(2000, 0))
        return fitting_penalty(samples.factor.vectors, 2000, np.argwhere(weights), 16.0)

    assert penalty(1.0) == pytest.approx(2 * np.log(180 * np.sqrt(2 / np.pi) / 0.3))
    assert penalty(0.05) == pytest.approx(2 * np.log(180 * np.sqrt(2 / np.pi) / 5.3))


def test_one_stray_variance_leaves_the_others_equal():
    mse = np.append(np.random.default_rng(0).chisquare(1000, 20) / 1000, 50)
    prior = likeliest(weigh_priors(mse, 1000))
    assert prior.nu > 1000 and prior.strays(mse, 1000).tolist() == [False] * 20 + [True]
    assert not prior.is_firmer(30) and Prior(99, 1, np.inf, 0).is_firmer(30)


def test_columns_standardised_before_sampling_have_no_scale():
    for weights, expected in (("iscm", False), ("uniform", True)):
        model = dagsim.random_model(20, 3, seed=0, weights=weights)
        assert has_scale(Samples(model.sample(500, 0)), model.sigmas**2) == expected

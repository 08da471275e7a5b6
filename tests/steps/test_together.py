"""The adjustments, through `learn`, on the scenarios that they are for."""

import numpy as np
import pandas as pd
import pytest

import dagsim
from scripts.ten_settings import Case
from tests.steps.tables import FIVE, drawn, learned


@pytest.mark.parametrize(
    ("scenario", "most", "note"),
    [
        ("batches", 4, "within the 4 groups"),
        ("experiments", 5, "within the 11 groups"),
        ("hidden", 5, "A hidden common cause seems to reach"),
        ("missing", 5, "All 1,000 rows were used"),
        ("outliers", 5, "cells look like outliers"),
        ("skewed", 5, "taken as logarithms"),
        ("measurement_error", 8, "measured with error"),
        (FIVE, 10, "hidden common cause"),
    ],
)
def test_each_scenario_is_mended_and_named(scenario, most, note):
    errors = []
    for seed in range(3):
        model, sample = drawn(scenario, seed)
        graph, said = learned(sample.data, condition=sample.condition)
        errors.append(dagsim.score(graph, model.graph).class_shd)
        assert note in said
    assert np.median(errors) <= most


@pytest.mark.parametrize("noise", ["gaussian", "uniform", "laplace", "exponential", "gumbel"])
@pytest.mark.slow
def test_a_clean_table_is_left_alone(noise):
    for seed in range(5):
        data = drawn(seed=seed, noise=noise, n=15)[1].data
        graph, said = learned(data)
        assert graph == learned(data, adjust=False)[0]
        assert "Do not rely" not in said


def test_curves_are_named_and_a_trifle_is_not():
    assert "look curved" in learned(drawn("curved")[1].data, linear=True)[1]
    slight = {"name": "curved", "options": {"strength": 0.01}}
    assert "The graph fits" in learned(drawn(slight, n=8, m=200_000)[1].data)[1]


@pytest.mark.slow
def test_without_adjusting_the_misfit_is_said():
    model, sample = drawn("batches")
    graph, said = learned(sample.data, adjust=False)
    assert dagsim.score(graph, model.graph).class_shd > 30 and "dependence unexplained" in said
    assert sum(edge.sound for edge in graph.details.values()) < len(graph.edges) / 2


def test_column_order_and_repetition_change_nothing():
    sample = drawn(FIVE, 1, n=20)[1]
    order = np.random.default_rng(0).permutation(20)
    graph, again, shuffled = (
        learned(data, condition=sample.condition)[0]
        for data in (sample.data, sample.data, sample.data[:, order])
    )
    assert graph == again == shuffled.renamed(order.tolist()) and graph.weights == again.weights
    assert graph.hidden_causes == [sorted(order[own]) for own in shuffled.hidden_causes] != []


def test_knowledge_holds_under_every_adjustment():
    model, sample = drawn(FIVE, n=20)
    a, b = model.graph.edges[0], model.graph.edges[-1]
    knowledge = {"forbidden": [a], "required": [b[::-1]]}
    graph = learned(sample.data, condition=sample.condition, knowledge=knowledge)[0]
    assert a not in graph.edges and b[::-1] in graph.edges


def test_fewer_rows_than_columns():
    model, sample = drawn(["batches", "missing"], n=60, m=50, b_min=0.9, standardize=False)
    graph = learned(sample.data, condition=sample.condition)[0]
    assert dagsim.score(graph, model.graph).skeleton_f1 > 0.4


def test_a_hidden_cause_reaches_the_columns_that_it_was_given():
    rng, reached = np.random.default_rng(0), list(range(0, 20, 2))
    model = dagsim.random_model(20, family="er", k=1, seed=0)
    noise = rng.normal(size=(2000, 20))
    noise[:, reached] += rng.normal(size=(2000, 1))
    graph = dagsim.learn(noise @ np.linalg.inv(np.eye(20) - model.weights))
    (found,) = graph.hidden_causes
    assert len({*found} ^ {*reached}) <= 2 and dagsim.score(graph, model.graph).class_shd <= 2


def test_a_cause_that_cannot_be_told_from_edges_is_named():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(2000, 7))
    data[:, :4] += rng.normal(size=(2000, 1))
    assert "a hidden common cause of 0, 1, 2, 3 would explain" in learned(data)[1]


def test_a_logarithm_s_weights_are_in_the_user_s_units():
    data = dagsim.Model([[0, 0.8, 0], [0, 0, 0.8], [0, 0, 0]]).sample(4000, 0)
    frame = pd.DataFrame({"a": data[:, 0], "b": 50 * np.exp(data[:, 1]), "c": data[:, 2]})
    graph, said = learned(frame, knowledge={"tiers": ["a", "b", "c"]})
    # At its median of 50, b moves by 50 for each unit of its logarithm.
    assert graph.weights == pytest.approx({("a", "b"): 40, ("b", "c"): 0.016}, rel=0.08)
    assert "near those columns' medians" in said


def test_a_u_shape_is_named_though_it_leaves_no_edge():
    data = np.random.default_rng(0).normal(size=(500, 4))
    data[:, 2] += data[:, 0] ** 2
    assert "near 2: the relations there look curved" in learned(data, linear=True)[1]
    assert learned(data)[0].edges == [(0, 2)]


@pytest.mark.slow
def test_a_bound_on_the_parents_rules_out_the_dense_twin():
    keys, fitted = (
        {"n": 20, "b_min": 0.5, "b_max": 2, "standardize": False, "variance_range": None},
        0,
    )
    for seed in range(6):
        model, sample = drawn("hidden", seed, **keys)
        d = int(np.count_nonzero(model.weights, axis=0).max())
        fitted += bool(learned(sample.data, d=d, b_min=0.5)[0].hidden_causes)
    assert fitted >= 4


@pytest.mark.parametrize("trial", [6, 23])
def test_missing_cells_hide_no_cause(trial):
    """They lower the count of rows, and with it the misfit of the plain graph."""
    sample = Case("", "stress", {"scenario": "five_at_once"}).drawn(trial)[1]
    assert learned(sample.data, condition=sample.condition)[0].hidden_causes


def test_a_narrow_cause_in_a_wide_table_is_found_though_the_graph_fits():
    data = drawn({"name": "hidden", "options": {"reach": 0.15}}, 1003, n=60, m=3000)[1].data
    assert "fits" in learned(data, skip="hidden-causes")[1] and learned(data)[0].hidden_causes

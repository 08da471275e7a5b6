"""Categories beside the steps on the linear model: set aside if unrelated, and else a warning."""

import numpy as np
import pandas as pd
import pytest

import dagsim
from tests.steps.tables import drawn, found, learned


def names(graph):
    return {finding.name for finding in graph.findings}


def with_text(data, levels, seed=0):
    colours = np.random.default_rng(seed).choice(list("rgbk")[:levels], len(data))
    return pd.DataFrame(data).add_prefix("x").assign(colour=colours)


@pytest.mark.parametrize(
    ("scenario", "levels", "step"),
    [("hidden", 3, "hidden-causes"), ("measurement_error", 2, "measurement-error")],
)
def test_an_unrelated_column_of_text_changes_no_edge(scenario, levels, step):
    table = with_text(drawn(scenario)[1].data, levels)
    graph, without = learned(table)[0], learned(table.drop(columns="colour"))[0]
    assert (graph.edges, graph.nodes) == (without.edges, list(table))
    assert found(graph, "unrelated").columns == ("colour",) and step in names(graph)


def test_equal_variances_still_direct_a_chain_beside_text():
    table = with_text(dagsim.Model(0.8 * np.eye(4, k=1)).sample(3000, 0), 4)
    knowledge = {"tiers": ["colour", "*"]}
    graph = learned(table, probabilities=True, knowledge=knowledge)[0]
    assert graph.edges == [("x0", "x1"), ("x1", "x2"), ("x2", "x3")] and not graph.open_edges
    assert graph.probabilities[0, 1] > 0.95 and not graph.probabilities[4].any()
    effect = dagsim.effect(table, "x1", "x2")
    assert effect.low < 0.8 < effect.high and len(effect.answers) == 1
    assert "unrelated" not in names(learned(table, skip="unrelated")[0])


def test_a_category_that_shows_only_beside_a_curve_stays():
    x, noise = np.random.default_rng(1).normal(size=(2, 500))
    table = with_text(np.column_stack([x, 5 * x * x + 0.2 * noise]), 3)
    table["x1"] += 0.2 * (table["colour"] == "r")
    assert ("colour", "x1") in learned(table)[0].edges


def test_a_required_edge_keeps_its_category():
    table = with_text(dagsim.Model(np.eye(2, k=1)).sample(200, 0), 3)
    assert ("colour", "x0") in learned(table, knowledge={"required": [("colour", "x0")]})[0].edges


@pytest.mark.parametrize(
    ("others", "step"),
    [([], None), (["hidden"], "hidden-causes"), (["measurement_error"], "measurement-error")],
)
@pytest.mark.slow
def test_what_cannot_be_mended_beside_categories_is_said(others, step):
    sample = drawn(["categories", *others])[1]
    categories = [j for j, kind in enumerate(sample.kinds) if kind == "category"]
    graph = learned(sample.data, category=categories)[0]
    steps = [x.figures["step"] for x in graph.findings if x.name == "unmended"]
    assert steps == ([step] if step else [])
    assert all(own.sound for own in graph.details.values()) == (step is None)
    if step == "hidden-causes":  # the advice works
        named = found(graph, "unmended").figures["categories"]
        assert step in names(learned(sample.data, condition=list(named))[0])


@pytest.mark.slow
def test_an_effect_hears_of_a_hidden_cause_that_its_graph_could_not_allow_for():
    table = with_text(drawn("hidden", n=16, seed=1)[1].data, 3)
    table["x0"] += table["colour"] == "r"
    with pytest.warns(UserWarning):
        effect = dagsim.effect(table, "x1", "x2")
    assert found(effect, "unsure-graph").figures["check"] == "unmended"

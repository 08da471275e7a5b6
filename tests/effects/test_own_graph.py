"""An effect from the user's own graph."""

import warnings

import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.core.errors import InputError
from tests.effects.test_effect import CASES, faults
from tests.steps.tables import found

ARROWS = "zx cx cy xm my py xd yd"


def graph_of(arrows, **more):
    return dagsim.Graph(sorted(set(arrows) - {" "}), map(tuple, arrows.split()), **more)


def table_of(arrows, m=1500):
    graph = graph_of(arrows)
    return pd.DataFrame(dagsim.Model(graph.to_matrix() * 0.8).sample(m, 0), columns=graph.nodes)


def effect(table, graph, **options):
    with warnings.catch_warnings(action="ignore"):
        return dagsim.effect(table, "x", "y", graph=graph, **options)


def test_it_adjusts_for_the_optimal_set_and_says_why():
    result = effect(table_of(ARROWS), graph_of(ARROWS))
    assert result.low < 0.64 < result.high and result.formula == "y ~ x + c + p"
    said = " ".join(result.summary)
    assert "such as x <- c -> y" in said and "leaves out 'm'" in said and not result.warnings
    assert found(result, "tested-graph").figures["tests"] == 21 - 8
    assert "your graph's independences" in result.verdict


def test_a_node_that_is_no_column_is_unmeasured():
    arrows = "cx cu uy xy"
    result = effect(table_of(arrows).drop(columns="u").assign(k=1.0), graph_of(arrows))
    assert result.adjustments == [(["c"], 1.0)] and result.low < 0.8 < result.high
    assert "no column: 'u'" in result.notes[0] and "no confounder: 'k'" in result.notes[0]


def test_a_collider_is_left_alone(cli):
    ask = "effect", CASES / "m-bias.csv", "--cause", "x", "--outcome", "y"
    said = cli(*ask, "--graph", CASES / "m-bias.dagitty").stdout
    assert "0.481" in said and "adjusts for nothing" in said and "'club' would open a path" in said


@pytest.mark.parametrize("extension", [".csv", ".graphml", ".dot", ".txt"])
def test_the_graph_may_be_in_any_format(extension, tmp_path):
    from dagsim.files.graphs.formats import graph_text

    (path := tmp_path / f"g{extension}").write_text(graph_text(graph_of(ARROWS), extension))
    assert effect(table_of(ARROWS), path).formula == "y ~ x + c + p"


def test_a_missing_edge_is_named():
    result = effect(table_of(f"{ARROWS} zp"), graph_of(ARROWS))
    (failed,) = found(result, "contradicted-graph").figures["failed"]
    assert {*failed[:2]} == {"z", "p"} and "contradict the graph" in result.verdict


def test_a_graph_without_a_path_gives_zero_and_is_tested():
    result = effect(table_of("cx cy xy"), graph_of("cx cy"))
    assert result.high == 0 and faults(result) == {"contradicted-graph"}


def test_a_matrix_takes_a_graph_too():
    table = table_of(f"{ARROWS} zp")
    rows = effect(table, graph_of(ARROWS), linear=True)
    matrix = effect(table.cov(), graph_of(ARROWS), sample_size=1500)
    assert matrix.estimate == pytest.approx(rows.estimate) and faults(matrix) == faults(rows)


def test_conditions_clusters_and_many_levels_may_be_nodes():
    table = pd.read_csv(CASES / "fifty-states.csv")
    graph = dagsim.Graph(table, [("state", "x"), ("state", "y"), ("x", "y")])
    for options in ({}, {"condition": "state"}, {"cluster": "state"}):
        assert effect(table, graph, **options).estimate == pytest.approx(0.012, abs=0.001)


def test_an_undirected_edge_after_both_ends_does_no_harm():
    graph = graph_of("cx cy xy yd ye", undirected=[("d", "e")])
    assert not effect(table_of("cx cy xy yd ye de"), graph).warnings


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (graph_of("zx ux uy xy"), {}, "x <- u -> y stays open. 'z' is an instrument"),
        (graph_of("xm my", bidirected=["xy"]), {}, r"x <- \(hidden\) -> y.*front-door"),
        (graph_of("ux uy xy"), {}, "No column is an instrument"),
        (graph_of("cy xy", undirected=["cx"]), {}, "direction of c – x open"),
        (graph_of("Cx xy"), {}, "'C' is no column; did you mean 'c'"),
        (graph_of("cx"), {}, "no measured node 'y'"),
        (graph_of("cx xy"), {"randomised": True}, "nothing causes 'x', but in your graph 'c'"),
        (graph_of("xm my"), {"condition": "m"}, "'m' follows from 'x'"),
        (graph_of("xy"), {"knowledge": {"tiers": ["x", "y"]}}, "not both"),
        ("absent.dot", {}, "absent.dot"),
    ],
)
def test_what_no_adjustment_can_give_is_refused(graph, options, message):
    with pytest.raises(InputError, match=message):
        effect(table_of(ARROWS, 200).assign(m=lambda t: np.sign(t.m)), graph, **options)

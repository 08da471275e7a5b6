"""Tables on which a graph once came with a false or a missing word."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dagsim
from tests.steps.tables import drawn, found, learned

CASES = Path(__file__).parents[1] / "cases" / "tables"


def case(name, **options):
    return learned(CASES / f"{name}.csv", **options)


def faults(graph):
    return {finding.name for finding in graph.findings if finding.gravity != "note"}


def sound(graph):
    return {frozenset(edge) for edge, own in graph.details.items() if own.sound}


@pytest.mark.parametrize("name", ["province", "fifty-states"])
def test_each_of_many_levels_counts(name):
    graph, _ = case(name)
    assert [parent for parent, _ in graph.edges] == [graph.nodes[0]] * 2 and not faults(graph)


def test_an_edge_that_rare_levels_may_have_left_is_in_doubt():
    rng = np.random.default_rng(0)
    town = np.append(rng.integers(10, size=900), 10 + np.arange(400) // 2)
    shifts = 2 * rng.normal(size=210)[town]
    frame = pd.DataFrame({"town": town, "a": shifts, "b": shifts})
    frame[["a", "b"]] += rng.normal(size=(1300, 2))
    graph, said = learned(frame.sample(frac=1, random_state=0), category="town")
    assert "condition='town'" in said and frozenset("ab") not in sound(graph)


def test_a_stray_column_of_text_leaves_the_steps_on():
    graph, _ = case("hidden-and-text")
    assert len(graph.edges) == 40 and graph.hidden_causes


def test_a_column_of_ids_is_left_out_unless_it_is_called_a_number():
    graph, said = case("ids")
    assert "id" not in graph.nodes and "Left out as names or ids" in said
    assert "id" in case("ids", number="id")[0].nodes


@pytest.mark.parametrize("name", ["siblings", "product", "visits"])
def test_rows_that_agree_by_chance_or_have_their_own_ids_are_no_repeats(name):
    assert "repeated-rows" not in faults(case(name)[0])


@pytest.mark.parametrize(("name", "column"), [("visits", "subject"), ("siblings", "family")])
def test_the_groups_are_named_and_their_traits_are_not(name, column):
    graph, _ = case(name)
    assert found(graph, "group-codes").columns == (column,) and not sound(graph)


def test_no_edge_is_sound_where_rows_depend_on_each_other():
    graph, _ = case("walks")
    assert graph.edges and not sound(graph)


def test_sorting_spoils_no_edge_and_a_trend_spoils_all():
    frame = pd.DataFrame(dagsim.Model(0.8 * np.eye(4, k=1)).sample(600, 0), columns=list("abcd"))
    assert len(sound(learned(frame.sort_values("b"))[0])) == 3
    trend = np.arange(600)
    assert not sound(learned(frame.assign(year=trend, a=frame.a + trend / 100))[0])


def test_the_units_change_neither_the_graph_nor_what_is_sound():
    data = drawn("hidden_pairs", n=12)[1].data
    units = 10.0 ** np.random.default_rng(0).integers(-4, 5, (3, 12))
    graphs = [learned(np.exp(data / 2) * own, linear=True, adjust=False)[0] for own in units]
    assert len({(frozenset(x.edges), frozenset(sound(x))) for x in graphs}) == 1


@pytest.mark.parametrize(("name", "pair"), [("banned", "bc"), ("instrument", ("offer", "y"))])
def test_a_ban_that_the_data_contradict_is_named_and_kept(name, pair):
    graph, said = case(name, knowledge=CASES / f"{name}.yaml")
    assert found(graph, "contradicted-bans").figures["pairs"] == [tuple(pair)]
    assert "contradict" in said and tuple(pair) not in graph.edges
    assert graph.weights.get(("a", "b"), 0.8) == pytest.approx(0.8, abs=0.05)


def test_a_matrix_can_contradict_a_ban():
    matrix = pd.read_csv(CASES / "banned.csv").cov()
    graph, _ = learned(matrix, sample_size=1500, knowledge=CASES / "banned.yaml")
    assert "contradicted-bans" in faults(graph)


@pytest.mark.parametrize("scenario", ["ideal", "hidden", "measurement_error"])
def test_true_bans_get_no_warning(scenario):
    model, sample = drawn(scenario, n=15)
    has = model.weights != 0
    bans = np.argwhere(~has & ~has.T & ~np.eye(15, dtype=bool))
    bans = bans[bans.sum(axis=1) % 3 == 0].tolist()
    assert "contradicted-bans" not in faults(learned(sample.data, knowledge={"forbidden": bans})[0])

"""`learn` with lags: the links, each step and check, and the other features beside them."""

import io

import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.core.errors import InputError
from tests.series.tables import (
    CHAIN,
    chain,
    diaries,
    earlier,
    frame,
    links,
    noises,
    remembered,
    walks,
    warned,
)
from tests.steps.tables import found, learned

PANEL = {"lags": 2, "time": "day", "condition": "person"}
TIME = np.arange(400)


def test_a_plain_series_gets_its_edges_and_no_warning():
    graph, said = learned(chain(), lags=3)
    assert set(graph.edges) == CHAIN | {(f"{x}@1", x) for x in "abcd"}
    assert graph.weights["a@2", "b"] == pytest.approx(0.6, abs=0.1)
    assert not graph.open_edges and [x.name for x in graph.findings] == ["lags"]
    assert "in the order given" in said and "497 of the 500 rows" in said
    assert links(learned(chain().to_numpy(), lags=2)[0]) == {("0@2", 1), (1, 2)}


def test_it_says_when_more_lags_may_be_needed_and_when_they_are():
    assert "The largest lag, 2, was needed for a -> b" in learned(chain(), lags=2)[1]
    e = noises(2, 400)
    graph, said = learned(frame([e[0], e[1] + earlier(e[0], 5)]), lags=2)
    assert warned(graph) == {"longer-lags"} and "give lags=5" in said


def test_a_panel_gives_one_graph_for_any_order_of_its_rows():
    table = diaries(0)
    graph, said = learned(table, **PANEL)
    assert links(graph) == {("a@1", "b")} and not warned(graph) and "40 subjects" in said
    assert learned(table[::-1], **PANEL)[0].weights == graph.weights
    assert "short-series" in warned(learned(diaries(0, 100, 7), **PANEL)[0])


def test_the_time_as_a_condition_takes_off_what_all_subjects_share():
    table = diaries(0)
    shocks = 2 * noises(1, 25)[0][table["day"]]
    table = table.assign(a=table["a"] + shocks, c=table["c"] + shocks)
    assert links(learned(table, **PANEL | {"condition": ["person", "day"]})[0]) == {("a@1", "b")}


def test_walks_become_changes_unless_their_level_acts():
    graph, _ = learned(walks(0), lags=2)
    assert not links(graph) and found(graph, "differences").columns == tuple("abcdef")
    e = noises(4, 400)
    a = e[0].cumsum()
    graph, _ = learned(frame([a, 0.7 * earlier(a) + e[1], *e[2:].cumsum(axis=1)]), lags=2)
    assert links(graph) == {("a@1", "b")} and found(graph, "differences").columns == ("c", "d")


@pytest.mark.parametrize(("n", "m", "memory"), [(30, 200, 0.95), (10, 80, 0.9)])
def test_a_long_memory_in_few_rows_is_not_taken_for_a_walk(n, m, memory):
    model = dagsim.random_model(n, None, 0.1, 0.5, 0, family="lagged", memory=memory)
    graph, _ = learned(model.sample(m, 0), lags=3)
    assert "differences" not in {finding.name for finding in graph.findings}


def test_prices_become_relative_changes():
    e = noises(2, 600)
    returns = 0.03 * np.array([e[0], e[1] + 0.5 * earlier(e[0])]) + 0.004
    graph, _ = learned(frame(np.exp(returns.cumsum(axis=1))), lags=2)
    assert graph.weights == {("a@1", "b"): pytest.approx(0.5, abs=0.1)}
    assert found(graph, "differences").figures["relative"] == ["a", "b"]


@pytest.mark.parametrize("trend", [TIME / 20, (TIME / 70 - 3) ** 2])
def test_a_shared_trend_gives_no_link(trend):
    table = frame(noises(4, 400) + np.outer([3, 1, -0.3, 0.1], trend))
    graph, _ = learned(table.assign(year=TIME + 1600), lags=2, d=1)
    assert not graph.edges and not warned(graph) and graph.nodes[:5] == [*"abcd", "a@1"]
    assert found(graph, "counters").columns == ("year",)
    assert links(learned(table, lags=2, skip=["trends", "differences"])[0])


def test_a_season_is_warned_of_until_a_column_names_it():
    table = frame(noises(4, 400) + noises(4, 7, seed=1)[:, TIME % 7] * 1.5)
    assert "seasons" in warned(learned(table, lags=2)[0])
    graph, _ = learned(table.assign(weekday=np.array([*"MTWRFSU"])[TIME % 7]), lags=2)
    assert set(graph.edges) == {("weekday", x) for x in "abcd"} and not warned(graph)


def test_a_jump_is_warned_of_until_a_condition_names_it():
    table = frame(noises(3, 400) + 4 * (TIME >= 150))
    graph, said = learned(table, lags=1)
    assert "jumps" in warned(graph) and "near row 150" in said
    graph, _ = learned(table, lags=1, condition=TIME >= 150)
    assert not graph.edges and not warned(graph)


def test_a_hidden_cause_of_many_series_is_grave():
    e = noises(9, 800)
    graph, _ = learned(frame(e[1:] + remembered(e[0], 0.7)), lags=2)
    assert found(graph, "shared-cause").gravity == "grave"
    assert graph.verdict.startswith("Do not rely")


def random_mask(table, share):
    return np.random.default_rng(1).random(table.shape) < share


@pytest.mark.parametrize(
    ("spoil", "step"),
    [
        (lambda t: t.mask(random_mask(t, 0.12)), "missing-cells"),
        (lambda t: t.assign(b=t.b.mask(random_mask(t.b, 0.4))), "missing-cells"),
        (lambda t: t.mask(random_mask(t, 0.003), 40), "outliers"),
        (lambda t: np.exp(0.7 * t), "logarithms"),
        (lambda t: t.apply(lambda x: pd.qcut(x, 5, labels=False)), "kinds"),
    ],
)
def test_the_usual_steps_work_and_name_each_series_once(spoil, step):
    graph, said = learned(spoil(chain(900)), lags=2)
    assert links(graph) == CHAIN and not warned(graph) and "@" not in said
    assert set(found(graph, step).columns) <= {*"abcd"}


def test_curves_categories_and_open_directions():
    e, kind = noises(4, 600), np.random.default_rng(1).integers(3, size=600)
    b = e[1] + 0.7 * earlier(e[0]) ** 2 + earlier(np.array([0, 1.5, -1])[kind], 2)
    table = frame([e[0], b, e[2], e[2] + e[3]]).assign(kind=np.array([*"xyz"])[kind])
    graph, _ = learned(table, lags=2)
    forms = {edge: own.form for edge, own in graph.details.items() if "@" in edge[0]}
    assert forms == {("a@1", "b"): "curve", ("kind@2", "b"): "levels"} and not warned(graph)
    assert [set(edge) for edge in graph.open_edges] == [{"c", "d"}]


def test_knowledge_holds_at_every_lag_but_the_past_may_precede():
    graph, _ = learned(chain(), lags=2, knowledge={"tiers": ["b", ["a", "c"]]})
    assert links(graph) == CHAIN and not warned(graph)
    graph, said = learned(chain(), lags=2, knowledge={"forbidden": ["a -> b"]})
    assert not {("a", "b"), ("a@1", "b"), ("a@2", "b")} & links(graph)
    assert "contradict your knowledge" in said


def test_more_lagged_columns_than_rows_give_no_false_alarm():
    graph, _ = learned(noises(30, 40), lags=3)
    assert not graph.edges and not warned(graph)


def test_a_plotted_column_says_that_it_is_a_change(tmp_path):
    e = noises(2, 300)
    table = frame([e[0].cumsum(), (e[1] + e[0]).cumsum()])
    graph, _ = learned(table, lags=1, knowledge={"tiers": [*"ab"]})
    graph.plot(tmp_path / "b.svg", "b")
    assert "change of a" in (tmp_path / "b.svg").read_text()


def test_a_series_that_follows_from_lags_is_left_out():
    table = chain().assign(total=lambda t: t.a.cumsum(), before=lambda t: t.d.shift())
    graph, _ = learned(table, lags=2)
    assert links(graph) == CHAIN
    assert {name for name, _ in found(graph, "derived").figures["derived"]} == {"total", "before"}


def test_without_lags_a_series_names_the_flag_and_sorting_does_not():
    e = noises(2, 400)
    for table in (walks(0), frame([e[0], e[1] + earlier(e[0], 2)])):
        graph, said = learned(table, linear=True)
        assert "the argument lags" in said and not any(x.sound for x in graph.details.values())
    assert "lags" not in learned(frame([e[0], e[0] + e[1]]).sort_values("a"))[1]
    dated = frame(e).assign(on=pd.date_range("2020-01-01", periods=400))
    assert "give time='on' and lags=N" in learned(dated)[1]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (chain(14), {"lags": 5}, "at least 17 rows for 4 columns and 5 lag"),
        (diaries(0, 30, 3), PANEL | {"lags": 3}, "without a gap or a new subject"),
        (chain().rename(columns={"d": "a@1"}), {"lags": 1}, "'a@1' would be taken for a lag"),
        (
            chain().assign(h=np.arange(500) % 24),
            {"lags": 1, "knowledge": {"required": ["a -> h"]}},
            "only tells the time",
        ),
        (chain(), {"lags": 250}, "past the limit of 1,000"),
        (chain(), {"lags": 1.5}, "must be a whole number"),
        (chain(), {"time": "a"}, "needs the argument lags"),
        (chain(), {"lags": 1, "time": "e"}, "unknown column 'e'"),
        (chain(), {"lags": 1, "sigma": 1}, "cannot be used with"),
        (chain(), {"lags": 1, "learner": "pc"}, "pc cannot take a time series"),
        (diaries(0), PANEL | {"learner": "var_lingam"}, "takes one series without gaps"),
        (chain().cov(), {"lags": 1, "sample_size": 99}, "needs the rows themselves"),
        (pd.concat([diaries(0)] * 2), PANEL, "is repeated within a subject"),
    ],
)
def test_bad_input_names_its_cause(table, options, message):
    with pytest.raises(InputError, match=message):
        dagsim.learn(table, **options)


def test_the_commands_from_a_file_to_a_score(cli):
    dates = pd.date_range("2020-01-01", periods=500).strftime("%d.%m.%Y")
    table = chain().assign(date=dates).sample(frac=1, random_state=0)
    table.to_csv("t.csv", index=False, sep=";", decimal=",")
    flags = ("learn", "t.csv", "--lags", 2, "--time", "date")
    result = cli(*flags, "--keep", "a,b", "--probabilities", "--bootstrap", 3, "--jobs", 1)
    edges = pd.read_csv(io.StringIO(result.stdout)).set_index(["parent", "child", "lag"])
    assert edges.loc[("a", "b", 2), ["confidence", "probability"]].tolist() == [1, 1]
    assert "A step is 1 day in 'date', from 2020-01-01 to 2021-05-14" in result.stderr
    cli(*flags, "--out", "g.csv", "--plot", "b.png", "--plot-column", "b")
    pd.DataFrame({"parent": [*"ab"], "child": [*"bc"], "lag": [2, 0]}).to_csv("truth.csv")
    assert '"f1": 1.0' in cli("score", "g.csv", "truth.csv", "--json").stdout
    asked = ("effect", "t.csv", "--cause", "a", "--outcome", "b")
    for more in (("--graph", "g.csv"), ("--lags", 2)):
        assert "effects over time are beyond" in cli(*asked, *more, code=2).stderr
    with pytest.raises(InputError, match="effects over time"):
        dagsim.learn(chain(), lags=2).effect("a", "b")


@pytest.mark.slow
def test_how_often_walks_and_diaries_come_out_right():
    assert sum(not links(learned(walks(seed), lags=2)[0]) for seed in range(60)) >= 54
    graphs = [learned(diaries(seed), **PANEL)[0] for seed in range(30)]
    assert sum(links(graph) == {("a@1", "b")} for graph in graphs) >= 24
    assert sum(bool(warned(graph)) for graph in graphs) <= 2

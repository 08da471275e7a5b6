"""Curves, categories and ordered answers in `learn`, and the tables that do not need them."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.auto.additive.imputation import imputed_by_donors
from dagsim.auto.additive.order_search import OrderSearch
from dagsim.auto.search.settings import Settings
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.table import Table
from tests.steps.tables import drawn, found, learned

TWENTY = {"n": 20, "b_min": 0.5, "variance_range": None}


def names(graph):
    return {finding.name for finding in graph.findings}


def links(graph):
    return sorted("-".join(sorted(map(str, edge))) for edge in graph.edges)


def as_read(sample):
    """Categories as text, and answers as plain numbers."""
    frame = pd.DataFrame(sample.data)
    for j in np.flatnonzero(np.array(sample.kinds or ()) == "category"):
        frame[j] = frame[j].map({0: "c", 1: "a", 2: "d", 3: "b"})
    return frame


def study(m=800, seed=0):
    rng = np.random.default_rng(seed)
    age, region = rng.uniform(20, 80, m), rng.choice(["north", "south", "east"], m)
    income = age / 30 + (region == "north") * 1.5 - (region == "south") + rng.normal(size=m)
    visits = ((age - 50) / 15) ** 2 + rng.normal(size=m)
    insured = np.where(income - 1.7 + rng.logistic(size=m) > 0, "yes", "no")
    columns = {"age": age, "region": region, "income": income, "visits": visits, "insured": insured}
    return pd.DataFrame(columns)


STUDY = ["age-income", "age-visits", "income-insured", "income-region"]


@pytest.mark.parametrize(
    ("scenario", "most"),
    [
        ("curved", 2),
        ("gp", 2),
        ("categories", 4),
        (["categories", "gp"], 3),
        ("ordinal", 7),
        (["gp", "missing", "outliers"], 4),
    ],
    ids=str,
)
@pytest.mark.slow
def test_the_errors_of_each_scenario(scenario, most):
    draws = [drawn(scenario, seed, **TWENTY) for seed in range(3)]
    scores = [dagsim.score(learned(as_read(x))[0], model.graph).class_shd for model, x in draws]
    assert np.mean(scores) <= most


def test_a_linear_gaussian_table_stays_as_it_was():
    for seed in range(15):
        data = drawn(seed=seed, n=15)[1].data
        graph, plain = learned(data)[0], learned(data, linear=True)[0]
        assert graph == plain and graph.notes == plain.notes


def test_straight_tables_load_none_of_the_additive_models_kernels():
    program = (
        "import dagsim; from dagsim.core.regression.blocks import fit_blocks\n"
        "for noise in 'gaussian', 'exponential', 'uniform':\n"
        "    model = dagsim.Model([[0, 1, 0], [0, 0, 1], [0, 0, 0]], noise=noise)\n"
        "    dagsim.learn(model.sample(1000, 0) * [1, 30, 0.1])\n"
        "assert fit_blocks.dispatcher is None"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_forms_signs_strengths_and_weights():
    graph = learned(study(5000), knowledge={"tiers": [["age", "region"], "income", "insured"]})[0]
    assert links(graph) == STUDY and graph.open_edges == []
    forms = {edge: own[:2] for edge, own in graph.details.items()}
    assert forms == {
        ("age", "income"): ("line", "positive"),
        ("age", "visits"): ("curve", "mixed"),
        ("income", "insured"): ("line", "positive"),
        ("region", "income"): ("levels", "mixed"),
    }
    # Age has a variance of 300, so a slope of 1/30 explains a third of the noise's variance.
    assert graph.details["age", "income"].strength == pytest.approx(0.25, abs=0.02)
    assert graph.weights["age", "income"] == pytest.approx(1 / 30, rel=0.05)
    assert ("region", "income") not in graph.weights and graph.weights["income", "insured"] > 0


@pytest.mark.slow
def test_missing_cells_conditions_and_rare_levels_together():
    frame, rng = study(1200), np.random.default_rng(1)
    frame["clinic"] = rng.integers(6, size=1200)
    frame[["income", "visits"]] += 2 * rng.normal(size=6)[frame["clinic"], None]
    frame.loc[:2, "region"] = ["west", "isle", "moon"]
    frame = frame.mask((rng.random(frame.shape) < 0.08) & (frame.columns != "clinic"))
    graph, said = learned(frame, condition="clinic", probabilities=True)
    assert links(graph) == STUDY and "The 3 rarest levels of 'region' count as one" in said
    either = graph.probabilities + graph.probabilities.T
    assert ((either > 0.5) == (graph.to_matrix() + graph.to_matrix().T > 0)).all()
    assert "resamples" in names(graph)


def test_knowledge_binds_the_additive_model():
    knowledge = {
        "forbidden": [("age", "income"), ("income", "age")],
        "required": [("visits", "age")],
    }
    graph = learned(study(), knowledge=knowledge)[0]
    assert ("visits", "age") in graph.edges and "age-income" not in links(graph)
    assert max(np.bincount(learned(study(), d=1)[0].to_matrix().nonzero()[1])) == 1


@pytest.mark.parametrize(
    ("kind", "is_ordered"), [("answers", True), ("counts", False), ("doses", False)]
)
@pytest.mark.slow
def test_few_values_are_readings_only_on_evidence(kind, is_ordered):
    right = 0
    for seed in range(10):
        rng = np.random.default_rng(seed)
        a, noise, y, z = rng.normal(size=(4, 1500))
        middle = np.digitize(a + noise / 2, [-0.6, 0.7]) * 1.0
        if kind == "counts":
            middle = rng.poisson(np.exp(a / 2)).clip(max=6) * 1.0
        y += 1.5 * (a + noise / 2 if is_ordered else middle)
        graph = learned(pd.DataFrame({"a": a, "k": middle, "y": y, "z": z + y}))[0]
        was_ordered = bool(found(graph, "kinds").figures["ordered"])
        right += was_ordered == is_ordered and links(graph) == ["a-k", "k-y", "y-z"]
    assert right >= (7 if is_ordered else 10)  # one column's evidence is one edge's price at most


def test_categories_alone_may_interact():
    a, b, noise = np.random.default_rng(0).random((3, 2000))
    a, b = a < 0.3, (3 * b**2).astype(int)
    frame = pd.DataFrame({"a": a, "b": b, "c": (a ^ (b == 1) ^ (noise < 0.1))}).astype("category")
    graph = learned(frame)[0]
    assert (graph.edges, graph.open_edges) == ([("a", "c"), ("b", "c")], [])


def test_form_settles_a_direction_only_where_the_residual_is_independent():
    x, noise = np.random.default_rng(0).normal(size=(2, 1500))
    for spread, is_open in ((1, False), (np.exp(x / 2), True)):
        graph = learned(pd.DataFrame({"x": x, "y": x + x * x + spread * noise / 2}))[0]
        assert (graph.edges, bool(graph.open_edges)) == ([("x", "y")], is_open)


def test_parents_that_act_together_are_named_with_their_share():
    a, b, c, noise = np.random.default_rng(0).normal(size=(4, 4000))
    frame = pd.DataFrame({"a": a, "b": b, "y": a + b / 3 + a * b / 2 + noise, "z": c + a})
    graph = learned(frame, knowledge={"tiers": [["a", "b"], ["y", "z"]]})[0]
    finding = found(graph, "interactions")
    assert finding.columns == ("y",) and finding.figures["shares"] == pytest.approx(
        [0.18], abs=0.04
    )
    sound = {edge for edge, own in graph.details.items() if own.sound}
    assert sound == {("a", "y"), ("a", "z")}
    assert (
        graph.verdict.startswith("2 of the 3 edges are clear of what was found")
        and "In doubt: b – y" in graph.verdict
    )


@pytest.mark.slow
def test_sound_links_are_far_more_often_true_than_those_in_doubt():
    counts = np.zeros((2, 2))
    for seed in range(2):
        model, sample = drawn(["gp", "batches"], seed, n=15)
        for edge, own in learned(sample.data)[0].details.items():
            counts[int(own.sound), int(bool(model.weights[edge] or model.weights[edge[::-1]]))] += 1
    doubted, sound = counts[:, 1] / counts.sum(axis=1)
    assert sound > 0.8 and doubted < 0.6


def test_a_curves_far_cells_are_no_outliers_but_a_slip_is():
    frame = study()[["age", "visits"]].assign(visits=lambda t: t.visits + np.exp(t.age / 2 - 35))
    assert "outliers" not in names(learned(frame)[0])
    frame.loc[frame["age"].idxmin(), "age"] = 2000
    assert found(learned(frame)[0], "outliers").figures["cells"] == 1


def test_an_additive_graph_survives_pickling(tmp_path):
    graph = pickle.loads(pickle.dumps(learned(study(), knowledge={"tiers": ["age", "*"]})[0]))
    graph.plot(tmp_path / "visits.png", "visits")
    assert graph.effect("age", "income").estimate == pytest.approx(1 / 30, abs=0.01)


def test_missing_cells_in_a_category_that_shows_one_level():
    table = Table(
        np.array([[1, np.nan, 1, 1], [0, 1, 2, 4]]).T, ("g", "x"), (Kind.CATEGORY, Kind.NUMBER)
    )
    assert imputed_by_donors(table, Settings()).cells[:, 0].tolist() == [1, 1, 1, 1]


def test_the_order_of_rows_and_the_columns_names_change_no_imputed_cell_and_no_link():
    rng = np.random.default_rng(0)
    sample = drawn(["categories", {"name": "missing", "options": {"share": 0.15}}], n=10, m=200)[1]
    rows, columns = rng.permutation(200), rng.permutation(10)
    table = Table(sample.data, tuple(range(10)), tuple(map(Kind, sample.kinds)))
    imputed = imputed_by_donors(table, Settings()).cells
    shuffled = imputed_by_donors(table.only(columns).part(rows), Settings()).cells
    assert (shuffled == imputed[np.ix_(rows, columns)]).all()
    frame, new_names = as_read(sample), [f"v{j}" for j in columns]
    renamed = learned(frame.iloc[rows].set_axis(new_names, axis=1))[0]
    assert links(renamed) == links(learned(frame)[0].renamed(new_names))


@pytest.mark.parametrize(("cost", "is_open"), [(5.9, True), (6.1, False)])
def test_form_settles_a_direction_only_at_odds_of_twenty_to_one(monkeypatch, cost, is_open):
    """−2 log(1/20) is 5.99."""
    reversals = OrderSearch.reversals
    monkeypatch.setattr(
        OrderSearch, "reversals", lambda *given: ((cost, *x[1:]) for x in reversals(*given))
    )
    monkeypatch.setattr(OrderSearch, "perturbed", lambda search, rng: search)
    graph = learned(study()[["age", "visits"]])[0]
    assert graph.edges == [("age", "visits")] and bool(graph.open_edges) == is_open


def test_ordered_answers_beside_a_category_still_block_their_paths():
    rng = np.random.default_rng(0)
    values, site = dagsim.Model(np.eye(3, k=1)).sample(3000, 0), rng.integers(3, size=3000)
    table = pd.DataFrame(values, columns=list("abc")).assign(site=np.array(list("xyz"))[site])
    table["b"], table["c"] = np.digitize(table.b, [-1, 1]), table.c + (site == 1)
    answers = set(links(learned(table, ordered="b")[0]))
    assert {"a-b", "b-c", "c-site"} <= answers and "a-c" not in answers
    assert "a-c" in links(learned(table, number="b")[0])

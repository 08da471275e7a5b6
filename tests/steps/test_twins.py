"""Tables that look as if they needed an adjustment are left alone."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dagsim
from dagsim.auto.steps.outliers import find_outliers
from dagsim.core.tables.table import Table
from scripts.twins import TWINS, learned, tried
from tests.steps.tables import drawn

CASES = Path(__file__).parents[1] / "cases" / "tables"


def case(name, **options):
    return learned(pd.read_csv(CASES / f"{name}.csv"), **options)


def names(graph):
    return {finding.name for finding in graph.findings}


@pytest.mark.parametrize("name", TWINS)
@pytest.mark.slow
def test_at_most_one_twin_in_ten_is_treated_wrongly(name):
    assert sum(tried(name, trial)[1] for trial in range(10)) <= 1


@pytest.mark.parametrize(
    ("name", "tiers", "pair", "low", "high"),
    [
        (
            "trial",
            ["drug", ["pain", "sleep", "mood", "grip", "walk", "appetite"]],
            None,
            0.85,
            1.15,
        ),
        ("dense", list("abcdefgh"), ("b", "h"), 0.7, 1.0),
        ("responders", [["drug", "age"], "weight", "gain"], ("drug", "gain"), 1.1, 1.5),
        ("rare-exposure", [["age", "exposed"], ["score", "other"]], ("exposed", "score"), 20, 22),
        ("fanning", [["age", "dose"], "response"], ("dose", "response"), 0.6, 0.8),
        ("mostly-zero", [["warmth", "rain"], ["rides", "ices"]], ("rain", "rides"), -14, -12),
    ],
)
def test_a_real_effect_survives(name, tiers, pair, low, high):
    graph = case(name, knowledge={"tiers": tiers})
    with warnings.catch_warnings(action="ignore"):
        effect = graph.effect(*pair or ("drug", "pain"))
    assert low < effect.estimate < high
    assert not names(graph) & {"logarithms", "outliers", "hidden-causes", "measurement-error"}


def test_a_cause_that_few_columns_cannot_prove_is_named_and_spares_the_drug():
    (finding,) = (x for x in case("trial").findings if x.name == "possible-hidden-cause")
    assert set(finding.columns) == {"pain", "sleep", "mood", "grip", "walk", "appetite"}


def test_responders_are_named_with_what_predicts_them():
    (finding,) = (x for x in case("responders").findings if x.name == "far-cells")
    count = (pd.read_csv(CASES / "responders.csv")["gain"] > 10).sum()
    assert (finding.columns, finding.figures) == (("gain",), {"cells": count, "predictor": "drug"})


@pytest.mark.slow
def test_a_sparse_column_widens_the_intervals_that_rest_on_it():
    graph = case("sparse-column", knowledge={"tiers": [["a", "lab"], "b", "c"]}, probabilities=True)
    assert set(graph.edges) == {("a", "b"), ("a", "d"), ("lab", "b"), ("lab", "c"), ("b", "c")}
    on_few, on_all = graph.effect("b", "c"), graph.effect("a", "b")
    # The regression on the 182 complete rows has a standard error of about 0.07.
    assert on_few.low < 0.5 < on_few.high and 0.2 < on_few.high - on_few.low < 0.35
    assert on_all.estimate == pytest.approx(0.45, abs=0.05) and "outliers" not in names(graph)


def test_a_sparse_column_costs_the_others_no_weak_edge():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(3000, 8))
    data[:, 1] += 0.12 * data[:, 0]
    data[:, 3] += 0.6 * data[:, 0]
    data[:, 2:][rng.random((3000, 6)) > 0.12] = np.nan
    assert {frozenset(x) for x in learned(data).edges} == {frozenset({0, 1}), frozenset({0, 3})}


def test_one_missing_cell_changes_nothing():
    table = pd.read_csv(CASES / "one-hole.csv")
    for graph in (learned(table), learned(table.dropna()), learned(table.dropna(), adjust=False)):
        assert set(graph.edges) == {("a", "b"), ("b", "c"), ("c", "d")}


@pytest.mark.parametrize("probabilities", [False, True])
def test_a_chain_is_open_and_a_collider_is_settled(probabilities):
    chain, collider = (case(name, probabilities=probabilities) for name in ("chain", "collider"))
    assert chain.open_edges == chain.edges and len(chain.edges) == 7
    assert set(collider.edges) == {("talent", "success"), ("luck", "success"), ("success", "fame")}
    assert collider.open_edges == []


def test_every_root_of_a_chain_is_as_likely():
    data = dagsim.Model(np.eye(6, k=1)).sample(20_000, 0)
    chances = learned(data / data.std(axis=0), probabilities=True).probabilities
    assert chances.diagonal(1) == pytest.approx(np.arange(1, 6) / 6, abs=0.04)


def test_a_shift_is_evidence_and_no_ban():
    rng, arm, reverses = np.random.default_rng(0), np.arange(800) % 4, []
    for _ in range(5):
        cause = rng.normal(size=800) + 0.8 * (arm == 1)
        frame = pd.DataFrame({"x": cause, "y": cause + rng.normal(size=800)})
        graph = learned(frame / frame.std(), condition=arm, probabilities=True)
        reverses.append(graph.probabilities[1, 0])
    assert min(reverses) > 0.001 and np.median(reverses) < 0.1
    unused = learned(frame / frame.std(), condition=arm, skip="shifts")
    assert len(unused.open_edges) == 1 and "within the groups of 'condition'" in unused.notes[0]


@pytest.mark.parametrize("noise", ["student_t", "laplace", "exponential"])
@pytest.mark.parametrize("n", [4, 15])
@pytest.mark.slow
def test_heavy_tails_are_neither_outliers_nor_noisy_rows(noise, n):
    keys = {"noise": noise, "n": n, "m": 300, "family": {"name": "er", "options": {"k": 1}}}
    said = [names(learned(drawn(seed=seed, **keys)[1].data)) for seed in range(50)]
    assert sum(bool(own & {"outliers", "noisy-rows"}) for own in said) <= 5


@pytest.mark.parametrize(("family", "seed"), [("sf", 0), ("sf", 5), ("sf", 15), ("er", 81)])
def test_a_rare_row_of_nearly_dependent_columns_is_no_outlier(family, seed):
    data = dagsim.random_model(200, family=family, k=4, b_max=2, seed=seed).sample(1000, seed + 2)
    assert find_outliers(Table.of(data, list(range(200)))).findings == []

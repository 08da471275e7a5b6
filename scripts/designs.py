"""Simulated studies that need a warning, each with a plain twin that only looks like it."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from dagsim.core.graphs.graph import Graph
from scripts.studies import Rng, Study

_RANDOMISED = {"randomised": True}


def censored(rng: Rng, is_twin: bool) -> Study:
    """Censored times; a time beside a flag that is no censoring"""
    x = rng.integers(2, size=500)
    time, end = rng.exponential(1 + x), rng.uniform(0, 4, 500)
    table = pd.DataFrame({"x": x, "time": np.minimum(time, end), "status": (time < end) * 1})
    if is_twin:
        table = pd.DataFrame({"x": x, "time": rng.normal(9 + x), "smoking_status": end > 2})
    return Study(table, 1, _RANDOMISED | {"outcome": "time"}, finding="censored-times")


def staggered(rng: Rng, is_twin: bool) -> Study:
    """Firms start in three different years; all start in one"""
    firm, year = np.divmod(np.arange(480), 12)
    since = year - rng.choice([6, 99] if is_twin else [3, 6, 9], 40)[firm]
    gain = np.where(since >= 0, 1 if is_twin else 0.3 + 0.3 * since, 0)
    y = rng.normal(size=40)[firm] + 0.2 * year + gain + rng.normal(size=480)
    table = pd.DataFrame({"firm": firm, "year": year, "x": (since >= 0) * 1, "y": y})
    options = {"condition": ["firm", "year"], "knowledge": {"tiers": ["x", "y"]}}
    return Study(table, 1, options, finding="staggered-starts")


def counts(rng: Rng, is_twin: bool) -> Study:
    """Each row stands for many people; each person has a count"""
    x, town = rng.integers(2, size=600), rng.choice(list("ABCDE"), 600)
    table = pd.DataFrame({"town": town, "x": x, "y": (rng.random(600) < 0.2 + 0.4 * x) * 1})
    if is_twin:
        table["count"] = rng.poisson(4, 600)
    else:
        table = table.value_counts().rename(rng.choice(["Freq", "persons"])).reset_index()
    return Study(table, 0.4, _RANDOMISED, finding="row-counts")


def weighted(rng: Rng, is_twin: bool) -> Study:
    """Survey weights; a body's weight"""
    x, y = rng.normal(size=(2, 600))
    weight = rng.normal(75, 14, 600) if is_twin else rng.lognormal(6, 0.8, 600)
    table = pd.DataFrame({"x": x, "y": y + x, "weight": weight})
    return Study(table, 1, _RANDOMISED, finding="weights")


def repeated(rng: Rng, is_twin: bool) -> Study:
    """Four shuffled rows a patient; one, with whole ages and a second outcome"""
    subject = np.arange(240) // (1 if is_twin else 4)
    age, x = rng.integers(20, 70, 240)[subject], rng.integers(2, size=240)[subject]
    y = x + rng.normal(size=240)[subject] + rng.normal(size=240)
    name = rng.choice(["subject", "code"])
    table = pd.DataFrame({name: subject, "age": age, "x": x, "y": y, "score": np.round(3 * y + x)})
    return Study(table.iloc[rng.permutation(240)], 1, _RANDOMISED, finding="repeated-subjects")


def _instrumented(rng: Rng, is_confounded: bool) -> pd.DataFrame:
    offer, hidden, x, y = rng.normal(size=(4, 600))
    x += offer + hidden
    return pd.DataFrame({"offer": offer, "x": x, "y": y + x + is_confounded * hidden})


def false_ban(rng: Rng, is_twin: bool) -> Study:
    """A ban that the data contradict; a true one"""
    known = {"tiers": ["offer", "x", "y"], "forbidden": [("offer", "y")]}
    table = _instrumented(rng, not is_twin)
    return Study(table, 1, {"knowledge": known}, finding="contradicted-bans")


def false_graph(rng: Rng, is_twin: bool) -> Study:
    """A graph that lacks a hidden cause; a true one, with a curve"""
    table = _instrumented(rng, not is_twin)
    table["a"] = table["offer"] ** 2 + rng.normal(size=600)
    table["b"] = table["offer"] ** 2 + rng.normal(size=600)
    edges = [("offer", "x"), ("x", "y"), ("offer", "a"), ("offer", "b")]
    return Study(table, 1, {"graph": Graph(table, edges)}, finding="contradicted-graph")


DESIGNS: dict[str, Callable[[Rng, bool], Study]] = {
    draw.__name__: draw
    for draw in (censored, staggered, counts, weighted, repeated, false_ban, false_graph)
}

"""Innocent twins: tables that look as if they needed an adjustment, and do not.

Each function draws one table. A twin is *treated wrongly* if `learn` falls for it.
"""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import dagsim
from dagsim.core.array_types import Floats

_MENDING_STEPS = {"logarithms", "outliers", "hidden-causes", "measurement-error"}


def _was_mended(graph: dagsim.Graph) -> bool:
    return any(finding.name in _MENDING_STEPS for finding in graph.findings)


class Twin(NamedTuple):
    table: pd.DataFrame
    options: dict[str, Any]
    is_wrong: Callable[[dagsim.Graph], bool] = _was_mended


def learned(table: pd.DataFrame, **options: Any) -> dagsim.Graph:
    with warnings.catch_warnings(action="ignore"):
        return dagsim.learn(table, **options)


def _in_mixed_units(values: Floats, rng: np.random.Generator) -> pd.DataFrame:
    return pd.DataFrame(values * rng.lognormal(0, 2, values.shape[1])).add_prefix("x")


def dense(rng: np.random.Generator, n: int = 8, strongest: float = 0.5) -> Twin:
    """Hidden causes: 8 columns that each cause all later ones, with the true order given"""
    weights = np.triu(rng.uniform(strongest / 5, strongest, (n, n)), k=1)
    table = _in_mixed_units(dagsim.Model(weights).sample(500, rng), rng)
    return Twin(table, {"knowledge": {"tiers": list(table)}})


def dense_and_wide(rng: np.random.Generator) -> Twin:
    """Hidden causes: 20 such columns, with no knowledge"""
    return dense(rng, 20, 0.25)._replace(options={})


def many_outcomes(rng: np.random.Generator, count: int = 6) -> Twin:
    """Hidden causes: a randomised drug with 6 outcomes, which do share a hidden cause"""
    drug, health = rng.integers(2, size=600), rng.normal(size=600)
    outcomes = np.outer(drug, rng.uniform(0.7, 1.1, count)) + health[:, None]
    table = pd.DataFrame(outcomes + rng.normal(0, 0.7, outcomes.shape)).add_prefix("y")
    (difference, _), covariance = np.polyfit(drug, table["y0"], 1, cov=True)

    def is_wrong(graph: dagsim.Graph) -> bool:
        """The graph's total effect is two standard errors off the plain difference."""
        totals = np.linalg.inv(np.eye(count + 1) - graph.to_numpy())
        return bool(abs(totals[-1, 0] - difference) > 2 * np.sqrt(covariance[0, 0]))

    knowledge = {"tiers": [["drug"], list(table)]}
    return Twin(table.assign(drug=drug), {"knowledge": knowledge}, is_wrong)


def very_many_outcomes(rng: np.random.Generator) -> Twin:
    """Hidden causes: the same with 18 outcomes"""
    return many_outcomes(rng, 18)


def rare_responders(rng: np.random.Generator) -> Twin:
    """Outliers: one treated patient in twenty gains 20 deviations"""
    drug, (age, weight, gain) = rng.integers(2, size=800), rng.normal(size=(3, 800))
    gain += 0.5 * age + 20 * drug * (rng.random(800) < 0.05)
    return Twin(
        pd.DataFrame({"drug": drug, "age": age, "weight": weight + age / 2, "gain": gain}), {}
    )


def rare_exposure(rng: np.random.Generator) -> Twin:
    """Outliers: 8 rows of 2,000 are exposed, which raises a score by 10 deviations"""
    exposed, (age, score) = rng.permutation(2000) < 8, rng.normal(size=(2, 2000))
    return Twin(
        pd.DataFrame({"exposed": exposed * 1, "age": age, "score": score + age + 10 * exposed}), {}
    )


def fanning_noise(rng: np.random.Generator) -> Twin:
    """Outliers: the noise grows with the dose"""
    age, dose, noise = rng.normal(size=(3, 600))
    response = 0.5 * age + 0.7 * dose + noise * np.exp(0.8 * dose)
    return Twin(pd.DataFrame({"age": age, "dose": dose, "response": response}), {})


def sparse_column(rng: np.random.Generator) -> Twin:
    """Outliers: a cause of two columns is 88% empty"""
    a, lab, b, c = rng.normal(size=(4, 1500))
    b += 0.5 * a + 0.8 * lab
    c += 0.5 * b + lab
    lab[rng.random(1500) < 0.88] = np.nan
    return Twin(pd.DataFrame({"a": a, "lab": lab, "b": b, "c": c}), {})


def mostly_zero(rng: np.random.Generator) -> Twin:
    """Logarithms: it is dry on two days in three"""
    warmth, noise = rng.normal(size=(2, 600))
    rain = rng.lognormal(1, 1, 600) * (rng.random(600) < 0.33)
    rides = 500 + 60 * warmth - 80 * np.log1p(rain) + 40 * noise
    return Twin(pd.DataFrame({"warmth": warmth, "rain": rain, "rides": rides}), {})


def one_hole(rng: np.random.Generator) -> Twin:
    """Imputed cells: one empty cell in a chain with uniform noise must change no edge"""
    whole = _in_mixed_units(rng.uniform(-1, 1, (1000, 4)).cumsum(axis=1), rng)
    table, edges = whole.copy(), learned(whole).edges
    table.iloc[rng.integers(1000), rng.integers(4)] = np.nan
    return Twin(table, {}, lambda graph: graph.edges != edges)


def chain(rng: np.random.Generator) -> Twin:
    """Directions: in a Gaussian chain of 8 in mixed units, none may be settled"""
    table = _in_mixed_units(dagsim.Model(0.8 * np.eye(8, k=1)).sample(800, rng), rng)
    return Twin(table, {}, lambda graph: graph.open_edges != graph.edges)


def collider(rng: np.random.Generator) -> Twin:
    """Directions: both edges into a common effect must be settled"""
    values = dagsim.Model(0.7 * np.array([[0, 0, 1], [0, 0, 1], [0, 0, 0]])).sample(1000, rng)
    right = [("x0", "x2"), ("x1", "x2")]
    return Twin(_in_mixed_units(values, rng), {}, lambda x: (x.edges, x.open_edges) != (right, []))


TWINS: dict[str, Callable[[np.random.Generator], Twin]] = {
    draw.__name__: draw
    for draw in (
        *(dense, dense_and_wide, many_outcomes, very_many_outcomes),
        *(rare_responders, rare_exposure, fanning_noise, sparse_column),
        *(mostly_zero, one_hole, chain, collider),
    )
}


def tried(name: str, trial: int) -> tuple[dagsim.Graph, bool]:
    """What `learn` makes of one draw, and whether that is wrong."""
    twin = TWINS[name](np.random.default_rng([trial, *name.encode()]))
    graph = learned(twin.table, **twin.options)
    return graph, twin.is_wrong(graph)

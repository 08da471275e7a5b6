"""The Bayes rule of a family, as a learner.

No learner recovers more graphs, on average over a family, than that family's Bayes rule. Telling
the rule more can only help it, so one that is told enough to be quick is still a ceiling.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dagsim.core.array_types import Floats, Ints
from dagsim.core.errors import InputError, listed
from dagsim.core.graphs.edges import true_pairs
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.bayes.random_graphs import likelier_rival
from dagsim.learners.learner import FACTS, Ensemble, Learner, fewest_for_parents
from dagsim.models.families import ENSEMBLES
from dagsim.models.family import Shape

_FAMILIES = ("random", *ENSEMBLES)


class Drawing(NamedTuple):
    """How a trial's graph came about."""

    family: str
    shape: Shape
    order: Ints  # the columns, as the family drew them
    weights: Floats


def limit(samples: Samples, *, sigma: float, drawing: Drawing) -> Graph:
    family, shape, order, weights = drawing
    if family == "random":
        vectors = samples.factor.vectors[order] * np.sqrt(samples.m) / sigma
        edges = weights[np.ix_(order, order)] != 0
        if rival := likelier_rival(vectors, edges, shape):
            edges[:, rival.node] = np.isin(np.arange(shape.n), rival.parents)
    else:
        edges = _likeliest(samples.data[:, order], *ENSEMBLES[family](shape.b_min, shape.b_max))
    return Graph(samples.n, order[np.array(true_pairs(edges), int).reshape(-1, 2)].tolist())


def _likeliest(data: Floats, block: Floats, changed: Floats) -> np.ndarray:
    """Of the equally likely graphs with one block changed or none, the one of least RSS."""
    size, n = len(block), data.shape[1]
    copies = data[:, : n // size * size].reshape(len(data), -1, size)
    usual, other = (np.square(copies - copies @ own).sum(axis=(0, 2)) for own in (block, changed))
    gains = usual - other
    edges = np.zeros((n, n), bool)
    for copy in range(n // size):
        span = slice(copy * size, (copy + 1) * size)
        edges[span, span] = (changed if copy == gains.argmax() and gains[copy] > 0 else block) != 0
    return edges


def _why_no_ceiling(ensemble: Ensemble) -> str | None:
    family, shape, mechanism, is_ideal, is_standardised = ensemble
    low, high = mechanism.variance_range or (1, mechanism.variance_ratio)
    reasons = {
        f"on the family {family}": family not in _FAMILIES,
        f"under {mechanism.noise} noise": mechanism.noise != "gaussian",
        f"with {mechanism.weights} weights": mechanism.weights != "uniform",
        "under a scenario": not is_ideal,
        "with unequal variances": low < high,
        "on standardised data": is_standardised,
        "on random graphs where b_min equals b_max": family == "random"
        and shape.b_min == shape.b_max,
    }
    return next((reason for reason, applies in reasons.items() if applies), None)


@dataclass(frozen=True)
class _Limit(Learner):
    def takes(self, options: Mapping[str, Any]) -> list[str]:
        return ["d", "b_min", "b_max", "sigma", "drawn_order", "ensemble"]

    def validate(self, options: Mapping[str, Any]) -> dict[str, Any]:
        if given := [name for name in options if name in FACTS]:
            raise InputError(f"limit is a ceiling only if it is told the true {listed(given)}")
        return super().validate(options)

    def check_ensemble(self, ensemble: Ensemble) -> None:
        if reason := _why_no_ceiling(ensemble):
            raise InputError(
                f"limit is no ceiling {reason}. It needs the family {', '.join(_FAMILIES[:-1])} or "
                f"{_FAMILIES[-1]} as the paper draws it; keep it to such settings with `where`"
            )


LEARNER = _Limit(
    "limit",
    limit,
    "a ceiling for sweeps: the Bayes rule, which no learner beats on average",
    is_ceiling=True,
    modules=("scipy.linalg", "scipy.special", "scipy.stats"),
    fewest_samples=fewest_for_parents,
)

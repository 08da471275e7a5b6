"""Common causes that are not measured: broad ones, or one for each of some pairs of nodes."""

import numpy as np
from numpy.typing import NDArray

from dagsim.models.scenarios.scenario import Equations, Number, Scenario
from dagsim.models.weights import uniform_weights


def _add_cause(equations: Equations, reached: NDArray[np.bool_], rng: np.random.Generator) -> None:
    loadings = uniform_weights(reached, equations.shape, rng) * equations.sigmas
    values = rng.standard_normal(len(equations.noise))
    equations.noise[:, reached] += np.outer(values, loadings[reached])
    equations.hidden_causes.append(np.flatnonzero(reached).tolist())


def _hidden(equations: Equations, rng: np.random.Generator, count: int, reach: float) -> None:
    # A generator for each cause, so that a larger count or m keeps the causes of a smaller one.
    for own in rng.spawn(count):
        _add_cause(equations, own.random(equations.shape.n) < reach, own)


def _hidden_pairs(equations: Equations, rng: np.random.Generator, share: float) -> None:
    n = equations.shape.n
    for own in rng.spawn(round(share * n) if n > 1 else 0):
        _add_cause(equations, own.permutation(n) < 2, own)


HIDDEN = Scenario(
    "hidden",
    "unmeasured causes that each reach many nodes",
    _hidden,
    {"count": Number(1, 0, 1000), "reach": Number(0.5, 0, 1)},
    keeps=("b_min",),
)
HIDDEN_PAIRS = Scenario(
    "hidden_pairs",
    "unmeasured causes of two nodes each",
    _hidden_pairs,
    {"share": Number(0.2, 0, 10)},
    keeps=("b_min",),
)

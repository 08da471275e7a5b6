"""CAM, the causal additive model of Bühlmann, Peters and Ernest (2014), written from their paper.

This is our version, since theirs is no longer maintained. It has their greedy search, their ten
basis functions and their pruning. Its splines have no penalty, and it preselects no neighbours.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from dagsim.array_types import Floats
from dagsim.graphs.graph import Graph
from dagsim.learners.learner import Count, Learner
from dagsim.regression.factor import Samples

_ROWS_A_PARENT = 20  # as in the authors' program


def cam(
    samples: Samples,
    *,
    knots: Annotated[Count, Field(ge=2)] = 8,
    cutoff: Annotated[float, Field(gt=0, lt=1)] = 0.001,
) -> Graph:
    """`cutoff` is the p-value over which an edge is pruned."""
    from sklearn.preprocessing import SplineTransformer

    data = samples.data - samples.data.mean(axis=0)
    splines = SplineTransformer(n_knots=knots, knots="quantile", include_bias=False)
    bases = [_spanning(splines.fit_transform(column[:, None])) for column in data.T]
    parents = _greedy_parents(data, bases)
    edges = [
        (a, b) for b, own in enumerate(parents) for a in _pruned(data[:, b], own, bases, cutoff)
    ]
    return Graph(samples.n, edges)


def _spanning(terms: Floats) -> Floats:
    """[row, term]: centred and orthonormal."""
    from scipy.linalg import orth

    return np.asarray(orth(terms - terms.mean(axis=0), 1e-8))


def _rss(values: Floats, parents: list[int], bases: list[Floats]) -> float:
    if not parents:
        return float(values @ values)
    design = np.hstack([bases[j] for j in parents])
    products = design.T @ design + 1e-9 * np.eye(design.shape[1])
    residuals = values - design @ np.linalg.solve(products, design.T @ values)
    return float(residuals @ residuals) + 1e-300


def _greedy_parents(data: Floats, bases: list[Floats]) -> list[list[int]]:
    """Their IncEdge: add the edge that raises the likelihood most, until none can be added."""
    m, n = data.shape
    most = min(m // _ROWS_A_PARENT, m // 2 // max(max(x.shape[1] for x in bases), 1)) or 1
    parents: list[list[int]] = [[] for _ in range(n)]
    reaches, gains = np.eye(n, dtype=bool), np.full((n, n), -np.inf)

    def weigh_parents_of(child: int) -> None:
        own, gains[:, child] = parents[child], -np.inf
        before = _rss(data[:, child], own, bases)
        for j in range(n) if len(own) < most else ():
            if j not in own and not reaches[child, j]:
                gains[j, child] = np.log(before / _rss(data[:, child], [*own, j], bases))

    for node in range(n):
        weigh_parents_of(node)
    while gains.max() > -np.inf:
        parent, child = divmod(int(gains.argmax()), n)
        parents[child].append(parent)
        reaches |= np.outer(reaches[:, parent], reaches[child])
        gains[reaches.T] = -np.inf
        weigh_parents_of(child)
    return parents


def _pruned(values: Floats, parents: list[int], bases: list[Floats], cutoff: float) -> list[int]:
    """The parents whose curve is significant beside all the others, by an F test."""
    from scipy.special import fdtrc

    full, freedom = (
        _rss(values, parents, bases),
        len(values) - 1 - sum(bases[j].shape[1] for j in parents),
    )

    def p_value(parent: int) -> float:
        size = bases[parent].shape[1] or 1
        rise = _rss(values, [j for j in parents if j != parent], bases) - full
        return float(fdtrc(size, freedom, max(rise, 0) / size / (full / freedom)))

    return [parent for parent in parents if p_value(parent) < cutoff]


LEARNER = Learner(
    "cam",
    cam,
    "CAM, for additive curves; our own version of it",
    equal_variance=False,
    needs_rows=True,
    modules=("sklearn.preprocessing", "scipy.special"),
    fewest_samples=lambda n, d: 20,
)

"""CAM, the causal additive model of Bühlmann, Peters and Ernest (2014), written from their paper.

This is our version, since theirs is no longer maintained. It has their preselection of
neighbours, their greedy search, their ten basis functions and their pruning. Its splines have no
penalty.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from dagsim.core.array_types import Floats
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Count, Learner

_ROWS_A_PARENT = 20  # as in the authors' program
_MANY_NODES = 50  # from so many, neighbours are preselected
_STEPS, _STEP_SIZE, _FEWEST_PICKS, _MOST_NEIGHBOURS = 100, 0.1, 3, 10  # of that, as in the paper
_RIDGE = 1e-9  # a column with few values has fewer splines, and its block is padded with zeros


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
    model = _Additive(data, bases)
    parents = enumerate(_greedy_parents(model))
    return Graph(samples.n, [(a, b) for b, own in parents for a in _pruned(model, b, own, cutoff)])


def _spanning(terms: Floats) -> Floats:
    """[row, term]: centred and orthonormal."""
    from scipy.linalg import orth

    return np.asarray(orth(terms - terms.mean(axis=0), 1e-8))


class _Additive:
    """Regressions of the columns on each other's splines, from their inner products."""

    def __init__(self, data: Floats, bases: list[Floats]) -> None:
        self.m, self.n = data.shape
        self.sizes, width = [x.shape[1] for x in bases], max(max(x.shape[1] for x in bases), 1)
        terms = np.hstack([np.pad(x, ((0, 0), (0, width - x.shape[1]))) for x in bases])
        self._gram, self._blocks = terms.T @ terms, np.arange(self.n * width).reshape(self.n, -1)
        self._overlaps, self._totals = data.T @ terms, np.square(data).sum(axis=0)

    def rss(self, child: int, parents: list[int], others: list[int]) -> tuple[float, Floats]:
        """On the parents; and with each of the others as one more."""
        from scipy.linalg import solve_triangular

        own, more = self._blocks[parents].ravel(), self._blocks[others]
        left = self._gram[more[:, :, None], more[:, None]] + _RIDGE * np.eye(more.shape[1])
        rss, overlaps = self._totals[child], self._overlaps[child, more]
        if parents:
            root = np.linalg.cholesky(self._gram[np.ix_(own, own)] + _RIDGE * np.eye(len(own)))
            products = np.column_stack(
                [self._overlaps[child, own], self._gram[np.ix_(own, more.ravel())]]
            )
            along = solve_triangular(root, products, lower=True)
            fitted, blocks = along[:, 0], along[:, 1:].T.reshape(*more.shape, len(own))
            rss, overlaps = rss - fitted @ fitted, overlaps - blocks @ fitted
            left -= blocks @ blocks.transpose(0, 2, 1)
        falls = (overlaps * np.linalg.solve(left, overlaps[..., None])[..., 0]).sum(axis=1)
        least = _RIDGE * self._totals[child]
        return float(max(rss, least)), np.maximum(rss - falls, least)

    def neighbours(self, node: int) -> list[int]:
        """The columns that boosting picks most often to predict it."""
        overlaps, picks = self._overlaps[node].copy(), np.zeros(self.n, int)
        for _ in range(_STEPS):
            falls = np.square(overlaps[self._blocks]).sum(axis=1)
            falls[node] = -1
            block = self._blocks[best := falls.argmax()]
            overlaps -= _STEP_SIZE * overlaps[block] @ self._gram[block]
            picks[best] += 1
        most = np.argsort(-picks, kind="stable")[:_MOST_NEIGHBOURS]
        return [int(j) for j in most if picks[j] >= _FEWEST_PICKS]


def _greedy_parents(model: _Additive) -> list[list[int]]:
    """Their IncEdge: add the edge that raises the likelihood most, until none can be added."""
    n, most = model.n, min(model.m // _ROWS_A_PARENT, model.m // 2 // (max(model.sizes) or 1)) or 1
    parents: list[list[int]] = [[] for _ in range(n)]
    offered = [model.neighbours(j) if n >= _MANY_NODES else range(n) for j in range(n)]
    reaches, gains = np.eye(n, dtype=bool), np.full((n, n), -np.inf)

    def weigh_parents_of(child: int) -> None:
        own = parents[child]
        gains[:, child] = -np.inf
        if len(own) < most and (
            others := [j for j in offered[child] if not (j in own or reaches[child, j])]
        ):
            before, after = model.rss(child, own, others)
            gains[others, child] = np.log(before / after)

    for node in range(n):
        weigh_parents_of(node)
    while gains.max() > -np.inf:
        parent, child = divmod(int(gains.argmax()), n)
        parents[child].append(parent)
        reaches |= np.outer(reaches[:, parent], reaches[child])
        gains[reaches.T] = -np.inf
        weigh_parents_of(child)
    return parents


def _pruned(model: _Additive, child: int, parents: list[int], cutoff: float) -> list[int]:
    """The parents whose curve is significant beside all the others, by an F test."""
    from scipy.special import fdtrc

    freedom = model.m - 1 - sum(model.sizes[j] for j in parents)

    def p_value(parent: int) -> float:
        without, (full,) = model.rss(child, [j for j in parents if j != parent], [parent])
        size = model.sizes[parent] or 1
        return float(fdtrc(size, freedom, max(without - full, 0) / size / (full / freedom)))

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

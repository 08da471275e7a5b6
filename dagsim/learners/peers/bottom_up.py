"""The bottom-up equal-variance method of Ghoshal and Honorio (2017, 2018).

With equal noise variances, the node that the others explain least is a sink, and its Markov
blanket holds its parents. It is removed, and the step repeats. As in their papers, CLIME (Cai, Liu
and Luo 2011) finds the blankets, so it can do with fewer rows than nodes.
"""

from math import log, sqrt
from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Floats, Ints
from dagsim.core.errors import Stalled
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, Positive, ordered_graph

_ZERO = 1e-7  # of the node's own precision; the solver's rounding is smaller
_WIDER = 1.5  # for the tolerance of a column that has no solution


class _Blanket(NamedTuple):
    nodes: Ints
    weights: Floats
    variance: float  # of what they leave of the node


def bottom_up(samples: Samples, *, b_min: float | None = None, penalty: Positive = 0.5) -> Graph:
    """CLIME's tolerance is `penalty` × √(ln n / m). Weights under b_min/2 go, if that is known."""
    covariance = samples.factor.gram / samples.variances.min()
    tolerance = penalty * sqrt(log(samples.n) / samples.dof)
    remaining = list(range(samples.n))
    blankets: dict[int, _Blanket] = {}
    parents: dict[int, list[int]] = {}
    while remaining:
        for node in set(remaining) - blankets.keys():
            support = _clime_support(covariance, remaining, node, tolerance)
            blankets[node] = _refitted(covariance, node, support, samples.dof)
        sink = max(remaining, key=lambda node: blankets[node].variance)
        remaining.remove(sink)
        nodes, weights, _ = blankets.pop(sink)
        parents[sink] = nodes[np.abs(weights) > (b_min or 0) / 2].tolist()
        # Only the sink's neighbours get new blankets.
        blankets = {j: x for j, x in blankets.items() if sink not in x.nodes and j not in nodes}
    return ordered_graph(reversed(parents), parents)


def _clime_support(covariance: Floats, nodes: list[int], node: int, tolerance: float) -> Ints:
    """The other nodes in one column of the sparsest precision matrix that fits."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    own, is_node = covariance[np.ix_(nodes, nodes)], np.array(nodes) == node
    while tolerance < 1:
        # Each entry is the difference of two positive parts, which makes this a linear program.
        fits = LinearConstraint(np.hstack([own, -own]), is_node - tolerance, is_node + tolerance)
        found = milp(np.ones(2 * len(nodes)), constraints=fits, bounds=Bounds(0))
        if found.success:
            sizes = np.abs(found.x[: len(nodes)] - found.x[len(nodes) :])
            return np.array(nodes)[(sizes > _ZERO * sizes.max()) & ~is_node]
        tolerance *= _WIDER
    raise Stalled("no sparse precision matrix fits the covariance")


def _refitted(covariance: Floats, node: int, support: Ints, dof: int) -> _Blanket:
    """By least squares, less each node that fails the BIC, the weakest first."""
    support = support[: dof - 2]
    while True:
        inverse = np.linalg.pinv(covariance[np.ix_(support, support)], hermitian=True)
        weights = inverse @ covariance[support, node]
        left = max(covariance[node, node] - weights @ covariance[support, node], 1e-300)
        variance = left * dof / (dof - len(support))
        gains = dof * np.square(weights) / (inverse.diagonal() * variance)
        if not len(support) or gains.min() > log(dof):
            return _Blanket(support, weights, variance)
        support = np.delete(support, gains.argmin())


LEARNER = Learner(
    "bottom_up",
    bottom_up,
    "a baseline: remove the node that the others explain least, again and again",
    packages=("scipy",),
    fewest_samples=lambda n, d: 5,
)

"""The DAGs that are equivalent to a learned one: which is best, and which edges they reverse.

They fit equally well, so only the noise variances, knowledge and other evidence tell them apart.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from dagsim.auto.scores.statistic import Statistic
from dagsim.auto.search.variance_prior import node_costs
from dagsim.core.array_types import Flags, Floats
from dagsim.core.graphs.edges import Edge
from dagsim.core.graphs.equivalence import equivalence_class
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.knowledge import Constraints

OPEN_COST = 6.0  # −2 log odds of 1 to 20
_BARRIER = 20.0  # the walk does not go through DAGs that cost more
_MOST_DAGS = 200  # past this, all of a group's edges count as open

Parents = dict[int, frozenset[int]]


# What a node pays for these parents, from evidence outside the covariance matrix.
Evidence = Callable[[int, frozenset[int]], float]


class Equivalents(NamedTuple):
    best: Graph
    open_edges: list[Edge]  # of the given graph: those that some DAG reverses at little cost


def family_costs(
    statistic: Statistic, priors: Floats, evidence: Sequence[Evidence]
) -> Callable[[int, frozenset[int]], Floats]:
    """Under each of the `priors`, the part of a node's cost that tells equivalent DAGs apart."""
    vectors = statistic.samples.factor.vectors

    @cache
    def costs(node: int, parents: frozenset[int]) -> Floats:
        total = np.full(len(priors), sum(cost(node, parents) for cost in evidence), float)
        if priors[:, 0].any():
            family = [*sorted(parents), node]
            triangle: Any = np.linalg.qr(vectors[family].T, mode="r")
            mse = max(triangle[-1, -1] ** 2, 1e-300)
            total += node_costs(priors, mse, statistic.rows_behind(family))
        return total

    return costs


def equivalents(
    statistic: Statistic,
    graph: Graph,
    priors: Floats,
    known: Constraints | None,
    evidence: Sequence[Evidence] = (),
) -> Equivalents:
    """`priors` are from `weigh_priors`."""
    n, costs = statistic.samples.n, family_costs(statistic, priors, evidence)
    can_turn, parents = (known or Constraints.none(n)).can_turn, dict(enumerate(parent_sets(graph)))

    found: set[Edge] = set()
    for group in _groups(equivalence_class(graph).undirected):
        start = {node: parents[node] for node in group}
        turned, best = _turned(start, priors[:, 3], costs, can_turn)
        found |= turned
        parents |= best
    edges = [(parent, child) for child, own in parents.items() for parent in own]
    return Equivalents(Graph(n, edges), [edge for edge in graph.edges if edge in found])


def parent_sets(graph: Graph) -> list[frozenset[int]]:
    parents: list[set[int]] = [set() for _ in graph.nodes]
    for parent, child in graph.edges:
        parents[child].add(parent)
    return [*map(frozenset, parents)]


def _groups(edges: list[Edge]) -> list[list[int]]:
    """The connected components."""
    group_of: dict[int, list[int]] = {}
    for a, b in edges:
        small, large = sorted((group_of.setdefault(a, [a]), group_of.setdefault(b, [b])), key=len)
        if small is not large:
            large += small
            group_of |= dict.fromkeys(small, large)
    return [group for node, group in group_of.items() if group[0] == node]


def _turned(
    start: Parents,
    surprises: Floats,
    costs: Callable[[int, frozenset[int]], Floats],
    can_turn: Flags,
) -> tuple[set[Edge], Parents]:
    """Walk through a group's equivalent DAGs, cheapest first: the reversed edges, and the best."""
    edges = {(a, b) for b in start for a in start[b] if a in start and can_turn[a, b]}
    base, ties = _pooled(surprises), count(1)
    queue, seen = [(0.0, 0, start, surprises)], {tuple(start.values())}
    found: set[Edge] = set()
    least, best = 0.0, start
    while queue:
        if len(seen) > _MOST_DAGS + len(edges):
            return edges, best
        cost, _, dag, each = heapq.heappop(queue)
        if cost < least - 1e-6:
            least, best = cost, dag
        if cost < OPEN_COST:
            found |= {(a, b) for a, b in edges if b in dag[a]}
        for a, b in _covered(dag):
            change = {a: dag[a] | {b}, b: dag[a]}
            if can_turn[a, b] and (key := tuple((dag | change).values())) not in seen:
                seen.add(key)
                new = each + sum(costs(v, change[v]) - costs(v, dag[v]) for v in change)
                if (cost := _pooled(new) - base) < least + _BARRIER:
                    heapq.heappush(queue, (cost, next(ties), dag | change, new))
    return found, best


def _covered(dag: Parents) -> Iterator[Edge]:
    """The edges whose reversal alone gives an equivalent DAG."""
    return ((a, b) for b in dag for a in sorted(dag[b]) if a in dag and dag[b] == dag[a] | {a})


def _pooled(surprises: Floats) -> float:
    return -2 * float(np.logaddexp.reduce(-surprises / 2))

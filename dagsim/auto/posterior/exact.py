"""Sums over all DAGs of a few nodes, by Koivisto's (2006) recursion over the sets of first nodes.

Every order of the nodes is equally likely beforehand. Given the order, each node draws its parents
from those before it.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from dagsim.auto.posterior.tables import IMPOSSIBLE, draw_subsets, new_tables, over_subsets
from dagsim.auto.search.driver import Search
from dagsim.auto.search.variance_prior import Prior
from dagsim.core.array_types import Flags, Floats, Ints

MOST_NODES = 20
QUICK_NODES = 14  # on so few the sums take milliseconds, and need not be asked for
_UNLIKELY = 1e-13


class _Layer(NamedTuple):
    """The sets of k nodes. The other fields are [which of its nodes comes last, set]."""

    sets: Ints
    rests: Ints  # the set without that node
    cells: Ints  # the place of that node and that rest in a flattened table


def _cells(nodes: Ints, rests: Ints, n: int) -> Ints:
    """A node's own bit is missing from the masks of its table."""
    below = (1 << nodes) - 1
    return nodes << (n - 1) | rests & below | rests >> 1 & ~below


def _build_layers(n: int) -> Iterator[_Layer]:
    # Half the usual width, since at 20 nodes the layers hold 30 million numbers.
    sets: np.ndarray = np.zeros(1, np.int32)
    members: np.ndarray = np.zeros((0, 1), np.int32)
    for _ in range(n):
        # Each set grows by every node above its highest.
        counts = np.searchsorted(sets, 1 << np.arange(n))
        old = np.concatenate([np.arange(count) for count in counts])
        new = np.repeat(np.arange(n, dtype=np.int32), counts)
        sets, members = sets[old] | 1 << new, np.vstack([members[:, old], new])
        rests = sets ^ 1 << members
        yield _Layer(sets, rests, _cells(members, rests, n))


@lru_cache(QUICK_NODES)
def _kept_layers(n: int) -> list[_Layer]:
    return list(_build_layers(n))


class AllDags:
    """Nodes are numbered as the search's are."""

    def __init__(self, search: Search) -> None:
        n = self.n = search.n
        self.tick = lambda: search.progress(search.stage)
        others = np.nonzero(~np.eye(n, dtype=bool))[1].reshape(n, n - 1)
        self.tables = new_tables(search, others, np.zeros((n, n), bool))
        self.layers = _kept_layers(n) if n <= QUICK_NODES else list(_build_layers(n))
        self._earlier = (1 << np.arange(n)) @ search.problem.precedes

    def last_steps(self, totals: Floats, firsts: Floats, rests: Ints, cells: Ints) -> Floats:
        """The weight of the orders that begin with a rest, and then have the cell's node."""
        steps = firsts[rests] + totals.ravel()[cells]
        if self._earlier.any():
            steps[self._earlier[cells >> (self.n - 1)] & ~rests != 0] = IMPOSSIBLE
        return steps

    def firsts(self, totals: Floats, reduce: Callable[[Floats], Floats]) -> Floats:
        """For each set, the weight of its nodes' orders and parents, if they come first."""
        firsts = np.zeros(2**self.n)
        for sets, rests, cells in self.layers:
            firsts[sets] = reduce(self.last_steps(totals, firsts, rests, cells))
            self.tick()
        return firsts

    def walk_back(
        self, totals: Floats, firsts: Floats, count: int, pick: Callable[[Floats], Ints]
    ) -> tuple[Ints, Ints]:
        """So many orders, each picked from its end; and [draw, node], the candidates before it."""
        n, draws = self.n, np.arange(count)
        orders, free = np.empty((2, count, n), np.int64)
        sets, nodes = np.full((count, 1), 2**n - 1), np.arange(n)
        for place in reversed(range(n)):
            rests = sets & ~(1 << nodes)
            cells = _cells(nodes, rests, n)
            steps = np.where(rests == sets, -np.inf, self.last_steps(totals, firsts, rests, cells))
            last = orders[:, place] = pick(steps)
            free[draws, last], sets = cells[draws, last] % 2 ** (n - 1), rests[draws, last, None]
        return orders, free

    def best(self, prior: Prior, penalty: float) -> tuple[Ints, Ints]:
        """The order and the (parent, child) rows of the DAG that costs least."""
        weights = self.tables.weights(prior, penalty)
        tops = over_subsets(weights, np.maximum)
        firsts = self.firsts(tops, lambda steps: steps.max(axis=0))
        orders, free = self.walk_back(tops, firsts, 1, lambda steps: steps.argmax(axis=1))
        is_within = np.arange(weights.shape[1]) & ~free.T == 0
        subsets = np.where(is_within, weights, -np.inf).argmax(axis=1)
        return orders[0], np.argwhere(self.tables.parents(subsets[None])[0].T)


def _log_sum(steps: Floats) -> Floats:
    top = steps.max(axis=0)
    return np.asarray(top + np.log(np.exp(steps - top).sum(axis=0)))


class Sums:
    """The posterior under one prior on the noise variances."""

    def __init__(self, dags: AllDags, prior: Prior, penalty: float, trust: float = 1.0) -> None:
        self._dags, self._weights = dags, dags.tables.weights(prior, penalty)
        self._totals = over_subsets(self._weights)
        self._trusted = self._totals if trust == 1 else trust * self._totals
        self._firsts = dags.firsts(self._trusted, _log_sum)
        self.log_evidence = float(self._firsts[-1])

    @cached_property
    def probabilities(self) -> Floats:
        """[child, parent]"""
        dags, totals, n = self._dags, self._totals.ravel(), self._dags.n
        chances, found = np.zeros(2**n), np.zeros((n, n))  # that a set comes first; of the edges
        chances[-1] = 1
        for layer in reversed(dags.layers):
            sets, rests, cells = (x[..., chances[layer.sets] > _UNLIKELY] for x in layer)
            steps = dags.last_steps(self._trusted, self._firsts, rests, cells)
            flows = chances[sets] * np.exp(steps - self._firsts[sets])
            rests, cells, flows = (x[flows > _UNLIKELY] for x in (rests, cells, flows))
            np.add.at(chances, rests, flows)
            children, whole = cells >> (n - 1), totals[cells]
            for bit, parents in enumerate(dags.tables.candidates.T):
                # The sets of parents that lack a candidate are the subsets of the others.
                shares = -np.expm1(totals[cells & ~(1 << bit)] - whole)
                found[np.arange(n), parents] += np.bincount(children, flows * shares, n)
            dags.tick()
        return found

    def draw(self, count: int, rng: np.random.Generator) -> Flags:
        """[draw, child, parent], of independent DAGs."""

        def pick(steps: Floats) -> Ints:
            return np.asarray((steps + rng.gumbel(size=steps.shape)).argmax(axis=1))

        free = self._dags.walk_back(self._trusted, self._firsts, count, pick)[1]
        return self._dags.tables.parents(draw_subsets(self._weights, free, rng))

"""The search over orders under any local score: reinsertion as in BOSS, and reversal of edges.

Each node's parents are grown and then shrunk among the nodes before it. Sets of nodes are the bits
of an integer, since most moves only have to learn that a node's choice stays as it is.
"""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from functools import cache
from typing import NamedTuple

import numpy as np

from dagsim.auto.scores.local import LocalScore, Parents
from dagsim.core.graphs.edges import Edge
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.text.progress import Progress, no_progress

_IMPROVEMENT = 0.01
_ROUNDING = 1e-4  # of places that tie, the nearest wins
_MOST_ROUNDS, _MOST_PERTURBATIONS = 20, 20  # the search has always ended well before
_FRUITLESS = 4  # rounds that only move among equivalent DAGs
_BARRIER = 50.0  # a few edges' penalty; no dearer reversal was seen to lead to a better order
_WEAK = 40.0  # a parent that the screen finds worth less must also pay in the full score


class Choice(NamedTuple):
    """A node's parents among some earlier nodes, and what would change them."""

    cost: float
    parents: Parents
    tried: int  # the earlier nodes that were taken at some step
    wanted: int  # the later nodes that would have been


class OrderSearch:
    def __init__(
        self, score: LocalScore, known: Constraints, d: int | None, progress: Progress = no_progress
    ) -> None:
        self.score, self._known, self._most, self._progress = score, known, d or score.n, progress
        self._required = [frozenset(np.flatnonzero(own).tolist()) for own in known.required.T]
        self._before = [_bits(np.flatnonzero(own).tolist()) for own in known.precedes.T]
        self._ranked, self._shrunk = cache(self._rank), cache(self._shrink)
        self.order: list[int] = []
        self.choices: dict[int, Choice] = {}

    @property
    def cost(self) -> float:
        return sum(choice.cost for choice in self.choices.values())

    def graph(self) -> Graph:
        edges = [(a, b) for b, choice in self.choices.items() for a in choice.parents]
        return Graph(self.score.n, edges, order=self.order)

    def _edges(self) -> list[Edge]:
        """By their places in the order, so that the columns' numbers steer no move."""
        return [(a, b) for b in self.order for a in self.order if a in self.choices[b].parents]

    def start_from(self, order: Sequence[int]) -> None:
        self.order, self.choices = list(order), self._changes(order, 0)

    def descend(self) -> None:
        """Until no node's move and no edge's reversal pays."""
        for _ in range(_MOST_ROUNDS):
            cost = self.cost
            for node in list(self.order):
                self._reinsert(node)
                self._progress("searching the additive model")
            if self.cost > cost - _IMPROVEMENT:
                for edge in self._edges():
                    self._reverse(edge)
                if self.cost > cost - _IMPROVEMENT:
                    return

    def perturbed(self, rng: np.random.Generator) -> "OrderSearch":
        """Reverse each edge that costs little, and keep what then leads to a better order."""
        search = copy(self)
        search.order = list(self.order)
        search._perturb(rng)
        return search

    def _perturb(self, rng: np.random.Generator) -> None:
        fruitless = 0
        for _ in range(_MOST_PERTURBATIONS):
            cost, graph, edges = self.cost, self.graph(), self._edges()
            for k in rng.permutation(len(edges)):
                self._escape(edges[k])
                self._progress("searching the additive model")
            self.descend()
            fruitless = fruitless + 1 if self.cost > cost - _IMPROVEMENT else 0
            if fruitless == _FRUITLESS or self.graph() == graph:
                return

    def _escape(self, edge: Edge) -> None:
        if edge[0] not in self.choices[edge[1]].parents:
            return
        cost, before = self.cost, (list(self.order), self.choices)
        for change, order, choices in list(self.reversals(edge)):
            if change < _BARRIER:
                self.order, self.choices = order, before[1] | choices
                near = {*edge, *(j for end in edge for j in self._neighbours(end))}
                for node in [*sorted(near - {*edge}, key=self.order.index), *edge]:
                    self._reinsert(node)
                if self.cost < cost + _IMPROVEMENT:  # a tie moves on to an equivalent DAG
                    return
        self.order, self.choices = before

    def _neighbours(self, node: int) -> set[int]:
        children = (child for child, own in self.choices.items() if node in own.parents)
        return {*self.choices[node].parents, *children}

    def _rank(self, node: int, parents: Parents) -> list[int]:
        """The further parents that would pay, the best first."""
        if len(parents) >= self._most:
            return []
        gains = np.where(self._known.allowed[:, node], self.score.gains(node, parents), 0)
        gains[list(parents)] = 0
        paying = np.flatnonzero(gains > 0)
        return list(paying[np.argsort(-gains[paying], kind="stable")].tolist())

    def _shrink(self, node: int, parents: Parents) -> Parents:
        worths = self.score.worths(node, parents)
        weakest = min(parents - self._required[node], key=worths.__getitem__, default=None)
        if weakest is None or worths[weakest] > _WEAK:
            return parents
        fewer = parents - {weakest}
        if worths[weakest] > 0 and self.score.cost(node, fewer) > self.score.cost(node, parents):
            return parents
        return self._shrunk(node, fewer)

    def _choose(self, node: int, earlier: int, before: Choice | None) -> Choice:
        if before and not (earlier & before.wanted or ~earlier & before.tried):
            return before
        parents, tried, wanted = self._required[node], 0, 0
        while True:
            for other in self._ranked(node, parents):
                if earlier >> other & 1:
                    parents, tried = parents | {other}, tried | 1 << other
                    break
                wanted |= 1 << other
            else:
                parents = self._shrunk(node, parents)
                return Choice(self.score.cost(node, parents), parents, tried, wanted)

    def _changes(self, nodes: Iterable[int], earlier: int) -> dict[int, Choice]:
        """The choices of these nodes, if they come in turn after the `earlier` ones."""
        choices = {}
        for node in nodes:
            choices[node] = self._choose(node, earlier, self.choices.get(node))
            earlier |= 1 << node
        return choices

    def _reinsert(self, node: int) -> None:
        place = self.order.index(node)
        best, best_place = -_IMPROVEMENT, place
        for step in (-1, 1):
            earlier, own, others = _bits(self.order[:place]), self.choices[node], 0.0
            for to in range(place + step, len(self.order) if step > 0 else -1, step):
                other = self.order[to]
                first, second = (node, other) if step > 0 else (other, node)
                if self._before[second] >> first & 1:
                    break
                theirs = earlier if step > 0 else earlier ^ (1 << other | 1 << node)
                others += self._choose(other, theirs, self.choices[other]).cost
                others -= self.choices[other].cost
                earlier ^= 1 << other
                own = self._choose(node, earlier, own)
                change = others + own.cost - self.choices[node].cost
                if change < best - _ROUNDING:
                    best, best_place = change, to
        if best_place != place:
            self.order.insert(best_place, self.order.pop(place))
            self.start_from(self.order)

    def reversals(self, edge: Edge) -> Iterator[tuple[float, list[int], dict[int, Choice]]]:
        """The two nearest orders that have the child first: their extra cost, and what changes.

        Either the child moves up with its ancestors, or the parent down with its descendants.
        """
        first, last = map(self.order.index, edge)
        between = self.order[first + 1 : last]
        ancestors, descendants = {edge[1]}, {edge[0]}
        for node in reversed(between):
            if any(self._leads(node, other) for other in ancestors):
                ancestors.add(node)
        for node in between:
            if any(self._leads(other, node) for other in descendants):
                descendants.add(node)
        stretch = self.order[first : last + 1]
        for early in (ancestors, set(stretch) - descendants):
            late = [node for node in stretch if node not in early]
            if any(self._before[node] & _bits(late) for node in early):
                continue
            moved = [node for node in stretch if node in early] + late
            choices = self._changes(moved, _bits(self.order[:first]))
            change = sum(own.cost - self.choices[node].cost for node, own in choices.items())
            yield change, self.order[:first] + moved + self.order[last + 1 :], choices

    def _leads(self, a: int, b: int) -> bool:
        return a in self.choices[b].parents or bool(self._before[b] >> a & 1)

    def _reverse(self, edge: Edge) -> None:
        if edge[0] in self.choices[edge[1]].parents:
            for change, order, choices in list(self.reversals(edge)):
                if change < -_IMPROVEMENT:
                    self.order, self.choices = order, self.choices | choices
                    return


def _bits(nodes: Iterable[int]) -> int:
    return sum(1 << node for node in nodes)

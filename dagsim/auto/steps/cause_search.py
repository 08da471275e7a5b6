"""The search for hidden causes and their graph.

For a fixed graph, EM gives the nodes' covariance *given* such causes. A search on that gives a
better graph, and so on in turn (Friedman's structural EM). BIC chooses the number of causes.
"""

from math import log
from typing import NamedTuple

import numpy as np

from dagsim.auto.scores.misfit import edge_penalty
from dagsim.auto.search.driver import Search, Snapshot
from dagsim.auto.search.problem import Objective
from dagsim.auto.steps.loadings import Causes, first_guess, refit, sparsified
from dagsim.core.array_types import Flags, Ints
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Moments, Samples
from dagsim.core.regression.least_squares import fit_graph

# Penalties that leave the strong edges only, as shares of the rows. The edges that stand in for a
# hidden cause are mostly weak, and the cause shows only once they are gone.
_STRICT, _STRICTER = 0.04, 0.12
_STRONG = 0.06  # an edge that gains this share of the rows is kept for the first guess
_MOST_ROUNDS, _STEPS = 12, 8  # of search and EM in turn; of EM in each. Most settle far sooner
_FIRST_STEPS, _LAST_STEPS = 6, 32  # of EM: for a first sign, and before loadings are dropped
_SPARE_ROWS = 10  # a new order needs so many more rows than columns
_SETTLED = 2.0  # in −2 log likelihood
_MOST_CAUSES = 10  # each costs several searches
_FEWEST_REACHED = 4  # a cause of three columns has just the covariance of three edges
_FEWEST_ROWS = 20  # in fewer, no cause can earn its penalty
_RESTART_CELLS, _MOST_RESTARTS = 3000, 20  # in a small graph a cause hides more easily
_CHANCE_GAIN = 3.0  # for each node; a cause that is fitted to noise gains about 2
FEW_NODES = 16  # among so few, the edges that stand in for a cause are strong
_NEAR_MISS = 2.0  # in edges
_CAUSE_PENALTY = 2.0  # in edges: a cause must not win merely by chance over the edges that it saves


class Solution(NamedTuple):
    """On the columns in the order of the samples' `ranking`."""

    cost: float  # BIC
    edges: Ints
    snapshot: Snapshot
    causes: Causes | None


def _cheapest(*solutions: Solution) -> Solution:
    return min(solutions, key=lambda solution: solution.cost)


def outside_cliques(edges: Ints, n: int) -> Ints:
    """The edges that stand in for a cause link all that it reaches, even where they are strong."""
    parents, children = edges.T
    linked = np.zeros((n, n), bool)
    linked[parents, children] = linked[children, parents] = True
    return edges[(linked[parents] & linked[children]).sum(axis=1) < 2]


class CauseSearch:
    """Each round resumes from the last round's order and parents, which is what makes it quick."""

    def __init__(self, search: Search, samples: Samples, graph: Graph) -> None:
        """`graph` is the best without causes. `search` lends its limits."""
        self.search = search = search.on(samples)
        search.start_from(graph)
        self.samples, edges = samples, search.edges()
        self.n, self.dof, self.vectors = search.n, search.dof, search.vectors
        self.penalty = edge_penalty(self.dof, self.n)
        self.fit = fit_graph(self.vectors, edges)
        cost = self.dof * np.log(self.fit.mse).sum() + self.penalty * len(edges)
        self.plain = Solution(cost, edges, search.snapshot(), None)
        self._sparse_fits: list[Solution] = []

    def given(self, causes: Causes, spared: Flags | None = None) -> Moments:
        """The covariance with the causes held fixed. They take nothing from `spared` columns."""
        ranking = self.samples.ranking
        vectors = causes.given(None if spared is None else spared[ranking])
        return Moments(vectors[np.argsort(ranking)].T, self.dof, self.samples)

    def graph(self, solution: Solution) -> Graph:
        self.search.restore(solution.snapshot)
        return self.search.graph()

    def is_promising(self) -> bool:
        """Whether one round with one cause gives a sign of it. That costs little."""
        if self.n < _FEWEST_REACHED or self.dof < _FEWEST_ROWS:
            return False
        edges = self.plain.edges
        strong = edges[np.log1p(self.fit.rises / self.fit.mse[edges[:, 1]]) > _STRONG]
        loose = outside_cliques(edges, self.n)
        starts = [strong]
        if self.n <= FEW_NODES and len(loose) < len(edges):
            starts.append(loose)
        return any(self._first_gain(start) > _CHANCE_GAIN * self.n for start in starts)

    def _first_gain(self, edges: Ints) -> float:
        causes = refit(first_guess(self.vectors, self.dof, edges, 1), self.dof, edges, _FIRST_STEPS)
        found = self._round(self.plain._replace(causes=causes), self.penalty)
        assert found.causes
        return self.plain.cost - found.causes.misfit - self.penalty * len(found.edges)

    def best(self, rng: np.random.Generator, known: int | None = None) -> Solution:
        """The plain graph, unless causes fit better or their number is `known`."""
        best = last = self.plain
        for count in range(1, (known or min(_MOST_CAUSES, self.n // _FEWEST_REACHED)) + 1):
            self.search.stage = f"trying hidden cause {count}"
            before = last
            last = _cheapest(*(self._alternate(last, count, x) for x in (_STRICT, _STRICTER)))
            last = _cheapest(last, self._without_cliques(before, count))
            if self.dof > self.n + _SPARE_ROWS:
                last = _cheapest(last, self._afresh(last.causes))
            for _ in range(min(_RESTART_CELLS // self.n**2, _MOST_RESTARTS)):
                guess = first_guess(self.vectors, self.dof, before.edges, count, rng)
                last = _cheapest(last, self._ease_in(before._replace(causes=guess)))
            if known:
                best = last
                continue
            # The causes may only have led the search to an order that it had missed.
            without = self._round(last._replace(causes=None), self.penalty)
            found = self._sparse(last)
            self._sparse_fits.append(found)
            if found.cost >= min(best.cost, without.cost) and last.cost >= before.cost:
                break
            assert found.causes
            # So narrow a cause also stands in for edges that knowledge forbids, or for curves.
            is_narrow = found.causes.reaches.sum(axis=1).max() <= _FEWEST_REACHED
            best = _cheapest(best, without) if is_narrow else _cheapest(best, without, found)
        return best

    def rival(self, best: Solution) -> list[int]:
        """The columns of one cause that fits nearly as well as a `best` without any."""
        for found in self._sparse_fits[:1]:
            if found.causes and found.cost < best.cost + _NEAR_MISS * self.penalty:
                return self.reached(found.causes)[0]
        return []

    def reached(self, causes: Causes) -> list[list[int]]:
        """For each cause, the samples' own columns; the broadest first."""
        columns = (sorted(self.samples.ranking[own].tolist()) for own in causes.reaches)
        return sorted(columns, key=lambda own: (-len(own), own))

    def _descend(self, start: Solution, penalty: float) -> Search:
        search = self.search.on(self.given(start.causes)) if start.causes else self.search
        search.restore(start.snapshot)
        search.descend(Objective(max(penalty, self.penalty), nu=0.0))
        return search

    def _round(self, start: Solution, penalty: float) -> Solution:
        return self._scored(self._descend(start, penalty), start.causes)

    def _scored(self, search: Search, causes: Causes | None) -> Solution:
        edges = search.edges()
        if causes:
            causes = refit(causes, self.dof, edges, _STEPS)
            count = len(causes.reaches)
            cost = (
                causes.misfit
                + min(
                    count * (self.n - (count - 1) / 2) * log(self.dof),
                    causes.reaches.sum() * self.penalty,
                )
                + count * _CAUSE_PENALTY * self.penalty
            )
        else:
            cost = self.dof * np.log(search.mse).sum()
        return Solution(cost + self.penalty * len(edges), edges, search.snapshot(), causes)

    def _alternate(self, start: Solution, count: int, strict: float) -> Solution:
        search = self._descend(start, strict * self.dof)
        guess = first_guess(self.vectors, self.dof, search.edges(), count)
        return self._ease_in(self._scored(search, guess))

    def _without_cliques(self, start: Solution, count: int) -> Solution:
        edges = outside_cliques(start.edges, self.n)
        causes = refit(first_guess(self.vectors, self.dof, edges, count), self.dof, edges, _STEPS)
        return self._ease_in(start._replace(causes=causes))

    def _ease_in(self, now: Solution) -> Solution:
        for _ in range(2):
            now = self._round(now, _STRICT * self.dof)
        return self._settle(now)

    def _settle(self, now: Solution) -> Solution:
        for _ in range(_MOST_ROUNDS):
            before, now = now, self._round(now, self.penalty)
            if now.cost > before.cost - _SETTLED:
                break
        return _cheapest(before, now)

    def _afresh(self, causes: Causes | None) -> Solution:
        """From a new order, which may leave a trap."""
        assert causes
        search = self.search.on(self.given(causes))
        search.order_by_least_fill()
        search.descend(Objective(self.penalty, nu=0.0))
        return self._settle(self._scored(search, causes))

    def _sparse(self, dense: Solution) -> Solution:
        """With each cause on the columns that it reaches, of which there must be enough."""
        assert dense.causes
        causes = refit(dense.causes, self.dof, dense.edges, _LAST_STEPS)
        causes = sparsified(causes, self.dof, dense.edges, self.penalty, _STEPS)
        if causes.reaches.sum(axis=1).min() < _FEWEST_REACHED:
            return dense._replace(cost=np.inf)
        found = self._settle(dense._replace(causes=causes, cost=np.inf))
        return found._replace(cost=min(found.cost, dense.cost))

"""A search in progress, as Python drives it."""

from math import inf, sqrt
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dagsim.auto.search import steps
from dagsim.auto.search.least_fill import least_fill_order
from dagsim.auto.search.problem import Objective, Problem
from dagsim.auto.search.scored_order import UNPERTURBED, UNPOLISHED, new_scored_order
from dagsim.auto.search.tableau import new_scratch
from dagsim.core.array_types import Ints
from dagsim.core.errors import InputError
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.regression.factor import Samples
from dagsim.core.regression.prefix import new_prefix
from dagsim.core.text.progress import Progress, no_progress

_IMPROVEMENT = 0.1
_MOST_SWAPS = 10
_GRAM_SPREAD = 1e9  # largest over smallest variance up to which the Gram matrix is accurate
_GRAM_ERROR = 1e-4  # and it is in any units where its relative error is under this

Snapshot: TypeAlias = list[NDArray[Any]]


class Search:
    """Works on the columns in the order of `samples.ranking`, so their given order is moot."""

    def __init__(
        self,
        samples: Samples,
        d: int | None,
        constraints: Constraints | None,
        progress: Progress | None = None,
    ) -> None:
        self.stage, self.progress = "searching", progress or no_progress
        self._constraints = constraints
        self.work = 0  # roughly the multiplications so far: a clock that is the same everywhere
        n, dof = self.n, self.dof = samples.n, samples.dof
        self.d, self.ranking, self.factor = min(d or 0, n), samples.ranking, samples.factor
        known, ranked = constraints or Constraints.none(n), np.ix_(self.ranking, self.ranking)
        self.vectors, self.gram = self.factor.vectors[self.ranking], self.factor.gram[ranked]
        variances, self.unit = self.gram.diagonal(), 1.0
        self.problem = Problem(
            vectors=self.vectors,
            gram=self.gram,
            use_gram=bool(variances.max() < _GRAM_SPREAD * variances.min()),
            dof=float(dof),
            dense=min(n, dof * 3 // 4),
            allowed=known.allowed[ranked].T.copy(),
            required=known.required[ranked].T.copy(),
            precedes=np.ascontiguousarray(known.precedes[ranked]),
            has_knowledge=bool(known.precedes.any()),
            is_quick=False,
            objective=Objective(0.0),
        )
        capacity = max(1, min(n - 1, dof // 2))
        if (most := int(known.required.sum(axis=0).max())) > min(self.d or n, capacity):
            cause = f"d = {d}" if d and most > d else f"{samples.m} rows allow"
            raise InputError(f"knowledge: one node has {most} required parents, more than {cause}")
        self.state = new_scored_order(n, capacity)
        self.scratch = new_scratch(self.vectors, capacity)
        self.mse, self.n_regressors = self.state.mse[:n], self.state.n_regressors[:n]
        self._no_prefix = new_prefix(np.zeros((2, 2)))

    def on(self, samples: Samples) -> "Search":
        """A new search under the same limits, on samples with the same ranking."""
        search = Search(samples, self.d, self._constraints, self.progress)
        search.stage = self.stage
        return search

    def rescale(self, unit: float) -> None:
        """Measure variances in this unit from now on."""
        self.unit = unit
        self.scratch.fit.held[0] = -1  # the last fit was on other numbers
        self.problem = self.problem._replace(
            vectors=self.vectors / sqrt(unit), gram=self.gram / unit
        )

    def set_objective(self, objective: Objective) -> None:
        """The nodes' costs are out of date until parents are chosen again."""
        # Any other type would have the kernel compiled again.
        typed = (
            kind(value)
            for kind, value in zip(Objective.__annotations__.values(), objective, strict=True)
        )
        self.problem = self.problem._replace(objective=Objective(*typed))
        if objective.nu < inf:
            use_gram = self.problem.use_gram or self.factor.gram_error < _GRAM_ERROR
            is_quick = self.factor.vectors_error < inf  # with few rows it misses too much
            self.problem = self.problem._replace(is_quick=is_quick, use_gram=use_gram)

    def _run(self, kind: int) -> float:
        needs_prefix = kind in (steps.APPEND, steps.CHOOSE)
        prefix = new_prefix(self.problem.vectors) if needs_prefix else self._no_prefix
        done, total = 0, 0.0
        while done < self.n:
            parts = self.problem, self.scratch, self.state, prefix
            done, change = steps.take_steps(kind, done, self.n, *parts)
            total, self.work = total + change, self.work + int(self.scratch.work[0])
            self.progress(self.stage)
        return total

    def snapshot(self) -> Snapshot:
        return [array[: self.n].copy() for array in self.state[:8]]

    def restore(self, snapshot: Snapshot) -> None:
        for array, saved in zip(self.state, snapshot, strict=False):
            array[: self.n] = saved

    def start_from(self, graph: Graph) -> None:
        """Take a DAG on the samples' own columns. It has no costs until parents are chosen."""
        rank, state = np.argsort(self.ranking), self.state
        state.order[:], self.n_regressors[:] = rank[graph.order], 0
        for parent, child in sorted(rank[np.array(graph.edges, int).reshape(-1, 2)].tolist()):
            if (size := self.n_regressors[child]) < state.regressors.shape[1]:
                state.regressors[child, size], self.n_regressors[child] = parent, size + 1
        state.parents[:], state.n_parents[:] = state.regressors, state.n_regressors

    def order_greedily(self) -> None:
        self._run(steps.APPEND)

    def order_by_least_fill(self) -> None:
        self.state.order[:] = least_fill_order(self.vectors, self.dof, self.problem.precedes)
        for node, required in enumerate(self.problem.required):
            regressors = np.flatnonzero(required)
            self.state.regressors[node, : len(regressors)], self.n_regressors[node] = (
                regressors,
                len(regressors),
            )

    def choose_parents(self) -> None:
        self._run(steps.CHOOSE)

    def sweep(self) -> float:
        """Reinsert every node once, then try to reverse every edge; returns the change in cost."""
        self.state.agenda[0] = self.state.order
        return self._run(steps.REINSERT) + self._run(steps.REVERSE)

    def polish(self, everywhere: bool = True) -> None:
        """Descend until no node has a move that pays."""
        unpolished = self.state.marks[UNPOLISHED]
        unpolished |= everywhere
        while unpolished.any():
            self.state.agenda[0] = self.state.order
            self._run(steps.POLISH)

    def descend(self, objective: Objective) -> None:
        self.set_objective(objective)
        self.choose_parents()
        self.polish()

    def perturb(self, rng: np.random.Generator) -> None:
        """Perturb each edge of a polished order, and again wherever that changed something."""
        unperturbed = self.state.marks[UNPERTURBED]
        unperturbed[:] = True
        while unperturbed.any():
            self.state.agenda[0] = rng.permutation(self.n)
            self._run(steps.PERTURB)

    def restart(self, rng: np.random.Generator) -> bool:
        """Swap a few pairs of the order and descend; True if that paid. A loss is undone."""
        cost, best, order = self.cost, self.snapshot(), self.state.order
        count = rng.integers(2, _MOST_SWAPS, endpoint=True)
        for first, last in np.sort(rng.integers(self.n, size=(count, 2))):
            between, precedes = order[first : last + 1], self.problem.precedes
            if not (precedes[order[first], between].any() or precedes[between, order[last]].any()):
                order[[first, last]] = order[[last, first]]
        self._run(steps.REPAIR)
        self.polish(everywhere=False)
        if self.cost > cost + _IMPROVEMENT:
            self.restore(best)
        return self.cost < cost - _IMPROVEMENT

    @property
    def cost(self) -> float:
        return float(self.state.costs[: self.n].sum())

    def edges(self, unconstrained: bool = False) -> Ints:
        """(parent, child) rows: the graph, or what it would be without d and b_min."""
        state = self.state
        sets, sizes = (
            (state.regressors, state.n_regressors)
            if unconstrained
            else (state.parents, state.n_parents)
        )
        sizes = sizes[: self.n]
        children, slots = np.nonzero(np.arange(sizes.max()) < sizes[:, None])
        return np.column_stack([sets[children, slots], children])

    def graph(self) -> Graph:
        order = self.ranking[self.state.order].tolist()
        return Graph(self.n, self.ranking[self.edges()].tolist(), order=order)

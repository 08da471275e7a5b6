"""Draws of DAGs where there are too many to sum, from two ladders that must come to agree.

The ladders start at different optima. They move among orders, with each node's parents among a few
candidates. Each DAG that they give then takes a step of the chain over DAGs, which knows no such
limit. Short trial runs use those steps to choose better candidates.
"""

from math import sqrt

import numpy as np

from dagsim.auto.posterior.candidates import best_candidates, fixed_parents, merits_from, width_for
from dagsim.auto.posterior.chain import new_chain, sweep_chain
from dagsim.auto.posterior.draws import Draws
from dagsim.auto.posterior.hyperparameters import Hyperparameters
from dagsim.auto.posterior.order_chain import Ladder, Landscape, climb, new_ladder, settle_on
from dagsim.auto.posterior.tables import draw_subsets, new_tables, over_subsets
from dagsim.auto.search.driver import Search
from dagsim.core.array_types import Floats, Ints

_WARMEST, _MOST_RUNGS = 0.2, 16
_TRIALS, _TRIAL_DRAWS, _DRAWS, _SWEEPS = 3, 100, 600, 4  # draws of each ladder; sweeps a draw
_AGREED = 0.1  # the ladders differ twice as much as their mean does from the truth
_MOST_WORK = 4e9  # in pairs of nodes visited; about half a minute
_FULL_NODES = 120  # with more, there are fewer draws
_QUICK_WIDTH = 10  # candidates at less than full effort, whose tables take next to no time
_LOST = 6.0  # a ladder whose log posterior is so far behind has not found the other's optimum


class _Sampler:
    def __init__(
        self,
        search: Search,
        hyper: Hyperparameters,
        edges: Ints,
        rng: np.random.Generator,
        width: int,
    ):
        self.search, self.hyper, self.rng, self.work = search, hyper, rng, 0.0
        self.width, self.fixed = width, fixed_parents(search, edges, width)
        self.chain = new_chain(search, edges, np.arange(search.n), rng)

    def choose_candidates(self, merits: Floats) -> None:
        search, hyper, n = self.search, self.hyper, self.search.n
        candidates = best_candidates(search, merits, self.fixed, self.width)
        self.tables = new_tables(search, candidates, self.fixed)
        self.weights = [self.tables.weights(prior, hyper.penalty) for prior in hyper.priors]
        bits = np.zeros((n, n), np.int64)
        np.put_along_axis(bits, candidates, 1 << np.arange(self.tables.width), axis=1)
        totals = np.array([over_subsets(weights) for weights in self.weights])
        precedes = search.problem.precedes | self.fixed.T
        self.landscape = Landscape(totals, hyper.log_weights, bits, precedes)

    def run(self, ladder: Ladder, count: int, sweeps: int, rungs: int = 1) -> tuple[Draws, float]:
        """So many DAGs from the coldest rungs in turn, and the very coldest's mean score."""
        search, n = self.search, self.search.n
        orders, free = np.empty((2, count, n), np.int64)
        priors, score = np.empty(count, np.int64), 0.0
        settle_on(ladder, self.landscape)
        for i in range(count):
            climb(self.landscape, ladder, sweeps)
            chain, score = ladder.chains[i % rungs], score + ladder.scores[ladder.chains[0]]
            orders[i], free[i], priors[i] = (x[chain] for x in ladder[2:5])
            search.progress(search.stage)
        self.work += count * sweeps * len(ladder.chains) * n * (n + 100)
        dags, unused = [], np.zeros((n, n))
        for which, prior in enumerate(self.hyper.priors):
            is_own = priors == which
            subsets = draw_subsets(self.weights[which], free[is_own], self.rng)
            search.set_objective(prior.objective(self.hyper.penalty, search.d))
            for order, own in zip(orders[is_own], subsets, strict=True):
                self.chain.has[:] = self.tables.parents(own[None])[0]
                self.chain.times[order] = np.sort(self.rng.random(n))
                sweep_chain(search.problem, self.chain, unused)
                dags.append(Draws.of(self.chain.has[None]))
                search.progress(search.stage)
        return Draws.joined(dags), score / count


def sampled_dags(
    search: Search, hyper: Hyperparameters, rng: np.random.Generator, effort: float = 1.0
) -> tuple[Draws, float]:
    """The draws, and by how much the ladders differ on an edge. `search` holds a good DAG."""
    n, edges, order = search.n, search.edges(), search.state.order.copy()
    sampler = _Sampler(
        search, hyper, edges, rng, min(width_for(n), _QUICK_WIDTH) if effort < 1 else width_for(n)
    )
    other_edges, other_order = _other_optimum(search, hyper, sampler.fixed.T, rng)
    merits = np.maximum(merits_from(search, edges), 0.5 * merits_from(search, other_edges))
    coldness = hyper.trust * np.geomspace(1, _WARMEST, min(round(2 + 1.2 * sqrt(n)), _MOST_RUNGS))
    ladders = [new_ladder(coldness, start, rng) for start in (order, other_order)]
    effort *= min(1, _FULL_NODES / n) ** 1.5
    for _ in range(_TRIALS):
        sampler.choose_candidates(merits)
        count = max(round(effort * _TRIAL_DRAWS), 10)
        trials = [sampler.run(ladder, count, _SWEEPS, len(coldness) // 2) for ladder in ladders]
        shares = Draws.joined([draws for draws, _ in trials]).shares()
        merits += 6 * shares + 2 * shares.T
    if abs(lead := trials[0][1] - trials[1][1]) > _LOST / hyper.trust:
        best, lost = ladders if lead > 0 else ladders[::-1]
        lost.orders[lost.chains] = best.orders[best.chains]
    sampler.choose_candidates(merits)
    count, sweeps = max(round(effort * _DRAWS), 50), _SWEEPS
    halves = [sampler.run(ladder, count, sweeps)[0] for ladder in ladders]
    while True:
        gap = float(np.abs(halves[0].shares() - halves[1].shares()).max())
        if gap < _AGREED / sqrt(count / _DRAWS) or sampler.work > effort * _MOST_WORK / 3:
            return Draws.joined(halves), gap
        search.stage, sweeps = "probabilities: the chains disagree, so they run on", 3 * sweeps
        # The earlier draws were the more alike, so fewer of them are kept.
        halves = [
            Draws.joined([half.some(count // 3), sampler.run(ladder, count, sweeps)[0]])
            for half, ladder in zip(halves, ladders, strict=True)
        ]


def _other_optimum(
    search: Search, hyper: Hyperparameters, fixed: np.ndarray, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """Edges and an order from a search that starts afresh, and keeps fixed parents in front."""
    order, problem = search.state.order, search.problem
    if not (fixed & ~problem.precedes).any():
        search.set_objective(hyper.priors[-1].objective(hyper.penalty + 4))
        if search.dof > search.n + 10:
            search.order_by_least_fill()
        search.descend(search.problem.objective)
        search.restart(rng)
    return search.edges(), order.copy()

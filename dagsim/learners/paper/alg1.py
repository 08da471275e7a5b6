"""The paper's Algorithm 1: order by best subsets, then test candidate parent sets."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.errors import Stalled
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.best_subset import SubsetSearch, set_edges
from dagsim.core.regression.factor import Samples
from dagsim.core.regression.least_squares import fit_graph
from dagsim.core.regression.offence import Rule
from dagsim.core.regression.passing_set import find_passing_sets, passing_sets
from dagsim.learners.learner import fewest_for_candidate_test
from dagsim.learners.paper.ordering import Ordering, TwoPhaseLearner


def alg1(
    samples: Samples,
    *,
    d: int,
    b_min: float,
    sigma: float | None = None,
    ordering: Ordering = "greedy",
    k_sizes: Literal["largest", "all"] = "largest",
    fallback: Literal["last", "best_subset"] = "last",
) -> Graph:
    search = SubsetSearch(samples.factor, d)
    if isinstance(ordering, list):
        search.place_all(ordering)
    elif ordering == "greedy":
        search.place_greedily()
    while len(search.order) < samples.n:
        if not search.place_round(samples.noise_variance(sigma) * (1 + b_min**2 / 2)):
            raise stalled_round(len(search.order), samples.n)

    order, best = search.order, search.subsets.regressors
    chosen, passed = _test_candidates(samples, search, b_min, k_sizes)
    # The last J tried is the earliest d nodes.
    chosen[~passed] = best[~passed] if fallback == "best_subset" else order[: search.d]
    return strong_regressors(samples.factor.vectors, order, chosen, b_min / 2)


def _test_candidates(
    samples: Samples, search: SubsetSearch, b_min: float, k_sizes: str
) -> tuple[Ints, Flags]:
    rule = Rule(search.d, b_min / 2, 0.0, k_sizes == "all")
    hints = search.subsets.regressors
    return passing_sets(samples.factor, rule, search.order, hints, stop_at_failure=False)


def _unpassed(samples: Samples, order: list[int], options: Mapping[str, Any]) -> list[int]:
    search = SubsetSearch(samples.factor, options["d"])
    search.place_all(order)
    _, passed = _test_candidates(
        samples, search, options["b_min"], options.get("k_sizes", "largest")
    )
    return [node for node in order if not passed[node]]


def strong_regressors(vectors: Floats, order: Ints, sets: Ints, least: float) -> Graph:
    """Of each node's set, keep those whose coefficient on that set is `least` or more in size."""
    edges = set_edges(order, sets)
    kept = np.abs(fit_graph(vectors, edges).weights) >= least
    return Graph(len(order), edges[kept].tolist(), order=order.tolist())


def stalled_round(placed: int, n: int) -> Stalled:
    return Stalled(f"a round placed no node, with {placed} of {n} placed")


def most_subsets(n: int, m: int) -> float:
    """With 100 rows a node, the bounds on the coefficients clear nearly all sets unseen."""
    return 1e15 if m >= 100 * n else 1e10


LEARNER = TwoPhaseLearner(
    "alg1",
    alg1,
    "Algorithm 1: best-subset order, then a test of each parent set",
    most_subsets=most_subsets,
    slow_kernels=(find_passing_sets,),
    fewest_samples=fewest_for_candidate_test,
    unpassed=_unpassed,
)

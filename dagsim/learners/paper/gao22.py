"""Gao, Tai and Aragam (2022), as the paper's experiments ran it."""

from collections.abc import Mapping
from typing import Any, Literal

from dagsim.core.errors import InputError
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.best_subset import SubsetSearch, place_all_greedily, set_edges
from dagsim.core.regression.factor import Samples
from dagsim.core.regression.least_squares import fit_graph
from dagsim.learners.learner import Positive, fewest_for_parents, missing_facts
from dagsim.learners.paper.ordering import Ordering, TwoPhaseLearner


def gao22(
    samples: Samples,
    *,
    d: int,
    b_min: float | None = None,
    sigma: float | None = None,
    gamma: Positive | Literal["oracle"] | None = None,
    ordering: Ordering = "greedy",
    tau: float | None = None,
) -> Graph:
    """Keep a regressor of the best subset if leaving it alone out raises the MSE by γσ² or more."""
    if gamma is None or gamma == "oracle":
        assert b_min is not None
        if gamma == "oracle" and tau is None:
            raise InputError("gao22: gamma 'oracle' uses the true τ, which only a sweep knows")
        gamma = b_min**2 / (2 * tau if gamma and tau else 2)
    least_rise = gamma * samples.noise_variance(sigma)
    search = SubsetSearch(samples.factor, d)
    if isinstance(ordering, list):
        search.place_all(ordering)
    else:
        search.place_greedily()
    edges = set_edges(search.order, search.subsets.regressors)
    kept = fit_graph(samples.factor.vectors, edges).rises >= least_rise
    return Graph(samples.n, edges[kept].tolist(), order=search.order.tolist())


def _check(options: Mapping[str, Any]) -> None:
    if options.get("gamma") in (None, "oracle") and options.get("b_min") is None:
        raise missing_facts("gao22", "b_min")


LEARNER = TwoPhaseLearner(
    "gao22",
    gao22,
    "Gao'22: best subsets, pruned by the rise in MSE",
    most_subsets=lambda n, m: 5e10,
    slow_kernels=(place_all_greedily,),
    fewest_samples=fewest_for_parents,
    check=_check,
    rules=("greedy",),
)

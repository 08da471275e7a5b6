"""One search for any noise variances: it estimates how alike they are, and uses just that much.

A node costs (m + ν)·log((RSS + ν s²)/(m + ν)) + penalty·|parents|, which is `order_search`'s cost
as ν grows and the usual BIC at ν = 0. The score over orders is Chang, Cai and Zhou's (arXiv
2202.05150), reinsertion and restarts follow BOSS and FLOP (arXiv 2510.04970), and the prior on the
variances is that of Smyth's limma. The constants were tuned on seeds that no config uses.
"""

from functools import partial
from math import inf, log
from typing import Any

import numpy as np

from dagsim.adjust.around_search import Searcher, adjusted_graph
from dagsim.adjust.table import Adjusted, Known, adjust_rows
from dagsim.adjust.words import Words
from dagsim.files.layout import default_names
from dagsim.graphs.graph import Graph
from dagsim.graphs.knowledge import Constraints
from dagsim.learners.learner import AdjustingLearner, Fit, Positive
from dagsim.learners.order_search import order_search
from dagsim.posterior.edge_probabilities import edge_probabilities
from dagsim.regression.arrays import Ints
from dagsim.regression.factor import Samples
from dagsim.search.driver import Progress, Search
from dagsim.search.steps import take_steps
from dagsim.search.variance_prior import Prior, best_prior, unrelated
from dagsim.search.weight_prior import bounded_objective, fitting_penalty

# Penalties are log m + c·log n, with these c.
_LENIENT, _FEW_WEAK_EDGES, _USUAL, _STRICT = 1.0, 1.3, 2.0, 3.0
_MARGIN = 1.5  # a false edge costs more than a missed one, since it also turns others
_FIRST_NU = 4.0
_SURE_NU = 30.0  # past this the variances lead to the right order without restarts
_SPARE_ROWS = 10  # the start that ignores scale needs so many more rows than columns
_COMMON_UNITS = 1000.0  # the weights are comparable if residual variances are within this ratio
_MOST_REFITS, _BOUNDED_ROUNDS = 4, 3
_FRUITLESS_RESTARTS = 20
_RESTART_WORK = 3e9


def auto(
    samples: Samples,
    *,
    d: int | None = None,
    b_min: float | None = None,
    sigma: float | None = None,
    penalty: Positive | None = None,
    probabilities: bool = False,
    adjust: bool = True,
    constraints: Constraints | None = None,
    condition: Ints | None = None,
    rng: np.random.Generator | None = None,
    progress: Progress | None = None,
    words: Words | None = None,
    known: Known | None = None,
) -> Fit:
    """`sigma` asserts equal variances. A given `penalty` turns the estimates from the edges off.

    `known` is for a resample of rows that are already mended.
    """
    rng, progress = rng or np.random.default_rng(0), progress or (lambda stage: None)
    words = words or Words(default_names(samples.n))
    limits: dict[str, Any] = {"d": d, "constraints": constraints, "progress": progress}

    def learn(samples: Samples, start: Graph | None) -> Graph:
        graph = (
            None
            if sigma
            else _learn(Search(samples, **limits), samples, start, b_min, penalty, rng)
        )
        return graph or order_search(samples, b_min=b_min, sigma=sigma, penalty=penalty, **limits)

    if adjust:
        is_new = known is None
        # b_min and sigma are claims about the columns as they stand.
        table = adjust_rows(
            samples, condition, words, progress, is_new, is_new and not (b_min or sigma)
        )
        table.constraints = constraints
        searcher = Searcher(learn, partial(Search, **limits), rng, sigma)
        graph = adjusted_graph(table, searcher, words, known)
    else:
        table, graph = Adjusted(samples, samples, constraints=constraints), learn(samples, None)
    graph.notes, graph.hidden_causes = table.notes, table.hidden_causes
    if probabilities:
        search = Search(table.samples, d, table.constraints, progress)
        graph.probabilities = edge_probabilities(search, table.samples, graph, sigma, penalty, rng)
    return Fit(graph, table)


def _learn(
    search: Search,
    samples: Samples,
    start: Graph | None,
    b_min: float | None,
    given: float | None,
    rng: np.random.Generator,
) -> Graph | None:
    """None where the variances are equal and few edges are weak: `order_search` is best there."""

    def penalty(weight: float) -> float:
        return given or log(search.dof) + weight * log(search.n)

    prior = _start(search, samples, start, penalty(_STRICT))
    if not prior.is_firmer(search.dof):
        search.descend(prior.objective(penalty(_USUAL)))
        if not prior.is_firmer(_SURE_NU):
            _restart(search, rng)
        prior = best_prior(samples, search.mse)
    fitting = fitting_penalty(
        search.vectors, search.dof, search.edges(), search.problem.objective.penalty
    )
    fitting = min(max(fitting + _MARGIN, penalty(_LENIENT)), penalty(_STRICT))
    has_floor = fitting >= penalty(_FEW_WEAK_EDGES)
    if has_floor and prior.is_firmer(search.dof):
        return None

    search.stage = "refining"
    has_units = prior.nu > 0 and search.mse.max() < _COMMON_UNITS * search.mse.min()
    if b_min or (has_floor and has_units and not given):
        search.descend(prior.objective(penalty(_STRICT)))
        for _ in range(_BOUNDED_ROUNDS):
            before = search.graph()
            first = best_prior(samples, search.mse).objective(penalty(_STRICT))
            search.descend(bounded_objective(search, first, b_min, given))
            search.perturb(rng)
            if search.graph() == before:
                break
    else:
        search.descend(prior.objective(fitting, search.d)._replace(bounded_penalty=fitting))
        search.perturb(rng)
    return search.graph()


def _start(search: Search, samples: Samples, start: Graph | None, penalty: float) -> Prior:
    """Descend from an order by conditional variance, from one that ignores scale, and `start`."""
    has_spare_rows, prior, ends = search.dof >= search.n + _SPARE_ROWS, unrelated(search.n), []

    def settle(prior: Prior) -> Prior:
        for _ in range(_MOST_REFITS):
            search.descend(prior.objective(penalty))
            used, prior = prior, best_prior(samples, search.mse)
            if prior.nu == used.nu or min(prior.nu, used.nu) > search.dof:
                break
        cost = (
            search.dof * np.log(search.mse).sum()
            + penalty * search.n_regressors.sum()
            + prior.surprise
        )
        ends.append((cost, prior, search.snapshot()))
        return prior

    if not (samples.is_standardised and has_spare_rows):
        search.set_objective(prior.objective(penalty))
        search.order_greedily()
        search.choose_parents()
        prior = best_prior(samples, search.mse)
        if prior.nu < _FIRST_NU and not samples.is_standardised:
            prior = Prior(_FIRST_NU, 1 / np.mean(1 / search.mse), inf, inf)
        prior = settle(prior)
    if has_spare_rows and not prior.is_firmer(_SURE_NU):
        search.order_by_least_fill()
        settle(unrelated(search.n))
    if start:
        search.start_from(start)
        settle(prior)
    _, prior, best = min(ends, key=lambda end: end[0])
    search.restore(best)
    return prior


def _restart(search: Search, rng: np.random.Generator) -> None:
    """Until many in a row bring nothing, or as hubs make each one slow, a budget is spent."""
    fruitless, count, last_work = 0, 0, search.work + _RESTART_WORK
    while fruitless < _FRUITLESS_RESTARTS + search.n // 8 and search.work < last_work:
        count += 1
        search.stage = f"restart {count}"
        fruitless = 0 if search.restart(rng) else fruitless + 1


LEARNER = AdjustingLearner(
    "auto",
    auto,
    "the default: finds out how alike the noise variances are, and uses that",
    revision=2,
    equal_variance=False,
    weighs_variances=True,
    slow_kernels=(take_steps,),
    fewest_samples=lambda n, d: 5,
    takes_missing=lambda options: options.get("adjust", True),
)

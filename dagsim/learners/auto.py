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
from dagsim.array_types import Ints
from dagsim.checks.directions import Told, table_posterior
from dagsim.checks.unexplained import check_fit
from dagsim.files.layout import default_names
from dagsim.graphs.equivalence import equivalence_class
from dagsim.graphs.graph import Graph
from dagsim.graphs.knowledge import Constraints
from dagsim.learners.learner import AdjustingLearner, Fit, Positive
from dagsim.learners.order_search import order_search
from dagsim.posterior.edge_probabilities import agreeing_graph
from dagsim.posterior.exact import MOST_NODES, QUICK_NODES, AllDags
from dagsim.regression.factor import Samples
from dagsim.search.driver import Progress, Search
from dagsim.search.hubs import overfill_hubs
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
_TIE = 1e-3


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

    def learn(samples: Samples, start: Graph | None, most_exact: int = QUICK_NODES) -> Graph:
        graph = None
        if not sigma:
            search = Search(samples, **limits)
            dags = AllDags(search) if adjust and search.n <= most_exact else None
            graph = _learn(search, samples, start, dags, b_min, penalty, rng)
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
    if probabilities:
        if adjust and QUICK_NODES < samples.n <= MOST_NODES:
            best = learn(table.samples, graph, MOST_NODES)
            graph = graph if equivalence_class(best) == equivalence_class(graph) else best
        told, checks = Told(d, sigma, penalty, constraints), check_fit(table, graph)
        table.posterior = table_posterior(table, graph, checks, told, rng, progress)
        if adjust and not b_min:
            precedes = constraints.precedes if constraints else None
            graph = agreeing_graph(graph, table.posterior, d, precedes)
        graph.probabilities = table.posterior.probabilities
    graph.notes, graph.hidden_causes = table.notes, table.hidden_causes
    return Fit(graph, table)


def _learn(
    search: Search,
    samples: Samples,
    start: Graph | None,
    dags: AllDags | None,
    b_min: float | None,
    given: float | None,
    rng: np.random.Generator,
) -> Graph | None:
    """None where the variances are equal and few edges are weak: `order_search` is best there."""

    def penalty(weight: float) -> float:
        return given or log(search.dof) + weight * log(search.n)

    prior = _start(search, samples, start, penalty(_STRICT))
    if mended := _mend_hubs(search, samples, prior, penalty(_STRICT)):
        # Each move of the order refits the hubs, which would take minutes.
        objective = mended.objective(penalty(_STRICT), search.d)
        is_bounded = b_min or (mended.nu > _SURE_NU and not given)
        search.set_objective(
            bounded_objective(search, objective, b_min, given)
            if is_bounded
            else objective._replace(bounded_penalty=objective.penalty)
        )
        search.choose_parents()
        return search.graph()
    if not prior.is_firmer(search.dof):
        search.descend(prior.objective(penalty(_USUAL)))
        if not prior.is_firmer(_SURE_NU):
            _restart(search, rng)
        _take_best(search, dags, prior)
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
        _take_best(search, dags, prior)
    return search.graph()


def _take_best(search: Search, dags: AllDags | None, prior: Prior) -> None:
    """Move to the best of all DAGs, if that beats the search's own."""
    if dags:
        cost, before = search.cost, search.snapshot()
        order, edges = dags.best(prior, search.problem.objective.penalty)
        ranking = search.ranking
        search.start_from(Graph(search.n, ranking[edges].tolist(), order=ranking[order].tolist()))
        search.choose_parents()
        if search.cost > cost - _TIE:
            search.restore(before)


def _start(search: Search, samples: Samples, start: Graph | None, penalty: float) -> Prior:
    """Descend from an order by conditional variance, from one that ignores scale, and `start`."""
    has_spare_rows, prior, ends = search.dof >= search.n + _SPARE_ROWS, unrelated(search.n), []

    def settle(prior: Prior) -> Prior:
        for _ in range(_MOST_REFITS):
            search.descend(prior.objective(penalty))
            used, prior = prior, best_prior(samples, search.mse)
            if prior.nu == used.nu or min(prior.nu, used.nu) > search.dof:
                break
        ends.append((_cost(search, prior, penalty), prior, search.snapshot()))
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


def _mend_hubs(search: Search, samples: Samples, prior: Prior, penalty: float) -> Prior | None:
    """The new prior, if hubs had stalled. Otherwise the search is left as it was."""
    mended = None
    for _ in range(_MOST_REFITS):
        cost, before = _cost(search, prior, penalty), search.snapshot()
        if not overfill_hubs(search, prior.nu > _FIRST_NU):
            break
        search.set_objective(prior.objective(penalty))
        search.choose_parents()
        if _cost(search, prior := best_prior(samples, search.mse), penalty) > cost - 3 * penalty:
            search.restore(before)
            break
        mended = prior
    return mended


def _cost(search: Search, prior: Prior, penalty: float) -> float:
    fit = search.dof * np.log(search.mse).sum()
    return float(fit + penalty * search.n_regressors.sum() + prior.surprise)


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

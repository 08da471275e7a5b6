"""The likeliest DAG under any noise variances: it estimates how alike they are, and uses that.

A node costs (m + ν)·log((RSS + ν s²)/(m + ν)) + penalty·|parents|, which is `order_search`'s cost
as ν grows and the usual BIC at ν = 0. The score over orders is Chang, Cai and Zhou's (arXiv
2202.05150), reinsertion and restarts follow BOSS and FLOP (arXiv 2510.04970), and the prior on the
variances is that of Smyth's limma. The constants were tuned on seeds that no config uses.
"""

from math import inf, log

import numpy as np

from dagsim.auto.posterior.exact import QUICK_NODES, AllDags
from dagsim.auto.search.driver import Search
from dagsim.auto.search.equal_variances import equal_variance_graph
from dagsim.auto.search.hubs import overfill_hubs
from dagsim.auto.search.settings import Settings
from dagsim.auto.search.variance_prior import Prior, best_prior, unrelated
from dagsim.auto.search.weight_prior import bounded_objective, fitting_penalty
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.core.regression.least_squares import edge_array, fit_graph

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


def best_graph(
    samples: Samples, settings: Settings, start: Graph | None = None, most_exact: int = QUICK_NODES
) -> Graph:
    """`start` is a graph that is known to be good. On `most_exact` nodes all DAGs are tried."""
    if settings.lags:  # the past has no noise of its own, so the variances say nothing
        samples = samples.standardised()
    if not settings.sigma and (graph := _with_free_variances(samples, settings, start, most_exact)):
        return graph
    return equal_variance_graph(samples, settings)


def _with_free_variances(
    samples: Samples, settings: Settings, start: Graph | None, most_exact: int
) -> Graph | None:
    """None where the variances are equal and few edges are weak: their own search is best there."""
    search = settings.search(samples)
    b_min, given, rng = settings.b_min, settings.penalty, settings.rng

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
    if not (prior.nu or b_min or samples.is_standardised):
        # The variances say nothing, so the columns' units must not steer the search.
        graph = best_graph(samples.standardised(), settings, start, most_exact)
        prior = best_prior(samples, fit_graph(samples.factor.vectors, edge_array(graph)).mse)
        if not prior.nu:
            return graph
        search.start_from(graph)
        search.choose_parents()
    dags = AllDags(search) if search.n <= most_exact else None
    if not prior.is_firmer(search.dof):
        # Series are often unrelated, and one chance edge would then pass for a sign of weak ones.
        search.descend(prior.objective(penalty(_STRICT if settings.lags else _USUAL)))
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

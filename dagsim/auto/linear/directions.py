"""Which edges' directions the data leave open: those that some plausible graph reverses."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.auto.form import is_settled_by_form
from dagsim.auto.posterior.edge_probabilities import (
    DRAWS,
    Posterior,
    posterior_of,
    weighing_dags_alike,
)
from dagsim.auto.posterior.exact import MOST_NODES, QUICK_NODES
from dagsim.auto.search.equivalents import Evidence, equivalents
from dagsim.auto.search.variance_prior import unrelated
from dagsim.core.array_types import Floats
from dagsim.core.graphs.edges import Edge
from dagsim.core.graphs.equivalence import equivalence_class
from dagsim.core.graphs.knowledge import Constraints

_OPEN = 0.1  # the chance of the reverse, given that the two are linked, past which it is open
_OPEN_IF_MISFIT = 0.05  # the posterior is then too sure
# On real tables that fail the checks, this left about as few wrong directions as averaging over
# resamples of the rows did. It costs nothing, and needs no seed.
_LOW_TRUST = 0.4
_FEW_DRAWS = 1000  # enough to tell a twentieth from next to nothing


class _Grounds(NamedTuple):
    """What directions may rest on, besides the links."""

    priors: Floats
    evidence: tuple[Evidence, ...]
    is_misfit: bool


def _grounds(fit: Fit) -> _Grounds:
    """Where the graph does not fit, neither the variances nor the conditions' shifts count."""
    if not fit.misfits:
        return _Grounds(fit.priors, fit.evidence, False)
    priors = fit.priors if fit.settings.sigma else np.array([unrelated(len(fit.graph.nodes))])
    return _Grounds(priors, (), True)


def _known(fit: Fit) -> Constraints:
    """The user's knowledge, and the directions that the noise's shape has settled."""
    known = fit.known
    if not fit.found("noise-shape") or fit.misfits:
        return known
    allowed, families = known.allowed.copy(), fit.families
    for edge in equivalence_class(fit.graph).undirected:
        parent, child = edge if edge[0] in families[edge[1]] else edge[::-1]
        if allowed[child, parent] and is_settled_by_form(fit, (parent, child)):
            allowed[child, parent] = False
    return known._replace(allowed=allowed)


def open_edges(fit: Fit) -> list[Edge]:
    """`fit` has been through the checks of the fit."""
    graph, grounds, known = fit.graph, _grounds(fit), _known(fit)
    can_turn = known.can_turn
    if not (turnable := [edge for edge in graph.edges if can_turn[edge]]):
        return []
    walk = equivalents(fit.statistic, graph, grounds.priors, known, grounds.evidence)
    if not (rest := {*turnable} - {*walk.open_edges}):
        return turnable
    if not (posteriors := [x for x in (fit.posterior, _unasked_posterior(fit)) if x]):
        # Graphs with other links go unweighed. If this one does not fit, those are plausible.
        return turnable if grounds.is_misfit else walk.open_edges
    limit = _OPEN_IF_MISFIT if grounds.is_misfit else _OPEN
    settled = {edge for edge in rest if all(_reverse_share(x, edge) <= limit for x in posteriors)}
    return [edge for edge in turnable if edge not in settled]


def _reverse_share(posterior: Posterior, edge: Edge) -> float:
    forward, reverse = posterior.probabilities[edge], posterior.probabilities[edge[::-1]]
    return float(reverse / (forward + reverse)) if reverse else 0.0


def _unasked_posterior(fit: Fit) -> Posterior | None:
    """One that takes under a second. The walk through the class makes up for any bias."""
    n, grounds = len(fit.graph.nodes), _grounds(fit)
    if n <= QUICK_NODES and not grounds.evidence:
        return _over_orders(fit, 0, QUICK_NODES)
    if fit.posterior:
        return None
    if n <= QUICK_NODES:
        return posterior_for(fit)  # only its draws can weigh the shifts
    if grounds.is_misfit and n <= MOST_NODES:
        return _over_orders(fit, _FEW_DRAWS, QUICK_NODES)
    return None


def posterior_for(fit: Fit, is_quick: bool = False) -> Posterior:
    """One that `is_quick` has fewer draws, and comes from chains where exact sums take long."""
    draws, most_exact = (_FEW_DRAWS, QUICK_NODES) if is_quick else (DRAWS, MOST_NODES)
    over_orders, known = _over_orders(fit, draws, most_exact), _known(fit)
    return weighing_dags_alike(over_orders, fit.statistic, fit.graph, known, _grounds(fit).evidence)


def _over_orders(fit: Fit, draws: int, most_exact: int) -> Posterior:
    """The posterior under the prior that makes all orders equally likely."""
    settings, grounds = fit.settings, _grounds(fit)
    search = replace(settings, constraints=_known(fit)).search(fit.statistic.samples)
    trust = _LOW_TRUST if grounds.is_misfit else 1.0
    return posterior_of(
        search, fit.graph, grounds.priors, settings.penalty, settings.rng, draws, trust, most_exact
    )

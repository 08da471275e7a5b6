"""Which edges' directions the data leave open: those that some plausible graph reverses."""

from typing import NamedTuple

import numpy as np

from dagsim.adjust.fit import Fit
from dagsim.array_types import Floats
from dagsim.graphs.edges import Edge
from dagsim.graphs.knowledge import Constraints
from dagsim.posterior.edge_probabilities import DRAWS, Posterior, posterior_of, weighing_dags_alike
from dagsim.posterior.exact import QUICK_NODES
from dagsim.search.equivalents import Evidence, equivalents
from dagsim.search.variance_prior import unrelated

_OPEN = 0.1  # the chance of the reverse, given that the two are linked, past which it is open
_OPEN_IF_MISFIT = 0.05
# On real tables that fail the checks, this left about as few wrong directions as averaging over
# resamples of the rows did. It costs nothing, and needs no seed.
_LOW_TRUST = 0.4


class _Grounds(NamedTuple):
    """What directions may rest on, besides the links."""

    priors: Floats
    evidence: tuple[Evidence, ...]
    is_misfit: bool


def _grounds(fit: Fit) -> _Grounds:
    """Where the graph does not fit, neither the variances nor the conditions' shifts count."""
    if not fit.found("curves", "unexplained"):
        return _Grounds(fit.priors, fit.evidence, False)
    priors = fit.priors if fit.settings.sigma else np.array([unrelated(len(fit.graph.nodes))])
    return _Grounds(priors, (), True)


def open_edges(fit: Fit) -> list[Edge]:
    """`fit` has been through the checks of the fit."""
    graph, grounds, n = fit.graph, _grounds(fit), len(fit.graph.nodes)
    known, posterior = fit.settings.constraints or Constraints.none(n), fit.posterior
    can_turn = known.can_turn
    if not (turnable := [edge for edge in graph.edges if can_turn[edge]]):
        return []
    if posterior is None and n <= QUICK_NODES:
        # Only the shifts need draws. The walk below makes up for the prior over orders.
        posterior = posterior_for(fit, DRAWS if grounds.evidence else 0)
    if posterior is None and grounds.is_misfit:
        return turnable  # nothing is known of the graphs with other links, and those are likely
    found = set(
        equivalents(fit.statistic, graph, grounds.priors, known, grounds.evidence).open_edges
    )
    if posterior:
        chances = posterior.probabilities
        limits = (chances + chances.T) * (_OPEN_IF_MISFIT if grounds.is_misfit else _OPEN)
        found |= {(a, b) for a, b in turnable if chances[b, a] > limits[a, b]}
    return [edge for edge in turnable if edge in found]


def posterior_for(fit: Fit, draws: int = DRAWS) -> Posterior:
    settings, grounds, graph = fit.settings, _grounds(fit), fit.graph
    search, trust = settings.search(fit.statistic.samples), _LOW_TRUST if grounds.is_misfit else 1.0
    posterior = posterior_of(
        search, graph, grounds.priors, settings.penalty, settings.rng, draws, trust
    )
    if not draws:
        return posterior
    known = settings.constraints or Constraints.none(search.n)
    return weighing_dags_alike(posterior, fit.statistic, graph, known, grounds.evidence)

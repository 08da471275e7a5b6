"""Which edges' directions the data leave open."""

from collections.abc import Iterator

import numpy as np

from dagsim.adjust.fit import Fit
from dagsim.findings import Finding
from dagsim.graphs.edges import Edge
from dagsim.posterior.edge_probabilities import DRAWS, Posterior, posterior_of
from dagsim.posterior.exact import MOST_NODES, QUICK_NODES
from dagsim.search.driver import Search
from dagsim.search.equivalents import equivalents
from dagsim.search.variance_prior import unrelated

# The chance of the reverse, given that the two are linked, past which a direction is open.
_OPEN, _OPEN_IF_MISFIT = 0.1, 0.05
# On real tables that fail the checks, this left about as few wrong directions as averaging over
# resamples of the rows did. It costs nothing, and needs no seed.
_LOW_TRUST = 0.4


def check(fit: Fit) -> Iterator[Finding]:
    if fit.graph.edges:
        edges, basis = _open_edges(fit)
        yield Finding("open-edges", figures={"numbers": edges, "basis": basis})


def _is_misfit(fit: Fit) -> bool:
    return bool(fit.found("curves", "unexplained"))


def _open_edges(fit: Fit) -> tuple[list[Edge], str]:
    """From the posterior, if that is at hand or cheap. Also what the answer rests on."""
    graph, samples, is_misfit = fit.graph, fit.statistic.samples, _is_misfit(fit)
    chances, known = graph.probabilities, fit.settings.constraints
    if chances is None and samples.n <= (MOST_NODES if is_misfit else QUICK_NODES):
        chances = posterior_for(fit, np.random.default_rng(0), 0).probabilities
    if chances is not None:
        limits = (chances + chances.T) * (_OPEN_IF_MISFIT if is_misfit else _OPEN)
        return [(a, b) for a, b in graph.edges if chances[b, a] > limits[a, b]], "posterior"
    if is_misfit:
        return [
            (a, b)
            for a, b in graph.edges
            if not known or (known.allowed[b, a] and not known.precedes[a, b])
        ], "knowledge"
    return equivalents(fit.statistic, graph, fit.priors, fit.constraints).open_edges, "links"


def posterior_for(fit: Fit, rng: np.random.Generator, draws: int = DRAWS) -> Posterior:
    """Where the checks fail, neither the variances nor the conditions' shifts settle an edge."""
    samples, settings = fit.statistic.samples, fit.settings
    priors, known, trust = fit.priors, fit.constraints, 1.0
    if _is_misfit(fit):
        priors = priors if settings.sigma else np.array([unrelated(samples.n)])
        known, trust = settings.constraints, _LOW_TRUST
    search = Search(samples, settings.d, known, settings.progress)
    return posterior_of(search, fit.graph, priors, settings.penalty, rng, draws, trust)

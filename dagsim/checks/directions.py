"""The posterior over an adjusted table's DAGs, less sure where the model does not suit it."""

from typing import NamedTuple

import numpy as np

from dagsim.adjust.table import Adjusted
from dagsim.checks.unexplained import Checks
from dagsim.graphs.graph import Graph
from dagsim.graphs.knowledge import Constraints
from dagsim.posterior.edge_probabilities import DRAWS, Posterior, posterior_of
from dagsim.regression.least_squares import edge_array, fit_graph
from dagsim.search.driver import Progress, Search
from dagsim.search.variance_prior import plausible_priors, unrelated

# On real tables that fail the checks, this left about as few wrong directions as averaging over
# resamples of the rows did. It costs nothing, and needs no seed.
_LOW_TRUST = 0.4


class Told(NamedTuple):
    """What the user said of the model."""

    d: int | None = None
    sigma: float | None = None
    penalty: float | None = None
    constraints: Constraints | None = None


def table_posterior(
    table: Adjusted,
    graph: Graph,
    checks: Checks,
    told: Told,
    rng: np.random.Generator,
    progress: Progress | None,
    draws: int = DRAWS,
) -> Posterior:
    """Where the checks fail, neither the variances nor the conditions' shifts settle an edge."""
    samples, mse = table.samples, fit_graph(table.samples.factor.vectors, edge_array(graph)).mse
    priors, known, trust = plausible_priors(samples, mse, told.sigma), table.constraints, 1.0
    if checks.fail:
        priors = priors if told.sigma else np.array([unrelated(samples.n)])
        known, trust = told.constraints, _LOW_TRUST
    search = Search(samples, told.d, known, progress)
    return posterior_of(search, graph, priors, told.penalty, rng, draws, trust)

"""Each edge's posterior probability, from chains that start at the best graph found."""

from math import log

import numpy as np

from dagsim.graphs.graph import Graph
from dagsim.posterior.chain import new_chain, sweep_chain
from dagsim.regression.arrays import Floats, Ints
from dagsim.regression.factor import Samples
from dagsim.regression.least_squares import fit_graph
from dagsim.search.driver import Search
from dagsim.search.variance_prior import Prior, plausible_priors, weigh_priors
from dagsim.search.weight_prior import fitting_penalty

# Each chain runs in batches of sweeps, and draws the variances' prior anew for each batch.
_CHAINS, _BATCHES, _DISCARDED_BATCHES, _SWEEPS = 8, 15, 3, 10


def edge_probabilities(
    search: Search,
    samples: Samples,
    graph: Graph,
    sigma: float | None,
    penalty: float | None,
    rng: np.random.Generator,
) -> Floats:
    """`[parent, child]`. `search` lends its problem; `graph` is on the samples' own columns."""
    n, dof, rank = search.n, search.dof, np.argsort(search.ranking)
    edges, order = rank[np.array(graph.edges, int).reshape(-1, 2)], rank[graph.order]
    priors = plausible_priors(samples, fit_graph(search.vectors, edges).mse, sigma)
    penalty = penalty or max(
        log(dof), fitting_penalty(search.vectors, dof, edges, log(dof * n * n))
    )

    def draw_prior(edges: Ints) -> Prior:
        rows = (
            weigh_priors(fit_graph(search.vectors, edges).mse, dof) if len(priors) > 1 else priors
        )
        return Prior(*rows[np.argmin(rows[:, 3] - 2 * rng.gumbel(size=len(rows)))])

    counts, discarded = np.zeros((2, n, n))
    for number in range(1, _CHAINS + 1):
        chain = new_chain(search, edges, order, rng)
        for batch in range(-_DISCARDED_BATCHES, _BATCHES):
            search.set_objective(draw_prior(np.argwhere(chain.has.T)).objective(penalty, search.d))
            for _ in range(_SWEEPS):
                sweep_chain(search.problem, chain, discarded if batch < 0 else counts)
                search.progress(f"probabilities, chain {number} of {_CHAINS}")
    return counts.T[np.ix_(rank, rank)] / (_CHAINS * _BATCHES * _SWEEPS)

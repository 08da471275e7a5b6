"""Runge's PCMCI+ for time series, with partial correlations, from andrey-core."""

from dagsim.core.graphs.edges import Edge
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.lags import at_lag, with_lags
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Count, Learner, Level
from dagsim.learners.peers.andrey_core import searched


def pcmci_plus(samples: Samples, *, lags: Count = 1, alpha: Level = 0.01) -> Graph:
    found = searched("pcmciplus", samples.data, None, tau_max=lags, pc_alpha=alpha).structure
    edges: list[Edge] = []
    undirected: list[Edge] = []
    for lag in range(lags + 1):
        for parent, child, kind in found.lag(lag).oriented_edges(index=True):
            (edges if kind == "directed" else undirected).append((at_lag(parent, lag), child))
    return Graph(with_lags(range(samples.n), lags), edges, undirected=undirected, is_class=True)


LEARNER = Learner(
    "pcmci_plus",
    pcmci_plus,
    "PCMCI+ for time series, from andrey-core",
    equal_variance=False,
    returns_class=True,
    needs_rows=True,
    packages=("andrey-core",),
    modules=("andrey",),
    extra="peers",
    fewest_in_series=lambda n, lags: 2 * lags * (n + 1) + n + 1,
)

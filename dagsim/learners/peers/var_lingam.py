"""VAR-LiNGAM for time series, from causal-learn. Its directions need noise that is not Gaussian."""

import numpy as np

from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.lagged_graphs import graph_from_stack
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Count, Learner, Positive
from dagsim.learners.peers.side_effects import seeded_globally


def var_lingam(samples: Samples, *, lags: Count = 1, w_threshold: Positive | None = None) -> Graph:
    """The library prunes by an adaptive Lasso. Weights under `w_threshold` go as well."""
    with seeded_globally(None):  # importing it draws a random number
        from causallearn.search.FCMBased.lingam import VARLiNGAM

    model = VARLiNGAM(lags, criterion=None, prune=True)
    model.fit(samples.data - samples.data.mean(axis=0))
    weights = np.transpose(model.adjacency_matrices_, (0, 2, 1))  # it has parents in columns
    return graph_from_stack(np.where(np.abs(weights) < (w_threshold or 0), 0, weights))


LEARNER = Learner(
    "var_lingam",
    var_lingam,
    "VAR-LiNGAM for time series, from causal-learn",
    equal_variance=False,
    needs_rows=True,
    packages=("causal-learn",),
    modules=("causallearn.search.FCMBased.lingam",),
    fewest_in_series=lambda n, lags: (lags + 1) * (n + 1) + 2,
)

"""FLOP, from flopsearch, on standardised data and with penalty 2.

By default it makes no restarts, which is its fastest setting. Its documentation's example makes 50.
"""

import numpy as np

from dagsim.core.graphs.edges import true_pairs
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, Positive, Whole


def flop(samples: Samples, *, lambda_bic: Positive = 2.0, restarts: Whole = 0) -> Graph:
    import flopsearch

    data = np.ascontiguousarray(samples.data)
    marks = flopsearch.flop((data - data.mean(0)) / data.std(0), lambda_bic, restarts=restarts)
    # 1 is an edge from the row to the column; 2 is undirected.
    return Graph(
        samples.n, true_pairs(marks == 1), undirected=true_pairs(marks == 2), is_class=True
    )


LEARNER = Learner(
    "flop",
    flop,
    "FLOP, from flopsearch",
    equal_variance=False,
    returns_class=True,
    packages=("flopsearch",),
    modules=("flopsearch",),
    extra="peers",
    fewest_samples=lambda n, d: n + 2,
)

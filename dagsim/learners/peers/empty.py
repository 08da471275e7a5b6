"""The graph without edges. A learner with more errors than this one does harm."""

from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.lags import with_lags
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, Whole


def empty(samples: Samples, *, lags: Whole = 0) -> Graph:
    return Graph(with_lags(range(samples.n), lags))


LEARNER = Learner(
    "empty",
    empty,
    "a baseline: no edges",
    equal_variance=False,
    fewest_samples=lambda n, d: 1,
    takes_missing=lambda options: True,
)

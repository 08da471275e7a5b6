"""The graph without edges. A learner with more errors than this one does harm."""

from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner


def empty(samples: Samples) -> Graph:
    return Graph(samples.n)


LEARNER = Learner(
    "empty",
    empty,
    "a baseline: no edges",
    equal_variance=False,
    fewest_samples=lambda n, d: 1,
    takes_missing=lambda options: True,
)

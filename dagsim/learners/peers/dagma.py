"""Linear DAGMA, from its authors' package, with that package's defaults."""

from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, Positive
from dagsim.learners.peers.side_effects import quietly


def dagma(samples: Samples, *, lambda1: Positive = 0.03, w_threshold: Positive = 0.3) -> Graph:
    from dagma.linear import DagmaLinear

    # It changes both its input and its default for `s` in place, so it gets copies.
    data, s = samples.data.copy(order="C"), [1.0, 0.9, 0.8, 0.7, 0.6]
    with quietly():
        weights = DagmaLinear("l2").fit(data, lambda1=lambda1, w_threshold=w_threshold, s=s)
    return Graph.from_matrix(weights)


LEARNER = Learner(
    "dagma",
    dagma,
    "DAGMA, from dagma",
    packages=("dagma",),
    modules=("dagma.linear",),
    extra="gradient",
)

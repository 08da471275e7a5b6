"""Linear NOTEARS, from gCastle, whose defaults are the authors'."""

from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, Positive
from dagsim.learners.peers.side_effects import quietly


def notears(samples: Samples, *, lambda1: Positive = 0.1, w_threshold: Positive = 0.3) -> Graph:
    with quietly():
        from castle.algorithms import Notears

        method = Notears(lambda1=lambda1, w_threshold=w_threshold)
        method.learn(samples.data.copy())
    return Graph.from_matrix(method.causal_matrix)


LEARNER = Learner(
    "notears",
    notears,
    "NOTEARS, from gCastle",
    packages=("gcastle", "torch"),
    modules=("castle.algorithms", "torch"),
    extra="gradient",
)

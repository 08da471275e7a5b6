"""GOLEM for equal variances, from gCastle, whose defaults are the authors'."""

import os
from unittest.mock import patch

from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Count, Learner, Positive
from dagsim.learners.peers.side_effects import quietly, seeded_globally


def golem(
    samples: Samples,
    *,
    lambda_1: Positive = 0.02,
    lambda_2: Positive = 5.0,
    num_iter: Count = 100_000,
    graph_thres: Positive = 0.3,
) -> Graph:
    with quietly(), seeded_globally(None):
        import torch
        from castle.algorithms import GOLEM

        method = GOLEM(
            lambda_1=lambda_1, lambda_2=lambda_2, num_iter=num_iter, graph_thres=graph_thres
        )
        with torch.random.fork_rng(), patch.dict(os.environ):  # it seeds both for good
            # The authors centre; gCastle does not.
            method.learn(samples.data - samples.data.mean(axis=0))
    return Graph.from_matrix(method.causal_matrix)


LEARNER = Learner(
    "golem",
    golem,
    "GOLEM, from gCastle",
    packages=("gcastle", "torch"),
    modules=("castle.algorithms", "torch"),
    extra="gradient",
)

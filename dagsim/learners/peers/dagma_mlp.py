"""DAGMA with a neural network for each node, from its authors' package, with their defaults."""

from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Count, Learner, Positive
from dagsim.learners.peers.side_effects import quietly


def dagma_mlp(
    samples: Samples,
    *,
    lambda1: Positive = 0.02,
    w_threshold: Positive = 0.3,
    width: Count = 10,
    lr: Positive = 0.0002,
    warm_iter: Count = 50_000,
    max_iter: Count = 80_000,
) -> Graph:
    """`width` is the number of hidden units of each node's network."""
    import torch
    from dagma.nonlinear import DagmaMLP, DagmaNonlinear

    usual = torch.get_default_dtype()
    try:
        with quietly(), torch.random.fork_rng():
            torch.manual_seed(0)
            weights = DagmaNonlinear(DagmaMLP([samples.n, width, 1])).fit(
                samples.data - samples.data.mean(axis=0),
                lambda1=lambda1,
                w_threshold=w_threshold,
                lr=lr,
                warm_iter=warm_iter,
                max_iter=max_iter,
            )
    finally:
        torch.set_default_dtype(usual)  # the package sets another for good
    return Graph.from_matrix(weights)


LEARNER = Learner(
    "dagma_mlp",
    dagma_mlp,
    "DAGMA with neural networks, from dagma; for effects that are not linear",
    needs_rows=True,
    packages=("dagma", "torch"),
    modules=("dagma.nonlinear", "torch"),
    extra="gradient",
)

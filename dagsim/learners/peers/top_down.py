"""The top-down equal-variance ordering of Chen, Drton and Wang (2019)."""

from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.core.regression.prefix import place_by_conditional_variance
from dagsim.learners.learner import Learner
from dagsim.learners.peers.sortnregress import regress_along


def top_down(samples: Samples, *, b_min: float | None = None) -> Graph:
    order = place_by_conditional_variance(samples.factor.vectors).order
    return regress_along(samples, order, b_min)


LEARNER = Learner(
    "top_down",
    top_down,
    "a baseline: order by variance given all placed nodes, parents by the Lasso",
    packages=("scikit-learn",),
    fewest_samples=lambda n, d: n + 2,
)

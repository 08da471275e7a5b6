"""causal-learn's GRaSP with its defaults. Its `lambda_value` of 2 is twice FLOP's penalty."""

import numpy as np

from dagsim.core.graphs.graph import Graph, class_from_marks
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Count, Learner, Positive
from dagsim.learners.peers.side_effects import seeded_globally


def grasp(
    samples: Samples,
    *,
    lambda_value: Positive = 2.0,
    depth: Count = 3,
    rng: np.random.Generator | None = None,
) -> Graph:
    from causallearn.search.PermutationBased.GRaSP import grasp as search

    with seeded_globally(rng):
        found = search(
            samples.data, depth=depth, parameters={"lambda_value": lambda_value}, verbose=False
        )
    return class_from_marks(found.graph)


LEARNER = Learner(
    "grasp",
    grasp,
    "GRaSP, from causal-learn",
    equal_variance=False,
    returns_class=True,
    packages=("causal-learn",),
    fewest_samples=lambda n, d: n + 2,
)

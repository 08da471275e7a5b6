"""causal-learn's BOSS with its defaults. Its `lambda_value` of 2 is twice FLOP's penalty."""

import numpy as np

from dagsim.core.graphs.graph import Graph, class_from_marks
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, Positive
from dagsim.learners.peers.side_effects import seeded_globally


def boss(
    samples: Samples, *, lambda_value: Positive = 2.0, rng: np.random.Generator | None = None
) -> Graph:
    from causallearn.search.PermutationBased.BOSS import boss as search

    with seeded_globally(rng):
        found = search(samples.data, parameters={"lambda_value": lambda_value}, verbose=False)
    return class_from_marks(found.graph)


LEARNER = Learner(
    "boss",
    boss,
    "BOSS, from causal-learn",
    equal_variance=False,
    returns_class=True,
    packages=("causal-learn",),
    fewest_samples=lambda n, d: n + 2,
)

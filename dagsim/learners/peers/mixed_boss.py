"""andrey-core's BOSS, with its score for the table's kinds of column."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, Positive
from dagsim.learners.peers.andrey_core import class_from_output, with_categories


def mixed_boss(
    samples: Samples,
    *,
    lambda_value: Positive = 1.0,
    score: Literal["degen_gauss", "cond_gauss"] = "degen_gauss",
    kinds: Sequence[str] | None = None,
    rng: np.random.Generator | None = None,
) -> Graph:
    """`score` is for a mixed table. Categories alone get BDeu, and numbers alone the BIC."""
    import andrey

    data, categories = with_categories(samples.data, kinds)
    options = {"lambda_value": lambda_value, "seed": int(rng.integers(2**31)) if rng else 0}
    if len(categories) in (0, samples.n):
        name = "local_score_BDeu" if categories else "local_score_BIC_from_cov"
        found = andrey.boss(data, score_func=name, **options)
    else:
        found = andrey.boss(
            data, score_func=f"local_score_{score}", categorical=categories, **options
        )
    return class_from_output(found)


LEARNER = Learner(
    "mixed_boss",
    mixed_boss,
    "BOSS with scores for categories, from andrey-core",
    equal_variance=False,
    returns_class=True,
    needs_rows=True,
    packages=("andrey-core",),
    modules=("andrey",),
    extra="peers",
    fewest_samples=lambda n, d: n + 2,
)

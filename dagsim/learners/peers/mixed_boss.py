"""andrey-core's BOSS, with its score for the table's kinds of column."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, Positive
from dagsim.learners.peers.andrey_core import class_from_output, searched, with_categories


def mixed_boss(
    samples: Samples,
    *,
    lambda_value: Positive = 1.0,
    score: Literal["degen_gauss", "cond_gauss"] = "degen_gauss",
    kinds: Sequence[str] | None = None,
    rng: np.random.Generator | None = None,
    constraints: Constraints | None = None,
) -> Graph:
    """`score` is for a mixed table. Categories alone get BDeu, and numbers alone the BIC."""
    data, categories = with_categories(samples.data, kinds)
    options: dict[str, Any] = {"score_func": f"local_score_{score}", "categorical": categories}
    if len(categories) in (0, samples.n):
        options = {"score_func": "local_score_BDeu" if categories else "local_score_BIC_from_cov"}
    options |= {"lambda_value": lambda_value, "seed": int(rng.integers(2**31)) if rng else 0}
    return class_from_output(searched("boss", data, constraints, **options))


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

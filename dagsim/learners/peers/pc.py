"""causal-learn's PC with its defaults: Fisher's z at level 0.05, stable."""

from typing import Annotated

import numpy as np
from pydantic import Field

from dagsim.core.errors import Stalled
from dagsim.core.graphs.graph import Graph, class_from_marks
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner


def pc(
    samples: Samples,
    *,
    alpha: Annotated[float, Field(gt=0, lt=1)] = 0.05,
    test_wise_deletion: bool = False,
) -> Graph:
    """With `test_wise_deletion`, each test uses the rows that are complete in its own columns."""
    from causallearn.search.ConstraintBased.PC import pc as search

    has_missing = test_wise_deletion and np.isnan(samples.data).any()
    try:
        found = search(
            samples.data, alpha, "mv_fisherz" if has_missing else "fisherz", show_progress=False
        )
    except (AssertionError, ValueError):
        if not has_missing:
            raise
        raise Stalled("too few rows are complete in the columns of one of its tests") from None
    return class_from_marks(found.G.graph)


LEARNER = Learner(
    "pc",
    pc,
    "PC, from causal-learn",
    equal_variance=False,
    returns_class=True,
    packages=("causal-learn",),
    fewest_samples=lambda n, d: 5,
    takes_missing=lambda options: bool(options.get("test_wise_deletion")),
)

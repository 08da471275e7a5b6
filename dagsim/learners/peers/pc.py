"""causal-learn's PC with its defaults: Fisher's z at level 0.05, stable."""

from typing import Any

import numpy as np

from dagsim.core.errors import InputError, Stalled
from dagsim.core.graphs.graph import Graph, class_from_marks
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, Level


def pc(
    samples: Samples,
    *,
    alpha: Level = 0.05,
    test_wise_deletion: bool = False,
    constraints: Constraints | None = None,
) -> Graph:
    """With `test_wise_deletion`, each test uses the rows that are complete in its own columns."""
    from causallearn.search.ConstraintBased.PC import pc as search

    has_missing = test_wise_deletion and np.isnan(samples.data).any()
    test = "mv_fisherz" if has_missing else "fisherz"
    known = None if constraints is None else _background(constraints)
    try:
        found = search(samples.data, alpha, test, background_knowledge=known, show_progress=False)
    except (AssertionError, ValueError):
        if not has_missing:
            raise
        raise Stalled("too few rows are complete in the columns of one of its tests") from None
    return class_from_marks(found.G.graph)


def _background(constraints: Constraints) -> Any:
    from causallearn.graph.GraphNode import GraphNode
    from causallearn.utils.PCUtils.BackgroundKnowledge import BackgroundKnowledge

    if constraints.required.any():  # the library would direct such an edge, but not keep it
        raise InputError("pc takes tiers and bans, but no required edges; mixed_pc takes all three")
    known = BackgroundKnowledge()
    for edge in constraints.forbidden:
        known.add_forbidden_by_node(*(GraphNode(f"X{node + 1}") for node in edge))
    return known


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

"""andrey-core's PC, with its test for the table's kinds of column."""

from collections.abc import Sequence
from typing import Any, Literal

from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, Level
from dagsim.learners.peers.andrey_core import class_from_output, searched, with_categories


def mixed_pc(
    samples: Samples,
    *,
    alpha: Level = 0.05,
    test: Literal["degen_gauss", "cond_gauss"] = "degen_gauss",
    kinds: Sequence[str] | None = None,
    constraints: Constraints | None = None,
) -> Graph:
    """`test` is for a mixed table. Categories alone get χ², and numbers alone Fisher's z."""
    data, categories = with_categories(samples.data, kinds)
    options: dict[str, Any] = {"indep_test": test, "categorical": categories}
    if len(categories) in (0, samples.n):
        options = {"indep_test": "chisq" if categories else "fisherz"}
    return class_from_output(searched("pc", data, constraints, alpha=alpha, **options))


LEARNER = Learner(
    "mixed_pc",
    mixed_pc,
    "PC with tests for categories, from andrey-core",
    equal_variance=False,
    returns_class=True,
    needs_rows=True,
    packages=("andrey-core",),
    modules=("andrey",),
    extra="peers",
    fewest_samples=lambda n, d: 5,
)

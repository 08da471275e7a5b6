"""andrey-core's PC, with its test for the table's kinds of column."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner
from dagsim.learners.peers.andrey_core import class_from_output, with_categories


def mixed_pc(
    samples: Samples,
    *,
    alpha: Annotated[float, Field(gt=0, lt=1)] = 0.05,
    test: Literal["degen_gauss", "cond_gauss"] = "degen_gauss",
    kinds: Sequence[str] | None = None,
) -> Graph:
    """`test` is for a mixed table. Categories alone get χ², and numbers alone Fisher's z."""
    import andrey

    data, categories = with_categories(samples.data, kinds)
    if len(categories) in (0, samples.n):
        found = andrey.pc(data, alpha=alpha, indep_test="chisq" if categories else "fisherz")
    else:
        found = andrey.pc(data, alpha=alpha, indep_test=test, categorical=categories)
    return class_from_output(found)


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

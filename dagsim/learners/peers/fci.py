"""andrey-core's FCI. causal-learn's misses some true PAGs even with a perfect test."""

import warnings
from typing import Annotated

from pydantic import Field

from dagsim.core.graphs.graph import Graph, class_from_marks
from dagsim.core.graphs.marks import from_pcalg
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, Whole


def fci(
    samples: Samples,
    *,
    alpha: Annotated[float, Field(gt=0, lt=1)] = 0.05,
    depth: Whole | None = None,
) -> Graph:
    """With Fisher's z. `depth` is the most columns that one test may hold fixed."""
    import andrey

    # dagsim has its own word on columns with few values.
    with warnings.catch_warnings(action="ignore", category=andrey.DataTypeWarning):
        found = andrey.fci(samples.data, alpha=alpha, max_depth=depth)
    return class_from_marks(from_pcalg(found.structure.to_pcalg()))


LEARNER = Learner(
    "fci",
    fci,
    "FCI, which allows for hidden causes, from andrey-core",
    equal_variance=False,
    returns_class=True,
    packages=("andrey-core",),
    modules=("andrey",),
    extra="peers",
    fewest_samples=lambda n, d: 5,
)

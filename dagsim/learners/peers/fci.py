"""andrey-core's FCI. causal-learn's misses some true PAGs even with a perfect test."""

from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, Level, Whole
from dagsim.learners.peers.andrey_core import pag_from_output, searched


def fci(
    samples: Samples,
    *,
    alpha: Level = 0.05,
    depth: Whole | None = None,
    constraints: Constraints | None = None,
) -> Graph:
    """With Fisher's z. `depth` is the most columns that one test may hold fixed."""
    return pag_from_output(searched("fci", samples.data, constraints, alpha=alpha, max_depth=depth))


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

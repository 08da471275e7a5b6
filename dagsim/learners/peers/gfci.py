"""andrey-core's GFCI: GES finds the links, and FCI's tests and rules correct them."""

from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, Level, Positive, Whole
from dagsim.learners.peers.andrey_core import pag_from_output, searched


def gfci(
    samples: Samples,
    *,
    lambda_value: Positive = 1.0,
    alpha: Level = 0.05,
    depth: Whole | None = None,
    constraints: Constraints | None = None,
) -> Graph:
    """`lambda_value` multiplies the penalty of GES's BIC. The other options are as for `fci`."""
    options = {"lambda_value": lambda_value, "alpha": alpha, "max_depth": depth}
    return pag_from_output(searched("gfci", samples.data, constraints, **options))


LEARNER = Learner(
    "gfci",
    gfci,
    "GFCI, which allows for hidden causes, from andrey-core",
    equal_variance=False,
    returns_class=True,
    packages=("andrey-core",),
    modules=("andrey",),
    extra="peers",
    fewest_samples=lambda n, d: n + 2,
)

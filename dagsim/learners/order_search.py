"""The search for equal noise variances, as a learner of its own."""

from dagsim.graphs.graph import Graph
from dagsim.graphs.knowledge import Constraints
from dagsim.learners.learner import Learner, Positive
from dagsim.regression.factor import Samples
from dagsim.search.driver import Progress, no_progress
from dagsim.search.equal_variances import equal_variance_graph
from dagsim.search.settings import Settings
from dagsim.search.steps import take_steps


def order_search(
    samples: Samples,
    *,
    d: int | None = None,
    b_min: float | None = None,
    sigma: float | None = None,
    penalty: Positive | None = None,
    constraints: Constraints | None = None,
    progress: Progress | None = None,
) -> Graph:
    """A given `penalty` holds in both passes, and turns the estimate of b_min off."""
    settings = Settings(d, b_min, sigma, penalty, constraints, progress=progress or no_progress)
    return equal_variance_graph(samples, settings)


LEARNER = Learner(
    "order_search",
    order_search,
    "equal-variance likelihood, maximised over orders",
    revision=2,
    slow_kernels=(take_steps,),
    fewest_samples=lambda n, d: 5,
)

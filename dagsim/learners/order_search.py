"""The search for equal noise variances, as a learner of its own."""

from dagsim.auto.search.equal_variances import equal_variance_graph
from dagsim.auto.search.settings import Settings
from dagsim.auto.search.steps import take_steps
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.regression.factor import Samples
from dagsim.core.text.progress import Progress, no_progress
from dagsim.learners.learner import Learner, Positive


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

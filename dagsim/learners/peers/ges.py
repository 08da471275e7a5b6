"""causal-learn's GES with its defaults: the BIC score."""

from dagsim.core.graphs.graph import Graph, class_from_marks
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, Positive


def ges(samples: Samples, *, lambda_value: Positive = 0.5) -> Graph:
    """`lambda_value` is the penalty of an edge over ln m. The BIC's is a half."""
    from causallearn.search.ScoreBased.GES import ges as search

    return class_from_marks(search(samples.data, lambda_value=lambda_value)["G"].graph)


LEARNER = Learner(
    "ges",
    ges,
    "GES, from causal-learn",
    equal_variance=False,
    returns_class=True,
    packages=("causal-learn",),
    fewest_samples=lambda n, d: n + 2,
)

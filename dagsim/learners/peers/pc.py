"""causal-learn's PC with its defaults: Fisher's z at level 0.05, stable."""

from typing import Annotated

from pydantic import Field

from dagsim.graphs.graph import Graph
from dagsim.graphs.marks import class_from_marks
from dagsim.learners.learner import Learner
from dagsim.regression.factor import Samples


def pc(samples: Samples, *, alpha: Annotated[float, Field(gt=0, lt=1)] = 0.05) -> Graph:
    from causallearn.search.ConstraintBased.PC import pc as search

    return class_from_marks(search(samples.data, alpha, show_progress=False).G.graph)


LEARNER = Learner(
    "pc",
    pc,
    "PC, from causal-learn",
    equal_variance=False,
    returns_class=True,
    packages=("causal-learn",),
    fewest_samples=lambda n, d: 5,
)

"""GIES (Hauser and Bühlmann 2012), from gies, with BIC. It trusts the targets that it is told."""

from math import log

from dagsim.core.array_types import Ints
from dagsim.core.errors import Stalled
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, Positive
from dagsim.learners.peers.environments import environments, member_of


def gies(
    samples: Samples,
    *,
    lambda_value: Positive = 1.0,
    condition: Ints | None = None,
    targets: list[list[int]] | None = None,
) -> Graph:
    """`lambda_value` multiplies the BIC's penalty."""
    from gies import fit
    from gies.scores import GaussIntL0Pen

    tables, targets = environments(samples.data, condition, targets)
    if set.intersection(*map(set, targets)):
        raise Stalled("a node is a target in every condition")
    penalty = lambda_value * log(sum(map(len, tables))) / 2
    return member_of(fit(GaussIntL0Pen(tables, targets, penalty))[0])


LEARNER = Learner(
    "gies",
    gies,
    "GIES, from gies; for experiments with known targets",
    equal_variance=False,
    needs_rows=True,
    packages=("gies",),
    modules=("gies",),
    extra="peers",
    fewest_samples=lambda n, d: n + 2,
)

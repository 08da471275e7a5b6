"""GIES (Hauser and Bühlmann 2012), from gies, with BIC. It trusts the targets that it is told."""

from dagsim.core.array_types import Ints
from dagsim.core.errors import Stalled
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner
from dagsim.learners.peers.environments import environments, member_of


def gies(
    samples: Samples, *, condition: Ints | None = None, targets: list[list[int]] | None = None
) -> Graph:
    from gies import fit_bic

    tables, targets = environments(samples.data, condition, targets)
    if set.intersection(*map(set, targets)):
        raise Stalled("a node is a target in every condition")
    return member_of(fit_bic(tables, targets)[0])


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

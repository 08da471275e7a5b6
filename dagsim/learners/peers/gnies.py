"""GnIES (Gamella, Taeb, Heinze-Deml and Bühlmann 2022), from gnies, with its defaults.

It starts from the targets that it is told, and searches for more. Each one tried costs a whole GES.
"""

from math import log
from typing import Any, Literal

from dagsim.core.array_types import Ints
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import Learner, Positive
from dagsim.learners.peers.environments import environments, member_of


def gnies(
    samples: Samples,
    *,
    approach: Literal["greedy", "rank", "told"] = "greedy",
    center: bool = True,
    lambda_value: Positive = 1.0,
    condition: Ints | None = None,
    targets: list[list[int]] | None = None,
) -> Graph:
    """`approach: told` looks for no more targets. With `center` it sees no shifts of a mean."""
    from gnies import fit

    tables, targets = environments(samples.data, condition, targets)
    is_told = approach == "told" or len(tables) == 1
    search: dict[str, Any] = {"phases": []} if is_told else {"approach": approach}
    search["lmbda"] = lambda_value * log(sum(map(len, tables))) / 2  # the BIC's, at 1
    return member_of(fit(tables, known_targets=set().union(*targets), center=center, **search)[1])


LEARNER = Learner(
    "gnies",
    gnies,
    "GnIES, from gnies; for experiments that change a node's noise",
    equal_variance=False,
    needs_rows=True,
    packages=("gnies", "ges"),
    modules=("gnies",),
    extra="peers",
    fewest_samples=lambda n, d: n + 2,
)

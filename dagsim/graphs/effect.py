"""The total effect of one node on another, as draws from its posterior."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from dagsim.errors import InputError, unknown
from dagsim.graphs.edges import Node

_LEVEL = 0.95


@dataclass(frozen=True, eq=False)
class Effect:
    """By how much the outcome changes if the cause is raised by one unit, by every path.

    Attributes
    ----------
    estimate
        The median among the graphs with such a path, or 0 if most graphs have none.
    low, high
        A 95% interval, over all the graphs.
    probability
        That there is a directed path from the cause to the outcome.
    """

    cause: Node
    outcome: Node
    draws: NDArray[np.float64] = field(repr=False)  # one a DAG; exactly 0 without a path
    reversed: float = field(repr=False)  # the chance of a path from the outcome to the cause
    # The likeliest sets of the cause's parents, with their shares of the DAGs that have a path.
    adjustments: list[tuple[list[Node], float]] = field(repr=False)
    estimate: float = field(init=False)
    low: float = field(init=False)
    high: float = field(init=False)
    probability: float = field(init=False)

    def __post_init__(self) -> None:
        probability, (low, high) = float(np.mean(self.draws != 0)), interval(self.draws)
        estimate = float(np.median(self.nonzero)) if probability >= 0.5 else 0.0
        vars(self).update(estimate=estimate, low=low, high=high, probability=probability)

    @property
    def nonzero(self) -> NDArray[np.float64]:
        return self.draws[self.draws != 0]

    def renamed(self, names: Mapping[Node, Node]) -> "Effect":
        sets = [([names[node] for node in own], share) for own, share in self.adjustments]
        return replace(self, cause=names[self.cause], outcome=names[self.outcome], adjustments=sets)


def interval(draws: NDArray[np.float64]) -> tuple[float, float]:
    low, high = np.quantile(draws, [(1 - _LEVEL) / 2, (1 + _LEVEL) / 2])
    return float(low), float(high)


def check_pair(cause: Node, outcome: Node, nodes: Collection[Node]) -> None:
    for node in (cause, outcome):
        if node not in nodes:
            raise InputError(unknown("column", node, map(str, nodes)))
    if cause == outcome:
        raise InputError(f"the cause and the outcome are both {cause!r}; name two columns")

"""What is left wrong with a fit, after every adjustment."""

from typing import NamedTuple

import numpy as np

from dagsim.adjust.table import Adjusted
from dagsim.checks.curves import curved_nodes
from dagsim.graphs.graph import Graph
from dagsim.scores.misfit import misfit_of

_CLEAR_Z = 3.3
_LEAST_SIZE = 0.04  # with very many rows, chance no longer explains trifles


class Checks(NamedTuple):
    unexplained: list[int]  # the columns with the most dependence that the graph leaves
    curved: dict[int, float]  # see `curved_nodes`

    @property
    def fail(self) -> bool:
        return bool(self.unexplained or self.curved)


def check_fit(table: Adjusted, graph: Graph) -> Checks:
    misfit, unexplained = misfit_of(table.samples, graph), []
    if (
        misfit.z if table.error_z is None else table.error_z
    ) > _CLEAR_Z and misfit.size > _LEAST_SIZE:
        sums = np.square(misfit.correlations).sum(axis=0)
        unexplained = np.argsort(-sums, kind="stable")[:3].tolist()
    return Checks(unexplained, curved_nodes(table, graph))

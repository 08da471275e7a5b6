"""Nodes with more parents than the rows can tell apart."""

from collections.abc import Iterator

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.core.findings import Finding
from dagsim.core.regression.least_squares import edge_array
from dagsim.core.tables.table import TRENDS

_ROWS_A_PARENT = 12  # with fewer, a node's weaker parents are lost among chance correlations
_USUAL_PARENTS = 5  # so many make no hub, however short the table


def check(fit: Fit) -> Iterator[Finding]:
    counts = np.bincount(edge_array(fit.graph)[:, 1], minlength=len(fit.graph.nodes))
    counts -= len(fit.table.exogenous.intersection(TRENDS))
    limit = max(fit.statistic.samples.dof / _ROWS_A_PARENT, _USUAL_PARENTS)
    if len(hubs := np.flatnonzero(counts > limit)):
        columns = fit.table.named(hubs[np.argsort(-counts[hubs])])
        yield Finding("hubs", columns, {"parents": int(counts.max())}, "warning")

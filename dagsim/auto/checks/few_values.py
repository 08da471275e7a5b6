"""Columns with a few values only, which no straight line with Gaussian noise describes."""

from collections.abc import Iterator

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.core.findings import Finding
from dagsim.core.graphs.graph import without_circles
from dagsim.core.tables.kinds import Kind


def check(fit: Fit) -> Iterator[Finding]:
    """As a cause, such as the arm of a trial, such a column does no harm."""
    if "levels" in fit.parts:
        return
    graph, may_be_caused = without_circles(fit.graph), np.zeros(len(fit.graph.nodes), bool)
    for _, child in graph.edges:
        may_be_caused[child] = True
    for edge in graph.open_edges + graph.undirected + graph.bidirected:
        may_be_caused[list(edge)] = True
    is_coarse = fit.table.is_of_kind(Kind.DISCRETE, Kind.CATEGORY) & ~fit.is_named_by("group-codes")
    if len(columns := np.flatnonzero(is_coarse & may_be_caused)):
        yield Finding("few-values", fit.table.named(columns), {}, "warning")

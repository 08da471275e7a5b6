"""What is in doubt about single edges."""

from collections.abc import Iterable, Iterator

from dagsim.auto.fit import Fit
from dagsim.core.findings import Finding
from dagsim.core.graphs.edges import Edge
from dagsim.core.graphs.probabilities import likely_absent_edges
from dagsim.core.tables.table import TRENDS, Table

_FAR_APART = 0.15  # the chains run on at 0.1, so past this they have not caught up


def check(fit: Fit) -> Iterator[Finding]:
    graph, table = fit.graph, fit.table
    if graph.open_edges:
        columns = table.named(sorted({node for edge in graph.open_edges for node in edge}))
        count = len(_without_trend(graph.edges, table))
        figures = {"open": [*map(table.named, graph.open_edges)], "edges": count}
        yield Finding("open-edges", columns, figures)
    if fit.posterior is None:
        return
    chances = likely_absent_edges(graph)
    if absent := {edge: chances[edge] for edge in _without_trend(chances, table)}:
        columns = table.named(dict.fromkeys(node for edge in absent for node in edge))
        likely = [(*table.named(edge), chance) for edge, chance in absent.items()]
        yield Finding("likely-edges", columns, {"likely": likely})
    if fit.posterior.resamples:
        yield Finding("resamples", figures={"resamples": fit.posterior.resamples})
    if fit.posterior.disagreement >= _FAR_APART:
        yield Finding("rough-probabilities", (), {"gap": fit.posterior.disagreement}, "warning", ())


def _without_trend(edges: Iterable[Edge], table: Table) -> list[Edge]:
    return [edge for edge in edges if not (table.exogenous and table.names[edge[0]] in TRENDS)]

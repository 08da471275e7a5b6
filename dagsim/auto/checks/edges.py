"""What is in doubt about single edges."""

from collections.abc import Iterator

from dagsim.auto.fit import Fit
from dagsim.core.findings import Finding
from dagsim.core.graphs.probabilities import likely_absent_edges

_FAR_APART = 0.15  # the chains run on at 0.1, so past this they have not caught up


def check(fit: Fit) -> Iterator[Finding]:
    graph, table = fit.graph, fit.table
    if graph.open_edges:
        columns = table.named(sorted({node for edge in graph.open_edges for node in edge}))
        figures = {"open": [*map(table.named, graph.open_edges)], "edges": len(graph.edges)}
        yield Finding("open-edges", columns, figures)
    if fit.posterior is None:
        return
    if absent := likely_absent_edges(graph):
        columns = table.named(dict.fromkeys(node for edge in absent for node in edge))
        likely = [(*table.named(edge), chance) for edge, chance in absent.items()]
        yield Finding("likely-edges", columns, {"likely": likely})
    if fit.posterior.resamples:
        yield Finding("resamples", figures={"resamples": fit.posterior.resamples})
    if fit.posterior.disagreement >= _FAR_APART:
        yield Finding("rough-probabilities", (), {"gap": fit.posterior.disagreement}, "warning", ())

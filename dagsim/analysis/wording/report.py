"""From a fit's findings to all that is said of it."""

from typing import NamedTuple

from dagsim.adjust.fit import Fit
from dagsim.analysis.wording import data, edges, steps
from dagsim.analysis.wording.verdict import all_clear, complaints
from dagsim.graphs.graph import Graph

_FAR_APART = 0.15


class Report(NamedTuple):
    warnings: list[str]  # about the data
    complaints: list[str]  # about the fit
    notes: list[str]
    on_edges: list[str]
    verdict: list[str]


def report_of(fit: Fit, graph: Graph, was_checked: bool) -> Report:
    warnings = [data.SENTENCES[x.name](x) for x in fit.found(*data.SENTENCES)]
    notes = [steps.SENTENCES[x.name](x) for x in fit.found(*steps.SENTENCES)]
    if not fit.table.has_rows:
        notes.append(
            "A matrix shows no outliers, skew, curves or batches; those checks need "
            "the rows themselves."
        )
    notes += map(edges.variances, fit.found("variances"))
    on_edges = [
        line for x in fit.found("open-edges") for line in edges.on_edges(graph, x.figures["basis"])
    ]
    verdict, against = [], complaints(fit)
    if fit.posterior and fit.posterior.disagreement >= _FAR_APART:
        verdict.append(
            "The probabilities are rough: even after running longer, two independent chains differ "
            f"by {fit.posterior.disagreement:.2f} on some edge. Report only what holds with "
            "another seed too."
        )
    if was_checked:
        verdict += against or [all_clear(fit, bool(warnings))]
    return Report(warnings, against, notes, on_edges, verdict)

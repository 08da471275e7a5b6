"""Outliers that no step has set aside."""

from collections.abc import Iterator
from dataclasses import replace

from dagsim.auto.fit import Fit
from dagsim.auto.steps.far_cells import has_no_far_cell
from dagsim.auto.steps.outliers import find_outliers
from dagsim.core.findings import Finding
from dagsim.core.regression.least_squares import edge_array, fitted_precision

_ROWS_A_COLUMN = 2  # with fewer, a cell's neighbours in the graph forecast it better than all do
_SPARE_ROWS = 10  # beyond those


def check(fit: Fit) -> Iterator[Finding]:
    table, samples = fit.table, fit.statistic.samples
    if fit.found("outliers", "far-cells", "group-codes", "missing-code"):
        return
    precision = None
    if len(table.cells) < _ROWS_A_COLUMN * samples.n + _SPARE_ROWS:
        precision = fitted_precision(edge_array(fit.graph), samples.factor.gram)
    elif fit.settings.runs("outliers") or _is_plainly_clean(fit):
        return
    for finding in find_outliers(table, precision).findings:
        name = "gross-outliers" if finding.name == "outliers" else finding.name
        yield replace(finding, name=name, gravity="warning", doubts=("evidence",))


def _is_plainly_clean(fit: Fit) -> bool:
    """The full search for outliers takes longer than the paper's learners do."""
    table, scores = fit.table, fit.statistic.scores
    is_whole_table = scores.shape[1] == len(table.cells) and not table.has_missing
    return is_whole_table and not table.conditions and has_no_far_cell(scores)

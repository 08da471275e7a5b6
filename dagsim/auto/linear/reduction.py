"""From a table's rows to its statistic: within the conditions, and with missing cells imputed."""

import numpy as np

from dagsim.auto.linear.missing_cells import imputed_statistic, missing_cells_finding
from dagsim.auto.scores.statistic import Statistic
from dagsim.core.array_types import Floats
from dagsim.core.errors import TooSparse, flag, listed
from dagsim.core.findings import Finding
from dagsim.core.regression.factor import Moments, Samples
from dagsim.core.tables.table import Table
from dagsim.core.text.progress import Progress

_FEWEST_DOF = 4  # as in the five rows that a search needs
_ROUNDING = 1e-6  # of a column's range: what is left of a constant once means are taken off


def statistic_of(
    table: Table, given: Table, samples: Samples, progress: Progress
) -> tuple[Statistic, list[Finding]]:
    """`table` is what the steps on rows have made of `given`, whose `samples` these are."""
    if not table.has_rows:
        return Statistic(samples, None), [Finding("covariance-matrix")]
    groups = table.groups
    if table is given and not (groups.are_several or table.has_missing):
        return Statistic(samples, table.cells), []
    if (dof := samples.m - groups.lost()) < _FEWEST_DOF:
        raise TooSparse(
            f"the conditions leave almost nothing to compare: {samples.m:,} rows fall into "
            f"{groups.lost():,} groups. A condition's groups need several rows each"
        )
    # Whatever is computed from several columns takes them by rank, so that their order is moot.
    ranked = groups.centre(np.ascontiguousarray(table.cells[:, samples.ranking]))
    _check_variation(ranked, table, samples)
    findings = [missing_cells_finding(own)] if (own := given.present).has_missing else []
    if table.conditions and groups.are_several:
        findings.insert(0, Finding("conditions", figures={"conditions": table.conditions.names}))
    if table.has_missing:
        return imputed_statistic(ranked, table, samples, progress), findings
    rows = ranked[:, np.argsort(samples.ranking)]
    return Statistic(Moments(rows / np.sqrt(dof), dof, samples), rows), findings


def _check_variation(ranked: Floats, table: Table, samples: Samples) -> None:
    ranges = np.fmax.reduce(ranked) - np.fmin.reduce(ranked)
    before = (np.fmax.reduce(table.cells) - np.fmin.reduce(table.cells))[samples.ranking]
    if len(flat := np.sort(samples.ranking[~(ranges > _ROUNDING * before)])):
        raise TooSparse(
            f"within each condition there is only one value in {listed(table.named(flat), 5)}, "
            f"which the conditions therefore stand for; leave that out with {flag('--drop')}"
        )

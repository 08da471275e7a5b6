"""The last word on a graph. It follows from the gravest findings, so it contradicts none."""

from collections.abc import Sequence

from dagsim.errors import listed
from dagsim.findings import Finding

_FAILURES = {
    "curves": "the relations there look curved",
    "unexplained": "it leaves dependence unexplained",
}


def verdict(findings: Sequence[Finding], was_checked: bool, is_explained: bool) -> str:
    """`is_explained`: a fault of the data is the likely cause of any failed check."""
    if grave := [finding for finding in findings if finding.gravity == "grave"]:
        why = _FAILURES[grave[0].name]
        if is_explained:
            why = "it does not fit. The warning about the data gives the likely cause"
        return f"Do not rely on this graph near {listed(grave[0].columns, 4)}: {why}."
    if warned := [finding for finding in findings if finding.gravity == "warning"]:
        columns = dict.fromkeys(column for finding in warned for column in finding.columns)
        is_local = all(finding.columns for finding in warned)
        where = f" near {listed(columns, 4)}" if is_local else ""
        plural = "s" if len(warned) > 1 else ""
        return f"Take this graph with care{where}, and heed the warning{plural}."
    if not was_checked:
        return "The fit of this graph was not checked; the learner auto does that."
    return "The graph fits the table: the checks of the fit found nothing wrong."

"""From a table's findings to all that is said of it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dagsim.analysis.wording import data, edges, fit, model, series, steps
from dagsim.analysis.wording.verdict import verdict
from dagsim.core.findings import Finding
from dagsim.core.graphs.details import EdgeDetails
from dagsim.core.graphs.edges import Edge

# In the order in which they are said: what the reader must act on comes first.
_SENTENCES = (
    series.SENTENCES
    | data.SENTENCES
    | fit.SENTENCES
    | model.SENTENCES
    | steps.SENTENCES
    | edges.SENTENCES
)
# Faults of the data that make a graph fail its checks.
_SPOILERS = ("repeated-rows", "group-codes", "missing-code", "contradicted-bans")
# A finding goes unsaid beside one that explains it, or that says more.
_GIVES_WAY_TO = {
    "unexplained": ("curves", "hubs", "shared-cause", "seasons", "jumps"),
    "dependent-rows": ("dates",),
    "largest-lag": ("longer-lags", "seasons", "jumps", "shared-cause"),
    "possible-hidden-cause": ("curves", "unexplained", "hubs", *_SPOILERS),
    "conditions": ("shifts",),
}


class Report(NamedTuple):
    warnings: list[str]
    notes: list[str]  # with the verdict last, if the fit was checked
    verdict: str


def report_of(
    findings: Sequence[Finding],
    was_checked: bool,
    details: Mapping[Edge, EdgeDetails],
    has_rows: bool = True,
) -> Report:
    names, order = {finding.name for finding in findings}, list(_SENTENCES)
    is_spoiled = not names.isdisjoint(_SPOILERS) or any(
        x.name == "dependent-rows" and x.figures["is_widespread"] for x in findings
    )
    ordered = sorted(findings, key=lambda finding: order.index(finding.name))
    warnings, notes = [], []
    for finding in ordered:
        gives_way = not names.isdisjoint(_GIVES_WAY_TO.get(finding.name, ()))
        if gives_way or (is_spoiled and "weak-links" in finding.doubts):
            continue
        if finding.gravity != "note":
            warnings.append(_SENTENCES[finding.name](finding))
        elif note := _SENTENCES[finding.name](finding):
            notes.append(note + steps.way_to_skip(finding))
    last_word = verdict(ordered, was_checked, is_spoiled, details, has_rows, len(warnings))
    if was_checked:
        notes.append(last_word)
    return Report(warnings, notes, last_word)

"""The last word on a graph. It follows from the findings, so it contradicts none."""

from collections import Counter
from collections.abc import Mapping, Sequence

from dagsim.analysis.wording.phrases import links_in_words
from dagsim.core.errors import listed, wording
from dagsim.core.findings import GRAVE_VERDICT, Finding
from dagsim.core.graphs.details import EdgeDetails
from dagsim.core.graphs.edges import Edge

_FAILURES = {
    "curves": "the relations there look curved",
    "interactions": "parents there act together",
    "unexplained": "it leaves dependence unexplained",
    "shared-cause": "those series share a hidden cause",
}
_USABLE = 1 / 3  # with a smaller share of its edges sound, little of a graph can be used


def verdict(
    findings: Sequence[Finding],
    was_checked: bool,
    is_explained: bool,
    details: Mapping[Edge, EdgeDetails],
    has_rows: bool = True,
    warnings: int = 1,
) -> str:
    """`is_explained`: a fault of the data is the likely cause of any failed check."""
    # A column that was left out does the rest of the graph no harm.
    faults = [x for x in findings if x.gravity != "note" and x.name != "derived"]
    if not faults:
        if not was_checked:
            return "The fit of this graph was not checked; the learner auto does that."
        rest = ", curves, outliers, repeats, groups and trends" if has_rows else ""
        return f"The graph fits the table, as far as it was checked: for missed links{rest}."
    grave = [finding for finding in faults if finding.gravity == "grave"]
    sound = [edge for edge, own in details.items() if own.sound]
    if grave and len(sound) <= _USABLE * len(details):
        why = _FAILURES.get(grave[0].name, "it fails a check")
        if is_explained:
            why = "it does not fit. The warning gives the likely cause"
        few = f" Only these links are not in doubt: {links_in_words(sound, 6)}." if sound else ""
        near = f", least of all near {listed(grave[0].columns, 4)}" if grave[0].columns else ""
        return f"{GRAVE_VERDICT}{near}: {why}.{few}"
    columns = dict.fromkeys(column for finding in (*grave, *faults) for column in finding.columns)
    where = f" near {listed(columns, 4)}" if all(finding.columns for finding in faults) else ""
    care = f"Take this graph with care{where}, and heed the warning{'s' if warnings > 1 else ''}."
    return f"{_soundness(details)} {care}" if was_checked and details else care


def _soundness(details: Mapping[Edge, EdgeDetails]) -> str:
    doubted = sorted(
        (x for x in details if not details[x].sound), key=lambda x: -details[x].strength
    )
    if not doubted:
        return "What was found puts no link in doubt."
    if len(doubted) == len(details):
        return "What was found puts every link in doubt."
    ends = Counter(node for edge in details for node in edge)
    clear = [node for node, _ in ends.most_common() if not any(node in edge for edge in doubted)]
    among = f", among them all those of {listed(clear, 4)}" if clear else ""
    marks = f" ({wording('--details', 'graph.details')} marks each)" if len(doubted) > 6 else ""
    return (
        f"{len(details) - len(doubted):,} of the {len(details):,} edges are clear of what was "
        f"found{among}. In doubt: {links_in_words(doubted, 6)}{marks}."
    )

"""Warnings on a study that needs another method, or on what the user has said of it."""

from dagsim.analysis.wording import fit
from dagsim.analysis.wording.phrases import counted, with_column
from dagsim.core.errors import flag, listed
from dagsim.core.findings import Finding

_MOST_NAMED = 5


def _censored(finding: Finding) -> str:
    return (
        f"{finding.columns[0]!r} looks like the censoring of {finding.figures['time']!r}: some "
        "rows were not followed to their event, and a regression on such times can get even the "
        "sign wrong. Use survival analysis, such as a Cox model with the report's adjustment"
    )


def _staggered(finding: Finding) -> str:
    unit, time = finding.columns
    return (
        f"staggered starts: the groups of {unit!r} are first treated at "
        f"{finding.figures['starts']} different values of {time!r}. Fixed effects then use treated "
        "rows as controls, which can turn the sign of an effect that changes over time. Use a "
        "difference in differences for staggered starts, such as Callaway and Sant'Anna's"
    )


def _counts(finding: Finding) -> str:
    return (
        f"each row seems to stand for {finding.columns[0]!r} cases, and was counted once. Repeat "
        "each row that often, or fit the report's formula with frequency weights"
    )


def _weights(finding: Finding) -> str:
    return (
        f"{finding.columns[0]!r} looks like survey weights, and the rows were not weighted. For "
        "the effect in the population, fit the report's formula by weighted least squares, as in "
        "R's survey package"
    )


def _repeated(finding: Finding) -> str:
    (name,) = finding.columns
    return (
        f"repeated subjects: the rows fall into {finding.figures['groups']:,} groups of {name!r}, "
        "and the interval takes them all for independent. For clustered errors, give "
        f"{with_column('cluster', name)}"
    )


def _confounding_clusters(finding: Finding) -> str:
    (name,) = finding.columns
    return (
        f"{name!r} was not adjusted for, and within its groups the effect differs. If it comes "
        f"before the cause, give {with_column('condition', name)} too"
    )


def _not_adjusted(finding: Finding) -> str:
    (name,), why = finding.columns, finding.figures["why"]
    if why == "derived":
        return f"{name!r} was not adjusted for, since the graph had left it out"
    if why == "ids":
        text = f"{name!r} was not adjusted for, since most rows have a level of it to themselves"
    else:
        cause = finding.figures["cause"]
        text = f"{name!r} was not adjusted for, since {cause!r} does not vary within its groups"
    if finding.gravity == "note":
        return f"{text}."
    remedy = "merge its levels" if why == "ids" else f"give {with_column('cluster', name)}"
    return f"{text}. Adjust for what sets its groups apart, and {remedy}"


def _own_graph(finding: Finding) -> str:
    sentences = []
    if absent := finding.figures["absent"]:
        sentences.append(f"Taken as unmeasured, for being no column: {listed(absent)}.")
    if unnamed := finding.figures["unnamed"]:
        sentences.append(f"Not in your graph, and so taken for no confounder: {listed(unnamed)}.")
    return " ".join(sentences)


def _tested_graph(finding: Finding) -> str:
    if not (count := finding.figures["tests"]):
        return "Your graph implies no independence that these data can test."
    return f"The data contradict none of the {count:,} independence(s) that your graph implies."


def _contradicted_graph(finding: Finding) -> str:
    failed = finding.figures["failed"]
    cases = [
        f"{x.first!r} and {x.second!r}"
        + (f" given {listed(x.given, 4)}" if x.given else "")
        + f" (correlation {min(x.share, 1) ** 0.5:.2f})"
        for x in failed[:_MOST_NAMED]
    ]
    more = "; and more" if len(failed) > _MOST_NAMED else ""
    return (
        f"the data contradict your graph. Of the {counted(finding.figures['tests'], 'pair')} that "
        f"it makes independent, these are not: {'; '.join(cases)}{more}. It may lack an edge or a "
        "hidden cause there, or a column that is held fixed may be measured with error"
    )


def _open_directions(finding: Finding) -> str:
    return (
        "your graph marks some directions as open, and they were taken as written. Confirm them, "
        f"or give {flag('--knowledge')} in its place, which tries them both ways"
    )


def _not_random(finding: Finding) -> str:
    return (
        f"{finding.figures['cause']!r} does not look randomised: it depends on "
        f"{listed(finding.columns, 4)}. That is harmless if its chances were set by those, which "
        "were adjusted for. Otherwise a hidden cause may be at work too"
    )


SENTENCES = {
    "censored-times": _censored,
    "staggered-starts": _staggered,
    "row-counts": _counts,
    "weights": _weights,
    "repeated-subjects": _repeated,
    "confounding-clusters": _confounding_clusters,
    "not-adjusted": _not_adjusted,
    "own-graph": _own_graph,
    "tested-graph": _tested_graph,
    "contradicted-graph": _contradicted_graph,
    "open-directions": _open_directions,
    "contradicted-bans": fit.SENTENCES["contradicted-bans"],
    "not-random": _not_random,
}
# Those that make the regression the wrong method, and not just an unsure one.
BEYOND_US = {
    "censored-times": "its times look censored",
    "staggered-starts": "the treatment's starts are staggered",
    "row-counts": "its rows seem to stand for counts",
    "weights": "it seems to have survey weights",
}
REASONS = BEYOND_US | {
    "repeated-subjects": "subjects repeat",
    "confounding-clusters": "its clusters may confound it",
    "not-adjusted": "an earlier column could not be adjusted for",
    "contradicted-graph": "the data contradict the graph",
    "open-directions": "the graph has open directions",
    "contradicted-bans": "the data contradict the knowledge",
    "not-random": "the cause does not look randomised",
}

"""Warnings about the fit: what no adjustment could mend, and what to do about it."""

from dagsim.analysis.wording.phrases import links_in_words, with_column
from dagsim.core.errors import flag, listed, wording
from dagsim.core.findings import Finding


def _contradicted_bans(finding: Finding) -> str:
    return (
        "the data contradict your knowledge, which bans a link that they plainly show: "
        f"{links_in_words(finding.figures['pairs'], 6)}. Either one of the two causes the other, "
        "or they have a hidden common cause. The ban was kept, so what lies near it may be wrong"
    )


def _pooled_levels(finding: Finding) -> str:
    name = finding.figures["category"]
    return (
        f"{finding.figures['share']:.0%} of the rows have a level of {name!r} that is too rare to "
        f"count on its own, which can leave false edges among {listed(finding.columns, 4)}. With "
        f"{with_column('condition', name)}, each level counts"
    )


def _hubs(finding: Finding) -> str:
    return (
        f"too few rows for the many parents of {listed(finding.columns, 3)} (up to "
        f"{finding.figures['parents']} found): some are probably missed, and edges nearby may be "
        "wrong"
    )


def _curves(finding: Finding) -> str:
    from dagsim.auto.steps.additive_model import MOST_COLUMNS  # an effect needs no search

    remedy = {
        "linear": f"Curves are fitted unless you give {flag('--linear')} or {flag('--b-min')}",
        "rival": (
            "The model cannot allow for curves and for something unmeasured at once; "
            f"{wording('--no-adjust', 'adjust=False')} gives the graph with the curves"
        ),
        "size": f"The model allows for curves in a table of up to {MOST_COLUMNS} columns",
    }[finding.figures["why"]]
    return (
        f"the relations of {listed(finding.columns, 4)} look curved (curves explain up to "
        f"{finding.figures['share']:.0%} of what the graph leaves), which adds false edges and "
        f"turns true ones. {remedy}"
    )


def _interactions(finding: Finding) -> str:
    return (
        f"the parents of {listed(finding.columns, 4)} act together, while the model adds their "
        f"effects up. That explains up to {max(finding.figures['shares']):.0%} of what it leaves, "
        "and can add weak false edges there. Each weight is only an average"
    )


def _unexplained(finding: Finding) -> str:
    return (
        f"the graph leaves dependence unexplained, most of all in {listed(finding.columns[:3])}. "
        "Measurement error, hidden causes, batches or too few rows do that, and give false edges. "
        f"If the rows come in groups, name their column with {flag('--condition')}"
    )


def _unmended(finding: Finding) -> str:
    what = "the columns seem to be measured with error"
    if finding.figures["step"] == "hidden-causes":
        what = f"a hidden common cause may reach {listed(finding.columns, 5)}"
    return (
        f"{what}, which adds false edges. The graph cannot allow for that beside categories of "
        f"several levels. To mend the rest, name {listed(finding.figures['categories'], 4)} with "
        f"{flag('--condition')}"
    )


def _possible_hidden_cause(finding: Finding) -> str:
    return (
        f"a hidden common cause of {listed(finding.columns, 5)} would explain the table about as "
        "well as the edges among them do. The graph assumes that there is none; if such a cause is "
        "plausible, do not report those edges"
    )


def _rough_probabilities(finding: Finding) -> str:
    return (
        "the probabilities are rough: even after running longer, two independent chains differ by "
        f"{finding.figures['gap']:.2f} on some edge. Report only what holds with another seed too"
    )


def _numerical_failure(finding: Finding) -> str:
    return (
        f"the step {finding.figures['step']!r} was left out, since some columns nearly follow from "
        f"others. Keep one of each such set; {flag('--drop')} leaves a column out"
    )


SENTENCES = {
    "contradicted-bans": _contradicted_bans,
    "pooled-levels": _pooled_levels,
    "curves": _curves,
    "interactions": _interactions,
    "unmended": _unmended,
    "unexplained": _unexplained,
    "hubs": _hubs,
    "possible-hidden-cause": _possible_hidden_cause,
    "numerical-failure": _numerical_failure,
    "rough-probabilities": _rough_probabilities,
}

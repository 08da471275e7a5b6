"""How far to trust single edges and their directions."""

from dagsim.analysis.wording.phrases import links_in_words
from dagsim.core.errors import listed
from dagsim.core.findings import Finding

_MOST_NAMED = 12


def _variances(finding: Finding) -> str:
    likeness, columns = finding.figures["likeness"], finding.columns
    but = f", except for {listed(columns)}" if columns else ""
    if likeness == "few":
        what = f"of {listed(columns, 4)} look alike"
    elif likeness == "equal":
        what = f"look equal{but}"
    else:
        what = f"look alike{but} (the largest is {finding.figures['ratio']:.3g} times the smallest)"
    return (
        f"The noise variances {what}, and directions may rest on that. If the columns' units are "
        "arbitrary, standardise them."
    )


def _open_edges(finding: Finding) -> str:
    edges, total = finding.figures["open"], finding.figures["edges"]
    if len(edges) == 1:
        return "The data cannot tell whether {} causes {}, or the reverse.".format(*edges[0])
    if len(edges) == total:
        return "The data cannot tell the direction of any edge."
    share = f"{len(edges):,} of the {total:,} edges"
    return f"The data cannot tell the direction of {share}: {links_in_words(edges, _MOST_NAMED)}."


def _likely_edges(finding: Finding) -> str:
    chances = ", ".join(f"{a} -> {b} ({chance:.2f})" for a, b, chance in finding.figures["likely"])
    return f"Likely edges that this graph lacks, in either direction: {chances}."


def _resamples(finding: Finding) -> str:
    return (
        f"The probabilities are the shares of {finding.figures['resamples']} resamples of the rows "
        "that give each edge, since an exact sum would cost too much under this model. They are "
        "good to about 0.1."
    )


SENTENCES = {
    "variances": _variances,
    "open-edges": _open_edges,
    "resamples": _resamples,
    "likely-edges": _likely_edges,
}

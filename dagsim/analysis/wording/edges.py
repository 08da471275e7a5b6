"""How far to trust single edges and their directions."""

from dagsim.errors import flag, listed
from dagsim.findings import Finding
from dagsim.graphs.graph import Graph
from dagsim.graphs.probabilities import likely_absent_edges

_MOST_NAMED = 12


def variances(finding: Finding) -> str:
    likeness, columns = finding.figures["likeness"], finding.columns
    if likeness in ("standardised", "one spread"):
        how = "are standardised" if likeness == "standardised" else "all have the same spread"
        return f"The columns {how}, so their scales were not used to direct edges."
    if likeness == "few":
        return (
            "The noise variances mostly look unrelated, as in mixed units. Only those of "
            f"{listed(columns, 4)} look alike, which helped to direct edges there."
        )
    spread = f"the largest is {finding.figures['ratio']:.3g} times the smallest"
    if likeness == "unrelated":
        return (
            f"The noise variances look unrelated, as in mixed units ({spread}), so they were not "
            "used to direct edges."
        )
    but = f", except for {listed(columns)}" if columns else ""
    if likeness == "equal":
        return f"The noise variances look equal{but}, and edge directions rest on that."
    use = "helped" if likeness == "alike" else "helped a little"
    return f"The noise variances look {likeness}{but} ({spread}), which {use} to direct edges."


def on_edges(graph: Graph, basis: str) -> list[str]:
    notes = []
    if graph.open_edges:
        pairs = [f"{a} – {b}" for a, b in graph.open_edges]
        more = "" if len(pairs) <= _MOST_NAMED else f" and {len(pairs) - _MOST_NAMED} more"
        notes.append(
            f"The data leave the direction of {len(pairs)} of the {len(graph.edges)} edges open, "
            f"so do not report it: {', '.join(pairs[:_MOST_NAMED])}{more}."
        )
    ask = flag("--probabilities")
    if basis == "knowledge":
        notes.append(
            f"Since the graph does not fit, only knowledge settles a direction here; "
            f"{ask} weighs each one."
        )
    elif basis == "links":
        notes.append(
            "A direction counts as settled if this graph's links imply it. Any link may be wrong: "
            f"{ask} weighs other graphs too, and says how sure each edge is."
        )
    elif graph.probabilities is None:
        notes.append(f"Any edge may be wrong; {ask} says how sure each one is.")
    elif absent := likely_absent_edges(graph):
        chances = ", ".join(f"{a} -> {b} ({chance:.2f})" for (a, b), chance in absent.items())
        notes.append(f"Likely edges that this graph lacks, in either direction: {chances}.")
    return notes

"""In plain words, how far to trust a graph from `auto`."""

from collections.abc import Sequence

import numpy as np

from dagsim.array_types import Floats
from dagsim.errors import flag, listed
from dagsim.graphs.edges import Node
from dagsim.graphs.graph import Graph
from dagsim.graphs.probabilities import likely_absent_edges
from dagsim.posterior.edge_probabilities import Posterior
from dagsim.regression.factor import Samples
from dagsim.search.variance_prior import Prior

_MOST_NAMED = 12
_MOST_STRAYS = 1 / 3
_FAR_APART = 0.15


def variance_note(
    prior: Prior | None, mse: Floats, given: Samples, dof: int, names: Sequence[Node]
) -> str:
    """`prior` is None where the columns have one spread."""
    if prior is None:
        is_unit = np.allclose(given.variances, 1, atol=0.25)
        how = "are standardised" if is_unit else "all have the same spread"
        return f"The columns {how}, so their scales were not used to direct edges."
    strays = prior.strays(mse, dof)
    if prior.nu and _MOST_STRAYS < strays.mean() < 1:
        few = listed([names[node] for node in np.flatnonzero(~strays).tolist()], 4)
        return (
            "The noise variances mostly look unrelated, as in mixed units. Only those of "
            f"{few} look alike, which helped to direct edges there."
        )
    alike = mse if strays.all() else mse[~strays]
    spread = f"the largest is {alike.max() / alike.min():.3g} times the smallest"
    if prior.nu == 0:
        return (
            f"The noise variances look unrelated, as in mixed units ({spread}), so they were not "
            "used to direct edges."
        )
    odd = [names[node] for node in np.flatnonzero(strays).tolist()]
    but = f", except for {listed(odd)}" if odd else ""
    if prior.nu > dof:
        return f"The noise variances look equal{but}, and edge directions rest on that."
    how, use = ("alike", "helped") if prior.nu > 10 else ("loosely alike", "helped a little")
    return f"The noise variances look {how}{but} ({spread}), which {use} to direct edges."


def doubt_notes(graph: Graph, basis: str) -> list[str]:
    """`basis` says what the open edges rest on, if not on the posterior."""
    notes = []
    if graph.open_edges:
        pairs = [f"{a} – {b}" for a, b in graph.open_edges]
        more = "" if len(pairs) <= _MOST_NAMED else f" and {len(pairs) - _MOST_NAMED} more"
        notes.append(
            f"The data leave the direction of {len(pairs)} of the {len(graph.edges)} edges open, "
            f"so do not report it: {', '.join(pairs[:_MOST_NAMED])}{more}."
        )
    if graph.probabilities is None:
        notes.append(
            basis or f"Any edge may be wrong; {flag('--probabilities')} says how sure each one is."
        )
    elif absent := likely_absent_edges(graph):
        chances = ", ".join(f"{a} -> {b} ({chance:.2f})" for (a, b), chance in absent.items())
        notes.append(f"Likely edges that this graph lacks, in either direction: {chances}.")
    return notes


def chain_notes(posterior: Posterior | None) -> list[str]:
    if not posterior or posterior.disagreement < _FAR_APART:
        return []
    return [
        "The probabilities are rough: even after running longer, two independent chains differ by "
        f"{posterior.disagreement:.2f} on some edge. Report only what holds with another seed too."
    ]

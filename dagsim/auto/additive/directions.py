"""The directions that the additive model settles: by knowledge, a collider or form."""

from dagsim.auto.fit import AdditiveSearch, Fit
from dagsim.auto.form import is_settled_by_form
from dagsim.auto.search.equivalents import parent_sets
from dagsim.core.array_types import Flags
from dagsim.core.graphs.edges import Edge
from dagsim.core.graphs.knowledge import Constraints

_OPEN_COST = 6.0  # −2 log odds of 1 to 20


def settled_edges(fit: Fit, wider: AdditiveSearch, is_misfit: Flags) -> set[Edge]:
    """Around a node that `is_misfit`, the links are too unsure to direct anything."""
    graph, families = fit.graph, parent_sets(fit.graph)
    can_turn = (fit.settings.constraints or Constraints.none(len(families))).can_turn
    settled = {edge for edge in graph.edges if not can_turn[edge]}
    by_links = set(settled)
    for edge in graph.edges:
        if edge in settled:
            continue
        rivals = list(wider.search.reversals(edge))
        if any(change < _OPEN_COST for change, _, _ in rivals):
            continue
        if is_settled_by_form(fit, edge, families):
            settled.add(edge)
        # A rival with no more edges loses by its form alone.
        needs_more = all(
            sum(len(own.parents) - len(families[j]) for j, own in choices.items()) > 0
            for _, _, choices in rivals
        )
        if needs_more and not is_misfit[list(edge)].any():
            by_links.add(edge)
    has = graph.to_matrix() == 1
    is_linked = has | has.T

    def follows(parent: int, child: int) -> bool:
        """From a collider, or else by Meek's first two rules."""
        others = families[child] - {parent}
        return (
            any((j, child) in by_links and not is_linked[j, parent] for j in others)
            or any((j, parent) in settled and not is_linked[j, child] for j in families[parent])
            or any((j, child) in settled and (parent, j) in settled for j in others)
        )

    while more := {edge for edge in by_links - settled if follows(*edge)}:
        settled |= more
    return settled

"""Each edge's weight, form, sign and strength."""

import numpy as np

from dagsim.auto.checks.soundness import sound_edges
from dagsim.auto.fit import Fit
from dagsim.core.array_types import Floats
from dagsim.core.graphs.details import EdgeDetails, Sign
from dagsim.core.graphs.edges import Edge
from dagsim.core.graphs.ends import has_circles
from dagsim.core.graphs.graph import find_cycle

_BOTH_WAYS = 0.2  # a curve is mixed if its smaller movement is this share of its larger one
_BULK = np.linspace(0.02, 0.98, 25)  # a curve's ends are too unsure to count


def weights_of(fit: Fit) -> dict[Edge, float]:
    """The straight lines' slopes in the user's units, wherever a node's parents are all known."""
    graph, is_unordered = fit.graph, fit.table.is_unordered.tolist()
    if find_cycle(graph) or has_circles(graph):  # in a PAG any column may have a hidden parent
        return {}
    unsettled = {j for edge in graph.undirected + graph.bidirected for j in edge}
    slopes = fit.slopes().tolist()
    return {
        (a, b): weight * slopes[a] / slopes[b]
        for (a, b), weight in fit.line_weights().items()
        if not (b in unsettled or is_unordered[a] or is_unordered[b])
    }


def details_of(fit: Fit, was_checked: bool) -> dict[Edge, EdgeDetails]:
    """Of the edges that have a weight, or levels in place of one."""
    details, strengths, weights = {}, fit.strengths(), fit.graph.weights
    for edge in sorted(fit.graph.edges, key=lambda edge: edge[::-1]):
        if edge not in weights:
            if "levels" in fit.parts:
                details[edge] = EdgeDetails("levels", "mixed", strengths[edge])
        elif (curve := fit.curve(edge)) is not None:
            details[edge] = EdgeDetails("curve", _sign_of_curve(curve), strengths[edge])
        else:
            details[edge] = EdgeDetails("line", _sign(weights[edge]), strengths[edge])
    if not was_checked:
        return details
    sound = sound_edges(fit, strengths)
    return {edge: own._replace(sound=edge in sound) for edge, own in details.items()}


def _sign_of_curve(curve: Floats) -> Sign:
    stretches = np.split(curve, (_BULK * len(curve)).astype(int))[1:-1]
    steps = np.diff([stretch.mean() for stretch in stretches if len(stretch)])
    rise, fall = steps.clip(0).sum(), (-steps).clip(0).sum()
    return "mixed" if min(rise, fall) > _BOTH_WAYS * max(rise, fall) else _sign(rise - fall)


def _sign(value: float) -> Sign:
    return "positive" if value >= 0 else "negative"

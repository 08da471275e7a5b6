"""Each edge's weight, form, sign and strength."""

import numpy as np

from dagsim.auto.additive.terms import Terms
from dagsim.auto.checks.soundness import sound_edges
from dagsim.auto.fit import AdditiveSearch, Fit
from dagsim.core.graphs.details import EdgeDetails, Sign
from dagsim.core.graphs.edges import Edge
from dagsim.core.graphs.ends import has_circles
from dagsim.core.graphs.graph import find_cycle
from dagsim.core.regression.least_squares import edge_array, fit_graph

_BOTH_WAYS = 0.2  # a curve is mixed if its smaller movement is this share of its larger one
_BULK = np.linspace(0.02, 0.98, 25)  # a curve's ends are too unsure to count


def weights_of(fit: Fit) -> dict[Edge, float]:
    """The straight lines' slopes in the user's units, wherever a node's parents are all known."""
    graph, is_unordered = fit.graph, fit.table.is_unordered
    if find_cycle(graph) or has_circles(graph):  # in a PAG any column may have a hidden parent
        return {}
    regression = fit.regression
    if fit.recorded:
        regression = fit_graph(fit.recorded.samples.factor.vectors, edge_array(graph))
    weights = dict(zip(graph.edges, regression.weights.tolist(), strict=True))
    for child in {child for parent, child in graph.edges if is_unordered[parent]}:
        if fit.wider:
            weights |= _beside_levels(fit.wider.terms, child, sorted(fit.wider.parents(child)))
        else:  # slopes beside a category's codes would be wrong
            weights = {edge: weight for edge, weight in weights.items() if edge[1] != child}
    unsettled, slopes = (
        {j for edge in graph.undirected + graph.bidirected for j in edge},
        fit.slopes(),
    )
    return {
        (a, b): float(weight * slopes[a] / slopes[b])
        for (a, b), weight in weights.items()
        if not (b in unsettled or is_unordered[a] or is_unordered[b])
    }


def _beside_levels(terms: Terms, child: int, parents: list[int]) -> dict[Edge, float]:
    """With the parents that have levels as dummies."""
    table, sizes = terms.table, {j: int(terms.fewest[j]) for j in parents}
    weights = terms.weights([terms.starts[child]], terms.first(sizes))[0]
    deviations = table.groups.centre(table.cells[:, [*parents, child]]).std(axis=0) + 1e-300
    firsts = weights[np.cumsum([0, *sizes.values()])[:-1]] * deviations[-1] / deviations[:-1]
    return {(j, child): float(weight) for j, weight in zip(parents, firsts, strict=True)}


def details_of(fit: Fit, was_checked: bool) -> dict[Edge, EdgeDetails]:
    """Of the edges that have a weight, or levels in place of one."""
    if fit.wider:
        details = {edge: _wider_details(fit, fit.wider, edge) for edge in fit.graph.edges}
    else:
        details = _linear_details(fit)
    if not was_checked:
        return details
    sound = sound_edges(fit, {edge: own.strength for edge, own in details.items()})
    return {edge: own._replace(sound=edge in sound) for edge, own in details.items()}


def _linear_details(fit: Fit) -> dict[Edge, EdgeDetails]:
    weights = fit.graph.weights
    if not weights:
        return {}
    mse = fit.regression.mse.tolist()
    details = {}
    for edge, rise in zip(fit.graph.edges, fit.regression.rises.tolist(), strict=True):
        if edge in weights:
            details[edge] = EdgeDetails("line", _sign(weights[edge]), rise / (rise + mse[edge[1]]))
    return dict(sorted(details.items(), key=lambda item: item[0][::-1]))


def _wider_details(fit: Fit, wider: AdditiveSearch, edge: Edge) -> EdgeDetails:
    parent, child = edge
    without = fit.family_residuals(child, wider.parents(child) - {parent})
    left = np.square(wider.residuals[child]).sum() / (np.square(without).sum() + 1e-300)
    strength = float(max(1 - left, 0))
    if fit.table.is_unordered[list(edge)].any():
        return EdgeDetails("levels", "mixed", strength)
    if not wider.is_curved(edge):
        return EdgeDetails("line", _sign(fit.graph.weights[edge]), strength)
    order = np.argsort(wider.terms.table.cells[:, parent])
    effect = wider.terms.parts(child, wider.sizes(child))[parent]
    steps = np.diff(
        [
            x.mean()
            for x in np.split(effect[order], (_BULK * len(order)).astype(int))[1:-1]
            if len(x)
        ]
    )
    rise, fall = steps.clip(0).sum(), (-steps).clip(0).sum()
    is_mixed = min(rise, fall) > _BOTH_WAYS * max(rise, fall)
    return EdgeDetails("curve", "mixed" if is_mixed else _sign(rise - fall), strength)


def _sign(value: float) -> Sign:
    return "positive" if value >= 0 else "negative"

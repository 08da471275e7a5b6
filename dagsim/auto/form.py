"""Directions that rest on form alone: on a curve, or on the shape of the noise.

On real tables, form picks the wrong arrow about as often as the right one, however clear its lead.
It is nearly always right where the model holds one way and fails the other way.
"""

from dagsim.auto.additive.score import AdditiveScore
from dagsim.auto.fit import Fit
from dagsim.auto.scores.independence import dependence
from dagsim.auto.scores.local import Parents
from dagsim.core.graphs.edges import Edge

_INDEPENDENT, _DEPENDENT = 3.0, 4.0  # standard normal; chance passes the first once in 700
# Where noise ends sharply, a slope's own error leaves a trace: up to this share of the reverse's.
_TRACE = 0.2


def is_settled_by_form(fit: Fit, edge: Edge, families: list[Parents]) -> bool:
    """Whether the residual is independent of the parents this way round, and not the other."""
    parent, child = edge
    if fit.wider and not all(_has_density(fit, node) for node in edge):
        return False  # its residual could never be independent
    turned = families[parent] | families[child] - {parent} | {child}
    backward = _dependences(fit, parent, turned)[child]
    limit = max(_INDEPENDENT, _TRACE * backward)
    return backward > _DEPENDENT and max(_dependences(fit, child, families[child]).values()) < limit


def _has_density(fit: Fit, node: int) -> bool:
    score = fit.wider and fit.wider.search.score
    return isinstance(score, AdditiveScore) and score.noise(node, frozenset()) is not None


def _dependences(fit: Fit, node: int, parents: Parents) -> dict[int, float]:
    """Of the plain residual on each parent. A fitted spread would hide some."""
    if fit.wider:
        terms, sizes = fit.wider.terms, fit.wider.search.score.sizes(node, parents)
        residuals = terms.residuals(terms.first({node: 1}), terms.first(sizes))
        columns = terms.table.cells.T
    else:
        residuals, columns = fit.family_residuals(node, parents), fit.statistic.scores
    return {j: dependence(residuals[0], columns[j]) for j in parents}

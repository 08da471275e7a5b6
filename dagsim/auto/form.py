"""Directions that rest on form alone: on a curve, or on the shape of the noise.

On real tables, form picks the wrong arrow about as often as the right one, however clear its lead.
It is nearly always right where the model holds one way and fails the other way.
"""

from dagsim.auto.fit import Fit
from dagsim.auto.scores.independence import dependence
from dagsim.auto.scores.local import Parents
from dagsim.core.graphs.edges import Edge

_INDEPENDENT, _DEPENDENT = 3.0, 4.0  # standard normal; chance passes the first once in 700
# Where noise ends sharply, a slope's own error leaves a trace: up to this share of the reverse's.
_TRACE = 0.2


def is_settled_by_form(fit: Fit, edge: Edge) -> bool:
    """Whether the residual is independent of the parents this way round, and not the other."""
    if not all(map(fit.has_density, edge)):
        return False  # its residual could never be independent
    parent, child = edge
    turned = fit.families[parent] | fit.families[child] - {parent} | {child}
    backward = _dependences(fit, parent, turned)[child]
    if backward <= _DEPENDENT:
        return False
    forward = max(_dependences(fit, child, fit.families[child]).values())
    return forward < max(_INDEPENDENT, _TRACE * backward)


def _dependences(fit: Fit, node: int, parents: Parents) -> dict[int, float]:
    """Of the plain residual on each parent. A fitted spread would hide some."""
    residuals = fit.plain_residuals(node, parents)
    return {j: dependence(residuals, fit.scores[j]) for j in parents}

"""How strong a hidden cause must be to explain an estimate away (Cinelli and Hazlett 2020)."""

from math import sqrt

import numpy as np
from scipy.special import stdtrit

from dagsim.analysis.effects.adjusted import Adjusted
from dagsim.analysis.effects.adjusting import stacked
from dagsim.analysis.effects.effect import LEVEL, Bound, Sensitivity
from dagsim.core.array_types import Floats

_RIDGE = 1e-9  # adjusting columns may repeat each other


def robustness_value(t: float, dof: float, least_t: float = 0.0) -> float:
    """The share of both the cause's and the outcome's residual variance that leaves `least_t`."""
    partial, critical = abs(t) / sqrt(dof), least_t / sqrt(max(dof - 1, 1))
    gap = max(partial - critical, 0)
    if gap and partial * critical > 1:  # the worst hidden cause is then weaker on the outcome
        return (partial**2 - critical**2) / (1 + partial**2)
    return 2 * gap / (gap + sqrt(gap**2 + 4))


def sensitivity_from(t: float, dof: float, error_ratio: float = 1.0) -> Sensitivity:
    """`error_ratio` is the interval's reach over that of the plain regression's."""
    least_t = float(stdtrit(max(dof - 1, 1), (1 + LEVEL) / 2)) * error_ratio
    return Sensitivity(robustness_value(t, dof), robustness_value(t, dof, least_t))


def sensitivity_of(adjusted: Adjusted) -> Sensitivity:
    """Of the first estimate, beside the strongest of the adjusting columns."""
    regression, contrast = adjusted.comparisons.regression, adjusted.comparisons.first
    estimate, t = adjusted.estimates[0], regression.plain_t(contrast)
    plain_reach = float(stdtrit(regression.dof, (1 + LEVEL) / 2)) * abs(estimate.value / (t or 1))
    reach = estimate.value - estimate.low if t > 0 else estimate.high - estimate.value
    found = sensitivity_from(t, regression.dof, reach / (plain_reach or 1))
    if estimate.low <= 0 <= estimate.high:
        found = found._replace(to_interval=0.0)
    if not adjusted.blocks:
        return found
    design, m = adjusted.design, len(adjusted.rows)
    cause = contrast @ regression.cause
    terms = np.vstack([stacked(adjusted.blocks, m), cause, adjusted.outcome])
    terms = design.left_of(terms - terms.mean(axis=1, keepdims=True), design.basis(terms[:0]))
    terms /= terms.std(axis=1, keepdims=True) + 1e-300
    products, sizes = terms @ terms.T / m, [*map(len, adjusted.blocks.values())]
    of_cause = _partial_shares(products[:-1, :-1], sizes)
    of_outcome = _partial_shares(products, sizes)
    best = int(np.argmax(of_outcome * of_cause / (1 - of_cause)))
    column = adjusted.question.table.names[list(adjusted.blocks)[best]]
    return found._replace(
        strongest=column, of_cause=float(of_cause[best]), of_outcome=float(of_outcome[best])
    )


def bound_of(adjusted: Adjusted, found: Sensitivity) -> Bound | None:
    """For a hidden cause as strong as the strongest column, as in sensemakr's `ovb_bounds`.

    That column's own shares would mislead, since the hidden cause is a part of what they share.
    """
    if found.of_cause is None or found.of_outcome is None:
        return None
    value, regression = adjusted.estimates[0].value, adjusted.comparisons.regression
    if (of_cause := found.of_cause / (1 - found.of_cause)) >= 1:
        return Bound(1.0, 1.0, None)
    of_outcome = (1 + of_cause) / (1 - of_cause) * found.of_outcome / (1 - found.of_outcome)
    of_outcome = min(of_outcome, 1)
    error = regression.noise * np.linalg.norm(regression.weights_of(adjusted.comparisons.first))
    bias = error * sqrt(regression.dof * of_outcome * of_cause / (1 - of_cause))
    return Bound(of_cause, of_outcome, float(value - np.sign(value) * bias))


def _partial_shares(products: Floats, sizes: list[int]) -> Floats:
    """What each leading block explains of what all the other terms leave of the last."""
    precision, shares = np.linalg.inv(products + _RIDGE * np.eye(len(products))), []
    for end, size in zip(np.cumsum(sizes), sizes, strict=True):
        own = slice(end - size, end)
        shares.append(precision[-1, own] @ np.linalg.solve(precision[own, own], precision[own, -1]))
    return np.asarray((np.array(shares) / precision[-1, -1]).clip(0, 1 - _RIDGE))

"""How strong a hidden cause must be to explain an estimate away (Cinelli and Hazlett 2020)."""

from math import sqrt

import numpy as np
from scipy.special import stdtrit

from dagsim.analysis.effects.adjusted import Adjusted
from dagsim.analysis.effects.adjusting import stacked
from dagsim.analysis.effects.effect import LEVEL, Sensitivity
from dagsim.core.array_types import Floats

_RIDGE = 1e-9  # adjusting columns may repeat each other


def robustness_value(t: float, dof: float, least_t: float = 0.0) -> float:
    """The share of both the cause's and the outcome's residual variance that leaves `least_t`."""
    partial, critical = abs(t) / sqrt(dof), least_t / sqrt(max(dof - 1, 1))
    gap = max(partial - critical, 0)
    if critical and partial > 1 / critical:  # the worst hidden cause is then weaker on the outcome
        return (partial**2 - critical**2) / (1 + partial**2)
    return 2 / (1 + sqrt(1 + 4 / gap**2)) if gap else 0.0


def sensitivity_from(t: float, dof: float, error_ratio: float = 1.0) -> Sensitivity:
    """`error_ratio` is the interval's reach over that of the plain regression's."""
    least_t = float(stdtrit(max(dof - 1, 1), (1 + LEVEL) / 2)) * error_ratio
    return Sensitivity(robustness_value(t, dof), robustness_value(t, dof, least_t))


def sensitivity_of(adjusted: Adjusted) -> Sensitivity:
    """Of the first estimate, beside the strongest of the adjusting columns."""
    regression, contrasts = adjusted.comparisons
    estimate = adjusted.estimates[0]
    t = regression.plain_t(contrast := next(iter(contrasts.values())))
    plain_reach = float(stdtrit(regression.dof, (1 + LEVEL) / 2)) * abs(estimate.value / (t or 1))
    found = sensitivity_from(
        t, regression.dof, (estimate.high - estimate.value) / (plain_reach or 1)
    )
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


def _partial_shares(products: Floats, sizes: list[int]) -> Floats:
    """What each leading block explains of what all the other terms leave of the last."""
    precision, shares = np.linalg.inv(products + _RIDGE * np.eye(len(products))), []
    for end, size in zip(np.cumsum(sizes), sizes, strict=True):
        own = slice(end - size, end)
        shares.append(precision[-1, own] @ np.linalg.solve(precision[own, own], precision[own, -1]))
    return np.asarray((np.array(shares) / precision[-1, -1]).clip(0, 1 - _RIDGE))

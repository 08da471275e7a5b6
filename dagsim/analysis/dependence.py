"""Refuse a column that follows from others, exactly or up to rounding."""

from collections.abc import Sequence

import numpy as np

from dagsim.analysis.wording.data import dummies_advice
from dagsim.array_types import Floats, Ints
from dagsim.checks.group_codes import are_dummies
from dagsim.errors import InputError, flag, listed
from dagsim.graphs.edges import Node
from dagsim.regression.factor import Samples
from dagsim.regression.prefix import place_by_conditional_variance

_EPSILON = float(np.finfo(float).eps)
_SPARE_ROWS = 8  # with fewer degrees of freedom left, any column looks derived
_CLOSE = 0.01  # the unexplained share of a variance, under which rounding is considered


def check_independence(samples: Samples, names: Sequence[Node], cells: Floats | None) -> None:
    """`cells` are some rows as they were given, which show to how many digits they are printed."""
    found = _exactly_derived(samples) or (
        cells is not None and _derived_but_rounded(samples, cells)
    )
    if not found:
        return
    column, sources = found
    if cells is not None and are_dummies(cells[:, group := sorted([column, *sources])]):
        raise InputError(dummies_advice([names[j] for j in group]))
    raise InputError(
        f"column {names[column]!r} is a linear function of "
        f"{listed(names[j] for j in sorted(sources))}, so it has no noise of its own: the columns "
        f"are linearly dependent. Leave one of them out with {flag('--drop')}"
    )


def _exactly_derived(samples: Samples) -> tuple[int, Ints] | None:
    """A small share of unexplained variance is not enough: far down a chain it is 1e-24.

    But there the residual is as large as every other node's, and a derived column's is next to
    nothing.
    """
    if samples.factor.gram_error < 1e-8:  # no column is within 1e-3 of the others' span
        return None
    prefix = place_by_conditional_variance(samples.factor.vectors)
    usable = samples.n if samples.dof >= samples.n + _SPARE_ROWS else samples.dof // 2
    order = prefix.order[:usable]
    residuals, sizes = np.sqrt(prefix.mse[order]), np.sqrt(samples.variances[order])
    for position in np.flatnonzero(residuals < 1e-3 * sizes):
        residual = residuals[position]
        shares = np.abs(prefix.coefficients[order[position], :position]) * sizes[:position]
        sources = np.flatnonzero(shares > 30 * max(residual, _EPSILON * sizes[position]))
        if len(sources) and residual < 1e-2 * np.median(residuals[sources]):
            return int(order[position]), order[sources]
    if usable < samples.n:
        deviations = np.sqrt(samples.variances)
        correlations = np.abs(samples.factor.gram) / deviations / deviations[:, None]
        for a, b in np.argwhere(np.triu(correlations, k=1) > 1 - 1e-10):
            if max(deviations[a], deviations[b]) < 1e4 * deviations.min():
                return int(b), np.array([a])
    return None


def _derived_but_rounded(samples: Samples, cells: Floats) -> tuple[int, Ints] | None:
    """One whose residual on all the others is no larger than their rounding makes it."""
    spare = samples.dof - samples.n
    if (
        spare < _SPARE_ROWS
        or samples.factor.gram_error == np.inf
        or not (steps := _steps(cells)).any()
    ):
        return None
    deviations = np.sqrt(samples.variances)
    precision = np.linalg.inv(samples.factor.gram / deviations / deviations[:, None])
    weights = precision / precision.diagonal()
    unexplained = samples.dof / spare / precision.diagonal()
    # A column of a few values, such as a count or a flag, is not rounded.
    rounding = np.where(steps < deviations / 2, np.square(steps / deviations) / 12, 0) @ np.square(
        weights
    )
    for j in np.flatnonzero(unexplained < np.minimum(_CLOSE, (1.2 + 3 / spare**0.5) * rounding))[
        ::-1
    ]:
        sources = np.flatnonzero(np.abs(weights[:, j]) > 3 * np.sqrt(unexplained[j]))
        if len(sources := sources[sources != j]):
            return int(j), sources
    return None


def _steps(cells: Floats) -> Floats:
    """Each column's last printed place, such as 0.1; 0 if it has over six decimals."""
    head, steps = np.nan_to_num(cells[:100]), np.zeros(cells.shape[1])
    for places in range(6, -1, -1):
        scaled = head * 10.0**places
        if not (is_whole := (np.abs(scaled - scaled.round()) < 1e-4).all(axis=0)).any():
            break
        steps[is_whole] = 10.0**-places
    return steps

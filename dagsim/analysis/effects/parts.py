"""Effects that one number does not describe: curved, different by group, or from a few rows."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np
from scipy.special import chdtrc

from dagsim.analysis.effects.adjusted import Adjusted, plain_contrasts
from dagsim.analysis.effects.effect import Curve, Estimate
from dagsim.core.array_types import Ints
from dagsim.core.errors import InputError
from dagsim.core.findings import Finding, Gravity
from dagsim.core.tables.kinds import FEW_VALUES, Kind

_BULK = np.array([0.02, 0.98])  # of the rows; a curve's ends are too unsure to show
_GROUP_LEVEL, _MOST_GROUPS = 0.005, 8  # for all the groupings together
# Under Gaussian noise a fifth of the rows carry so much of a slope's variance, and never under 3%.
_MOST_OF_VARIANCE, _FEW_ROWS = 0.8, 0.03
_POINTS = 60


def curved(adjusted: Adjusted) -> Iterator[Finding]:
    if (curve := adjusted.curve) is None:
        return
    # The inner ends go by the distinct values, so that a heap, as of dry days, takes no stretch.
    inner = np.quantile(np.unique(adjusted.cause), [1 / 3, 2 / 3], method="nearest")
    outer = np.quantile(adjusted.cause, _BULK, method="nearest")
    question, ends = adjusted.question, np.unique([*inner, *outer])
    parts = [
        curve.regression.estimate(step / (b - a), f"for each unit from {a:.3g} to {b:.3g}")
        for step, (a, b) in zip(np.diff(curve.at(ends), axis=0), pairwise(ends), strict=True)
    ]
    gravity: Gravity = "note" if question.contrast else "warning"  # a contrast follows the curve
    yield Finding(
        "curved-effect", question.names[:1], {"parts": parts, "test": curve.test}, gravity
    )


def curve_of(adjusted: Adjusted) -> Curve | None:
    """The outcome's change from the cause's median."""
    if (curve := adjusted.curve) is None:
        return None
    low, high = np.quantile(adjusted.cause, _BULK).tolist()
    median = float(np.median(adjusted.cause))
    points = np.unique(adjusted.cause)
    if len(points) > FEW_VALUES:
        points = np.linspace(low, high, _POINTS)
    terms = curve.at(np.append(points, median))
    estimates = [curve.regression.estimate(x) for x in terms[:-1] - terms[-1]]
    values, lows, highs = np.array([(x.value, x.low, x.high) for x in estimates]).T
    return Curve(median, points, values, lows, highs)


def by_group(adjusted: Adjusted) -> Iterator[Finding]:
    """For the grouping that changes the effect most clearly."""
    # Groups that lie on different stretches of one curve do not differ in their response.
    regression = adjusted.curve.regression if adjusted.curve else adjusted.straight
    lines, groupings = adjusted.straight.cause, list(_groupings(adjusted))
    tests = [
        regression.test_of(np.vstack([lines * (codes == k) for k in range(1, len(labels))]))
        for _, codes, labels in groupings
    ]
    p_values = [chdtrc(freedom, chi_square) if freedom else 1.0 for chi_square, freedom in tests]
    if not tests or min(p_values) * len(tests) > _GROUP_LEVEL:
        return
    clearest = int(np.argmin(p_values))
    name, codes, labels = groupings[clearest]
    test = tests[clearest]
    parts = []
    for k, label in enumerate(labels):
        parts += _estimates_in(adjusted, np.flatnonzero(codes == k), f"where {name} is {label}")
    yield Finding("effect-by-group", (name,), {"parts": parts, "test": test}, "warning")


def varying(adjusted: Adjusted) -> Iterator[Finding]:
    """With the mean effect in the lowest and the highest third of the clearest amount."""
    if not (modifiers := adjusted.modifiers):
        return
    parts, (name, values, _, levels) = [], modifiers[0]
    low, high = np.quantile(values, [1 / 3, 2 / 3], method="nearest")
    thirds = {f"{low:.3g} or less": values <= low, f"{high:.3g} or more": values >= high}
    for label, is_in in () if levels else thirds.items():
        parts += _estimates_in(adjusted, np.flatnonzero(is_in), f"where {name} is {label}")
    figures = {"parts": parts, "is_mean": bool(adjusted.comparisons.modifiers)}
    count = len(adjusted.estimates)
    has_both_signs = any(
        a.high < 0 < b.low or b.high < 0 < a.low
        for a, b in zip(parts[:count], parts[count:], strict=False)
    )
    gravity: Gravity = "warning" if has_both_signs or not figures["is_mean"] else "note"
    yield Finding("effect-varies", tuple(x.name for x in modifiers), figures, gravity)


def _estimates_in(adjusted: Adjusted, rows: Ints, suffix: str) -> list[Estimate]:
    """From a fit to those rows alone, with `suffix` after each label."""
    try:
        own = Adjusted.of(adjusted.question.part(rows), adjusted.used)
        return [x._replace(label=f"{x.label} {suffix}".strip()) for x in own.estimates]
    except InputError:  # the cause may not vary in those rows
        return []


def _groupings(adjusted: Adjusted) -> Iterator[tuple[object, Ints, list[str]]]:
    table = adjusted.question.table
    for j in (j for j in adjusted.blocks if table.kinds[j] is Kind.CATEGORY):
        levels, codes = np.unique(table.cells[:, j], return_inverse=True)
        if 1 < len(levels) <= _MOST_GROUPS:
            yield table.names[j], codes, [table.label(j, level) for level in levels]
    for k, name in enumerate(table.conditions.names if table.conditions else ()):
        assert table.conditions
        if 1 < len(labels := table.conditions.labels[k]) <= _MOST_GROUPS:
            yield name, table.conditions.codes[:, k], labels


def few_rows(adjusted: Adjusted) -> Iterator[Finding]:
    if adjusted.question.clusters is not None:
        return  # few clusters have their own check
    contrast = next(iter(plain_contrasts(adjusted.question).values()))
    squares = np.square(adjusted.straight.influences(contrast))
    order = np.argsort(-squares, kind="stable")
    count = 1 + int(np.searchsorted(np.cumsum(squares[order]), _MOST_OF_VARIANCE * squares.sum()))
    if count > _FEW_ROWS * len(squares) or not squares.any():
        return
    parts = []
    with suppress(InputError):
        rest = Adjusted.of(adjusted.question.part(np.sort(order[count:])), adjusted.used)
        parts = [rest.estimates[0]._replace(label=f"without the {count} rows that weigh most")]
    figures = {"rows": count, "first": adjusted.question.table.place(int(order[0])), "parts": parts}
    yield Finding("few-rows", (), figures, "warning")

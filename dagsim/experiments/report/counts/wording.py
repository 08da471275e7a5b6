"""Counts and their intervals as text. A bound never looks like a point."""

from collections.abc import Callable
from math import inf, isnan
from typing import Any


def samples_text(m: float) -> str:
    return f"{float(f'{m:.3g}'):,.0f}"


def ends_text(low: float, high: float, show: Callable[[float], str], floor: float = 0) -> str:
    """`floor` is the lower end of an interval that has none."""
    if low <= floor:
        return "no interval" if high == inf else f"{show(high)} or less"
    return f"{show(low)} or more" if high == inf else f"{show(low)} to {show(high)}"


def bound_text(row: Any) -> str:
    return f"under {row.under:,.0f}" if isnan(row.over) else f"over {row.over:,.0f}"


def count_text(row: Any) -> str:
    """Of a row of `Counts.table`, as `itertuples` gives it."""
    ends = ends_text(row.low, row.high, samples_text)
    if not isnan(row.needed):
        return f"{samples_text(row.needed)} ({ends})"
    is_sure = row.low >= row.over or row.high <= row.under
    return bound_text(row) if is_sure else f"{bound_text(row)}? ({ends})"


def exponent_text(exponent: float, low: float, high: float) -> str:
    def show(value: float) -> str:
        return f"{round(value, 2) + 0.0:.2f}"

    return "–" if isnan(exponent) else f"{show(exponent)} ({ends_text(low, high, show, -inf)})"

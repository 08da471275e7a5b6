"""Rows that are copies of others."""

from collections.abc import Iterator

import numpy as np

from dagsim.adjust.fit import Fit
from dagsim.array_types import Floats
from dagsim.findings import Finding
from dagsim.tables.quantiles import standardised

_MOST_ROWS = 20_000


def check(fit: Fit) -> Iterator[Finding]:
    table, cells = fit.given, fit.given.cells
    whole = np.arange(len(cells))
    if table.has_holes:
        whole = np.flatnonzero(~np.isnan(cells).any(axis=1))
        cells = cells[whole]
    if repeats := _repeated_rows(cells):
        first = table.place(int(whole[repeats[1]]))
        figures = {"repeats": repeats[0], "rows": len(table.cells), "first": first}
        yield Finding("repeated-rows", (), figures, "warning")


def _repeated_rows(values: Floats) -> tuple[int, int] | None:
    """Their number and the first, if there are more than rounding would give by chance."""
    if len(values) < 4:
        return None
    bits, digests = values.view(np.uint64), np.zeros(len(values), np.uint64)
    for column in bits.T[:: max(1, bits.shape[1] // 4)]:  # a few columns clear most tables
        digests = digests * np.uint64(0x9E3779B97F4A7C15) + column
    if np.diff(np.sort(digests)).all():
        return None
    import pandas as pd

    is_repeat = pd.DataFrame(values).duplicated().to_numpy()
    if not (count := int(is_repeat.sum())) or count > len(values) - 3:
        return None
    distinct = values[~is_repeat][:_MOST_ROWS]
    # The chance that two rows agree: that in each column, raised by the columns' correlation.
    shares = [np.square(np.unique(c, return_counts=True)[1] / len(c)).sum() for c in distinct.T]
    scores = standardised(distinct)
    spread = np.linalg.eigvalsh(scores.T @ scores / len(scores))[-len(scores) + 1 :].clip(1e-4)
    expected = (
        np.exp(min(0, np.log(shares).sum() - np.log(spread).sum() / 2)) * len(values) ** 2 / 2
    )
    # With all values distinct a share is 1/rows, which says only that the true one is less.
    expected *= np.prod([1 - 1 / (share * len(distinct)) for share in shares]).clip(0)
    return (
        (count, int(is_repeat.argmax()))
        if count > 2 * expected + 30 * min(expected, 0.15)
        else None
    )

"""Subjects with so few rows that taking off their means biases the lags (Nickell 1981)."""

from collections.abc import Iterator

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.core.findings import Finding

_FEWEST_ROWS = 10
# The bias of a correlation is about one over a subject's rows. Past this χ² it starts to add edges.
_HARMLESS = 6.0


def check(fit: Fit) -> Iterator[Finding]:
    assert fit.table.timeline
    subjects = fit.table.timeline.subjects
    if not fit.table.conditions or (count := len(np.unique(subjects))) == 1:
        return
    length = len(subjects) / count
    if length < _FEWEST_ROWS or len(subjects) / length**2 > _HARMLESS:
        # Series with a memory have up to twice that bias.
        shares = [(2 / length) ** 2] * len(nodes := np.flatnonzero(~fit.table.is_exogenous))
        figures = {"rows": length, "subjects": count, "shares": shares}
        yield Finding("short-series", fit.table.named(nodes), figures, "warning", ("weak-links",))

"""A lasting jump in a series' level. Series that jump together seem to drive each other."""

from collections.abc import Iterator
from math import log

import numpy as np

from dagsim.auto.checks.in_time import leftover_of
from dagsim.auto.fit import Fit
from dagsim.core.array_types import Floats, Ints
from dagsim.core.findings import Finding

_CLEAR = 28.5  # high, since a long memory passes for a jump more easily than noise does
_LEAST_SHARE = 0.02  # of a residual's variance
_SHORTEST = 0.05  # of the rows, before a jump or after it


def check(fit: Fit) -> Iterator[Finding]:
    assert fit.table.timeline
    if fit.found("seasons"):
        return
    nodes, rows, scores, residuals = leftover_of(fit)
    order = np.argsort(fit.table.timeline.steps[rows], kind="stable")
    ends = np.flatnonzero(np.diff(fit.table.timeline.steps[rows][order]))
    ends = ends[np.abs(ends / len(rows) - 0.5) < 0.5 - _SHORTEST]
    limit = max(_CLEAR + 2 * log(max(len(nodes), 1)), _LEAST_SHARE * len(rows))
    found = {}
    for node, own in zip(nodes, residuals[:, order], strict=True):
        evidence = _evidence(own, scores[sorted(fit.families[node])][:, order], ends)
        if evidence.max(initial=0) > limit:
            found[node] = evidence.max(), rows[order[ends[evidence.argmax()] + 1]]
    if worst := sorted(found, key=found.__getitem__, reverse=True):
        figures = {"place": fit.table.place(found[worst[0]][1])}
        yield Finding("jumps", fit.table.named(worst), figures, "warning")


def _evidence(residuals: Floats, parents: Floats, ends: Ints) -> Floats:
    """The χ² of a jump after each of these rows, of which the parents may already hold most."""
    held = np.square(np.linalg.qr(parents.T)[0].cumsum(axis=0)[ends]).sum(axis=1)
    size = (ends + 1) * (1 - (ends + 1) / len(residuals))
    return np.asarray(np.square(residuals.cumsum()[ends]) / (size - held).clip(0.5))

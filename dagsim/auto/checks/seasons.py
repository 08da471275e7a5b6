"""A cycle that the graph does not explain. Series that share one seem to drive each other."""

from collections.abc import Iterator
from math import log

import numpy as np

from dagsim.auto.checks.in_time import leftover_of
from dagsim.auto.fit import Fit
from dagsim.core.array_types import Floats, Ints
from dagsim.core.findings import Finding
from dagsim.core.tables.kinds import Kind

_FEWEST_CYCLES = 2  # fewer look like a trend, or like a walk
_LEVEL = 5e-4  # for the whole table
_LEAST_SHARE = 0.02  # of a residual's variance
_MOST_STEPS = 100_000
_FINENESS = 4  # frequencies tried for each that the length of the series tells apart


def check(fit: Fit) -> Iterator[Finding]:
    assert fit.table.timeline
    nodes, rows, scores, residuals = leftover_of(fit)
    steps = fit.table.timeline.steps[rows]
    steps = (steps - steps.min()).round()
    is_early = steps < _MOST_STEPS
    steps = steps[is_early].astype(int)
    span = int(steps.max()) + 1
    frequencies = np.fft.rfftfreq(_FINENESS * span)
    is_tried = frequencies * span >= _FEWEST_CYCLES
    limit = max(2 * log(max(len(nodes), 1) * span / _LEVEL), _LEAST_SHARE * len(steps))
    found = {}
    for node, own in zip(nodes, residuals[:, is_early], strict=True):
        parents = scores[sorted(fit.families[node])][:, is_early]
        evidence = _evidence(own, parents, steps) * is_tried
        if evidence.max() > limit:
            found[node] = evidence.max(), 1 / frequencies[evidence.argmax()]
    if worst := sorted(found, key=found.__getitem__, reverse=True):
        table = fit.table
        is_clock = table.is_exogenous & ~table.is_added & ~table.is_of_kind(Kind.CATEGORY)
        period = float(found[worst[0]][1])
        # A curve through the hours of the day may miss a sharp peak, which levels would not.
        cycles = {
            table.names[j]: len(table.levels(j)) / period for j in np.flatnonzero(is_clock).tolist()
        }
        clocks = [name for name, x in cycles.items() if abs(x - round(x)) < 0.02 < x]
        figures = {"period": period, "clocks": clocks}
        yield Finding("seasons", fit.table.named(worst), figures, "warning")


def _evidence(residuals: Floats, parents: Floats, steps: Ints) -> Floats:
    """[frequency]: the χ² of a sine and a cosine, of which the parents may already hold most."""
    size = _FINENESS * (int(steps.max()) + 1)

    def power(values: Floats) -> Floats:
        return np.asarray(np.abs(np.fft.rfft(np.bincount(steps, values), size)) ** 2)

    held = sum(map(power, np.linalg.qr(parents.T)[0].T), np.zeros(size // 2 + 1))
    evidence = 2 * power(residuals) / (len(steps) - held).clip(1)
    evidence[-_FINENESS:] /= 2  # a cycle of two steps has no sine
    return np.asarray(evidence)

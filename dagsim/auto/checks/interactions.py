"""Parents that act together, where the model adds up the effects of each."""

from collections.abc import Iterator

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.core.findings import Doubt, Finding, Gravity

_LEAST_SHARE, _LARGE_SHARE = 0.03, 0.15  # of a node's residual variance; less adds no false edge
_DOUBTS: tuple[Doubt, ...] = ("weak-links", "evidence")


def check(fit: Fit) -> Iterator[Finding]:
    shares = fit.interactions()
    if nodes := sorted(np.flatnonzero(shares > _LEAST_SHARE).tolist(), key=lambda j: -shares[j]):
        gravity: Gravity = "grave" if shares.max() > _LARGE_SHARE else "warning"
        figures = {"shares": shares[nodes].tolist()}
        yield Finding("interactions", fit.table.named(nodes), figures, gravity, _DOUBTS)

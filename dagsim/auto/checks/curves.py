"""Nonlinearity that a graph leaves, where curves were not allowed or lost to a rival."""

from collections.abc import Iterator

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.auto.nonlinearity import nonlinearity_of
from dagsim.auto.steps.additive_model import MOST_COLUMNS
from dagsim.core.findings import Doubt, Finding

_LEAST_SHARE = 0.03  # of a node's residual variance
_LARGE_SHARE = 0.15  # unmarked batches, which pass for a hidden cause, bend a relation by less
_DOUBTS: tuple[Doubt, ...] = ("weak-links", "evidence")


def check(fit: Fit) -> Iterator[Finding]:
    is_rival = bool(fit.found("hidden-causes", "measurement-error"))
    was_free = fit.settings.allows_curves and len(fit.table.names) <= MOST_COLUMNS
    if "curves" in fit.parts or (was_free and not is_rival):
        return
    # The columns' units may have chosen this DAG from its class, and a reversed edge can bend.
    plain = fit.plain or fit
    shaped = plain.directed_by_noise()
    shares = nonlinearity_of(shaped).shares
    if any(x.figures["is_uneven"] for x in shaped.found("noise-shape")):  # a curve, turned round
        shares = np.maximum(shares, nonlinearity_of(plain).shares)
    is_curved = shares > (_LARGE_SHARE if is_rival else _LEAST_SHARE)
    if curved := sorted(np.flatnonzero(is_curved).tolist(), key=lambda j: -shares[j]):
        figures = {"share": float(shares.max()), "shares": shares[curved].tolist()}
        why = "linear" if not fit.settings.allows_curves else "rival" if was_free else "size"
        yield Finding("curves", fit.table.named(curved), {**figures, "why": why}, "grave", _DOUBTS)

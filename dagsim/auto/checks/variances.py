"""How alike the noise variances are, and so whether they helped to direct edges."""

from collections.abc import Iterator

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.auto.search.variance_prior import likeliest
from dagsim.core.findings import Finding

_MOST_STRAYS = 1 / 3  # with more exceptions, it is the alike columns that are named


def check(fit: Fit) -> Iterator[Finding]:
    """Unrelated variances are the usual case, and no finding."""
    samples, mse, prior = fit.statistic.samples, fit.regression.mse, likeliest(fit.priors)
    if fit.settings.sigma or not prior.nu or fit.misfits:
        return
    can_turn = fit.known.can_turn
    if not any(can_turn[edge] for edge in fit.graph.edges):
        return
    strays = prior.strays(mse, samples.dof)
    if _MOST_STRAYS < strays.mean() < 1:
        yield Finding("variances", fit.table.named(np.flatnonzero(~strays)), {"likeness": "few"})
        return
    alike = mse if strays.all() else mse[~strays]
    figures = {
        "likeness": "equal" if prior.nu > samples.dof else "alike",
        "ratio": float(alike.max() / alike.min()),
    }
    yield Finding("variances", fit.table.named(np.flatnonzero(strays)), figures)

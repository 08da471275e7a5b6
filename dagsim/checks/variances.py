"""How alike the noise variances are, and so whether they helped to direct edges."""

from collections.abc import Iterator

import numpy as np

from dagsim.adjust.fit import Fit
from dagsim.findings import Finding
from dagsim.search.variance_prior import has_scale, likeliest

_MOST_STRAYS = 1 / 3  # with more exceptions, it is the alike columns that are named
_CLOSE_NU = 10  # past this ν, two variances in three are within a factor of 1.6 of the centre


def check(fit: Fit) -> Iterator[Finding]:
    samples, mse = fit.statistic.samples, fit.mse
    if fit.settings.sigma or not fit.graph.edges:
        return
    if not has_scale(samples, mse):
        given = np.nanvar(fit.given.cells, axis=0) if fit.given.has_rows else samples.variances
        is_unit = np.allclose(given, 1, atol=0.25)
        yield Finding(
            "variances", figures={"likeness": "standardised" if is_unit else "one spread"}
        )
        return
    prior = likeliest(fit.priors)
    strays = prior.strays(mse, samples.dof)
    if prior.nu and _MOST_STRAYS < strays.mean() < 1:
        yield Finding("variances", fit.table.named(np.flatnonzero(~strays)), {"likeness": "few"})
        return
    if prior.nu > samples.dof:
        likeness = "equal"
    elif prior.nu:
        likeness = "alike" if prior.nu > _CLOSE_NU else "loosely alike"
    else:
        likeness = "unrelated"
    alike = mse if strays.all() else mse[~strays]
    figures = {"likeness": likeness, "ratio": float(alike.max() / alike.min())}
    yield Finding("variances", fit.table.named(np.flatnonzero(strays)), figures)

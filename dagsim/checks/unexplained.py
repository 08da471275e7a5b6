"""Dependence between columns that the graph does not explain."""

from collections.abc import Iterator

import numpy as np

from dagsim.adjust.fit import Fit
from dagsim.findings import Finding
from dagsim.scores.misfit import misfit_by_column

_CLEAR_Z = 3.3  # chance gives so much in 1 table of 2,000
_LEAST_SIZE = 0.04  # with very many rows, chance no longer explains trifles
_MOST_NAMED = 3


def check(fit: Fit) -> Iterator[Finding]:
    misfit = fit.misfit
    z = misfit.z
    for error in fit.found("measurement-error"):  # its covariance is no sample's, so z is off
        z = error.figures["misfit_z"]
    if z > _CLEAR_Z and misfit.size > _LEAST_SIZE:
        worst = np.argsort(-misfit_by_column(fit.statistic.samples, fit.graph), kind="stable")
        yield Finding("unexplained", fit.table.named(worst[:_MOST_NAMED]), {"z": z}, "grave")

"""Dependence between columns that the graph does not explain."""

from collections.abc import Iterator
from math import sqrt

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.core.findings import Doubt, Finding

_CLEAR_Z = 3.3  # chance gives so much in 1 table of 2,000
_LEAST_SIZE = 0.04  # with very many rows, chance no longer explains trifles
_FEWEST_NAMED = 3
_DOUBTS: tuple[Doubt, ...] = ("weak-links", "shortcuts", "evidence")


def check(fit: Fit) -> Iterator[Finding]:
    z, shares, errors = fit.unexplained()
    judged = np.flatnonzero(~fit.table.is_exogenous)
    shares, errors = shares[judged], errors[judged]
    if z > _CLEAR_Z and sqrt(max(shares.mean(), 0)) > _LEAST_SIZE:
        worst = np.argsort(-shares / errors, kind="stable")
        worst = worst[: max((shares > _CLEAR_Z * errors).sum(), _FEWEST_NAMED)]
        figures = {"z": z, "shares": shares[worst].clip(0).tolist()}
        yield Finding("unexplained", fit.table.named(judged[worst]), figures, "grave", _DOUBTS)

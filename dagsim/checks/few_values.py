"""Columns with a few values only, which no straight line with Gaussian noise describes."""

from collections.abc import Iterator

import numpy as np

from dagsim.adjust.fit import Fit
from dagsim.findings import Finding
from dagsim.tables.kinds import Kind


def check(fit: Fit) -> Iterator[Finding]:
    is_coarse = ~(fit.given.is_of_kind(Kind.NUMBER) | fit.is_named_by("group-codes", "dummies"))
    if is_coarse.any():
        yield Finding("few-values", fit.table.named(np.flatnonzero(is_coarse)), {}, "warning")

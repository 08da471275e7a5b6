"""The additive model's graphs for resamples of the rows, in place of a sum over all its DAGs."""

from dataclasses import replace

import numpy as np

from dagsim.auto.additive.search import additive_search
from dagsim.auto.fit import AdditiveSearch
from dagsim.auto.posterior.draws import Draws
from dagsim.auto.search.settings import Settings
from dagsim.core.tables.subsets import resampled_rows
from dagsim.core.text.progress import Progress

RESAMPLES = 40  # a share then has a standard error of 0.08 at most


def resampled_graphs(wider: AdditiveSearch, settings: Settings) -> Draws:
    """Each search starts from the best order of the whole table."""
    table, order, rng = wider.table, wider.search.order, settings.rng
    has = np.zeros((RESAMPLES, len(order), len(order)), bool)
    for k in range(RESAMPLES):
        own = replace(settings, progress=_showing(settings.progress, k))
        part = table.part(resampled_rows(table.groups, rng))
        if np.isnan(part.cells).all(axis=0).any():  # it has missed a column that is nearly empty
            part = table
        for parent, child in (
            additive_search(part, own, order, wider.inflation).search.graph().edges
        ):
            has[k, child, parent] = True
    return Draws.of(has)


def _showing(progress: Progress, number: int) -> Progress:
    return lambda _: progress(f"resample {number + 1} of {RESAMPLES}")

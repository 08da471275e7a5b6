"""What a graph leaves of its series, in the order of time."""

from typing import NamedTuple

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.core.array_types import Floats, Ints
from dagsim.core.regression.on_rows import residuals_on
from dagsim.core.tables.quantiles import standardised

_MOST_ROWS = 20_000  # the first, since neighbours must stay together


class Leftover(NamedTuple):
    nodes: list[int]  # those that may have parents, and are amounts
    rows: Ints
    scores: Floats  # [column, row]
    residuals: Floats  # [node, row], standardised


def leftover_of(fit: Fit) -> Leftover:
    nodes = np.flatnonzero(~fit.table.is_exogenous & ~fit.table.is_unordered).tolist()
    if "levels" in fit.parts:
        rows, scores, residuals = fit.rows, fit.scores, fit.residuals[nodes]
    else:
        scores = fit.statistic.first_scores(_MOST_ROWS)
        rows = np.arange(scores.shape[1])
        own = [residuals_on(scores[sorted(fit.families[j])], scores[j]) for j in nodes]
        residuals = np.reshape(own, (-1, len(rows)))
    return Leftover(nodes, rows, scores, standardised(residuals.T).T)

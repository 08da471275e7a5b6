"""Straight lines with noise that is not Gaussian, whose shape shows directions.

The linear search has then found the links, so it is enough to score the DAGs that have those.
"""

from dataclasses import replace
from functools import cache
from math import log
from typing import TypeVar

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.auto.scores.local import Parents
from dagsim.auto.scores.noise_shape import fit_noise, misfit
from dagsim.auto.search.equivalents import equivalents, parent_sets
from dagsim.core.array_types import Floats
from dagsim.core.findings import Finding
from dagsim.core.regression.on_rows import residuals_on
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.subsets import some_rows

_FEWEST_ROWS = 30  # in fewer, no shape can show
_SUSPECT = 25.0  # Jarque and Bera's statistic, which has a long tail; 2 log n is added
_FEWEST_VALUES = 0.85  # the share of a column that differs from its median, if it has a density
AnyFit = TypeVar("AnyFit", bound=Fit)


class StraightNoise:
    """Each node's noise under straight lines, in the rows that have the node and its parents."""

    def __init__(self, fit: Fit) -> None:
        self._scores, cells = fit.statistic.scores, fit.table.cells
        cells = some_rows(cells, self._scores.shape[1]).T
        self._is_seen = ~np.isnan(cells) if fit.table.has_missing else None
        differs = (cells != fit.table.summary.centres[:, None]).mean(axis=1)
        self._has_density = fit.table.is_of_kind(Kind.NUMBER) & (differs > _FEWEST_VALUES)
        self._costs = cache(self._cost)

    def cost(self, node: int, parents: Parents) -> float:
        """Beyond that of normal noise, which is the same in all equivalent DAGs."""
        return self._costs(node, parents)

    def is_uneven(self, node: int, parents: Parents) -> bool:
        residuals, lines = self._regression(node, parents)
        terms = np.vstack([lines, np.square(lines)])
        terms -= terms.mean(axis=1, keepdims=True)
        return fit_noise(residuals, lines, terms, None).form == "uneven"

    def _cost(self, node: int, parents: Parents) -> float:
        residuals, lines = self._regression(node, parents)
        if not self._has_density[node] or len(residuals) < _FEWEST_ROWS + len(parents):
            return 0.0
        return fit_noise(residuals, lines, lines[:0], None).cost - misfit(residuals)

    def _regression(self, node: int, parents: Parents) -> tuple[Floats, Floats]:
        """The residuals, and the parents as [parent, row]."""
        columns = self._scores[family := [*sorted(parents), node]]
        if self._is_seen is not None:
            columns = columns[:, self._is_seen[family].all(axis=0)]
            columns -= columns.sum(axis=1, keepdims=True) / max(columns.shape[1], 1)
        return residuals_on(columns[:-1], columns[-1]), columns[:-1]


def directed_by_noise(fit: AnyFit) -> AnyFit:
    # A hidden cause is a part of many residuals, and shapes them all alike.
    if fit.hidden_causes or fit.recorded or not _has_shaped_noise(fit):
        return fit
    n, known = len(fit.graph.nodes), fit.known
    walk = equivalents(fit.statistic, fit.graph, fit.priors, known, fit.evidence)
    if not walk.open_edges:
        return fit
    # What the variances or the shifts have settled stays as it is.
    allowed, noise = np.zeros((n, n), bool), StraightNoise(fit)
    for parent, child in walk.open_edges:
        allowed[parent, child] = allowed[child, parent] = True
    known, evidence = known._replace(allowed=known.allowed & allowed), (*fit.evidence, noise.cost)
    best = equivalents(fit.statistic, fit.graph, fit.priors, known, evidence).best
    families = parent_sets(best)
    shaped = [j for j in np.flatnonzero(allowed.any(axis=0)).tolist() if noise.cost(j, families[j])]
    if not shaped:
        return fit
    is_uneven = any(noise.is_uneven(j, families[j]) for j in shaped)
    finding = Finding("noise-shape", fit.table.named(shaped), {"is_uneven": is_uneven})
    return replace(fit, graph=best).with_findings(finding)


def _has_shaped_noise(fit: Fit) -> bool:
    """That shows in the skewness or the tails of some residual, in any DAG of the class."""
    n, m = fit.statistic.scores.shape
    if m < _FEWEST_ROWS:
        return False
    squares = np.square(residuals := fit.residuals)
    variances = squares.mean(axis=1) + 1e-100
    skews = np.einsum("ij,ij->i", squares, residuals) / m / variances**1.5
    tails = np.einsum("ij,ij->i", squares, squares) / m / variances**2 - 3
    # Short tails count double: they have no long tail of chance, and can never be as clear.
    evidence = m * (skews**2 / 6 + np.where(tails < 0, 2, 1) * tails**2 / 24)
    return bool(evidence[~fit.table.is_exogenous].max() > _SUSPECT + 2 * log(n))

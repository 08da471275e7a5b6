"""Which columns each condition shifts, and what that says about the direction of edges.

A shift of a cause moves its effect too, but not the other way round. So among DAGs that fit equally
well, the one that needs the fewest shifts is the likeliest.
"""

from dataclasses import replace
from functools import partial
from math import pi, sqrt

import numpy as np

from dagsim.auto.linear.fit import LinearFit
from dagsim.auto.search.equivalents import Evidence, equivalents, parent_sets
from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.findings import Finding
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.core.tables.table import Table

_LEAST_SHIFT = 0.03  # in noise deviations; real conditions always differ by this much
_WIDTH = 8.0  # a true shift is uniform on a range of so many noise deviations
_SHIFTED = 4.0  # standard errors
_MOST_SHIFTED = 0.4  # of the means; where more are shifted, one more or less says nothing
_AGREEING, _MOST_COMPARED = 3.0, 50  # standard errors; the largest groups, for the usual mean
_NOTABLE = 0.4  # noise deviations; a smaller shift is not worth naming beside a larger one
_MOST_GROUPS = 48  # with more, as of subjects, the shifts of single groups are of no interest


def direct_by_shifts(fit: LinearFit) -> LinearFit:
    table, samples = fit.table, fit.statistic.samples
    if not table.conditions:
        return fit
    measured = (fit.plain or fit).statistic.samples
    shifts = {
        which: Shifts(samples, measured, *table.groups.own_means(table.cells.copy(), which))
        for which, labels in enumerate(table.conditions.labels)
        if len(labels) > 1
    }
    if evidence := tuple(filter(None, (own.evidence(fit.graph) for own in shifts.values()))):
        walk = equivalents(fit.statistic, fit.graph, fit.priors, fit.settings.constraints, evidence)
        fit = replace(fit, graph=walk.best, evidence=evidence)
    return fit.with_findings(*(own.finding(fit.graph, table, k) for k, own in shifts.items()))


class Shifts:
    def __init__(self, samples: Samples, spread: Samples, means: Floats, counts: Floats) -> None:
        """`samples` gives the weights, and `spread` the scatter. The arrays are [group, column]."""
        self._gram, self._scatter, self._dof = samples.factor.gram, spread.factor.gram, samples.dof
        self._means, self._counts = means, counts

    def _gaps(self, node: int, parents: frozenset[int]) -> tuple[Floats, Floats]:
        """Each group's mean residual less the usual one, and its standard error, in deviations."""
        own = sorted(parents)
        inverse = np.linalg.pinv(self._gram[np.ix_(own, own)], hermitian=True) if own else np.eye(0)
        weights, family = np.append(-inverse @ self._gram[own, node], 1), [*own, node]
        deviation = sqrt(max(weights @ self._scatter[np.ix_(family, family)] @ weights, 1e-300))
        means = self._means[:, family] - np.median(self._means[:, family], axis=0)
        gaps, counts = means @ weights / deviation, self._counts[:, family].min(axis=1)
        variances = (
            1 / counts.clip(1e-9)
            + (means[:, :-1] @ inverse * means[:, :-1]).sum(axis=1) / self._dof
        )
        # The usual residual is that of the group which most others agree with.
        few = np.argsort(-counts, kind="stable")[:_MOST_COMPARED]
        near = np.square(gaps[few, None] - gaps[few]) / (variances[few, None] + variances[few])
        usual = few[np.minimum(near, _SHIFTED**2).sum(axis=1).argmin()]
        agree = np.square(gaps - gaps[usual]) < _AGREEING**2 * (variances + variances[usual])
        gaps -= np.average(gaps[agree], weights=1 / variances[agree])
        return gaps, np.sqrt(variances + _LEAST_SHIFT**2)

    def _all_gaps(self, graph: Graph) -> tuple[Floats, Flags]:
        """[group, node]: each gap's size, and whether it is beyond chance."""
        found = [self._gaps(*family) for family in enumerate(parent_sets(graph))]
        gaps, errors = np.abs(found).transpose(1, 2, 0)
        return gaps, gaps > _SHIFTED * errors

    def evidence(self, graph: Graph) -> Evidence | None:
        """None where so many means are shifted that it tells nothing."""
        is_shifted = self._all_gaps(graph)[1]
        share = (is_shifted.sum() + 1) / (is_shifted.size + 2)
        return partial(self._cost, share) if is_shifted.any() and share < _MOST_SHIFTED else None

    def _cost(self, share: float, node: int, parents: frozenset[int]) -> float:
        """−2 log likelihood of the groups' means, if about that share of them is shifted."""
        gaps, errors = self._gaps(node, parents)
        still = np.exp(-np.square(gaps / errors) / 2) / (sqrt(2 * pi) * errors)
        return float(-2 * np.log((1 - share) * still * _WIDTH + share).sum())

    def finding(self, graph: Graph, table: Table, which: int) -> Finding:
        """The shifted columns; also those of each group, unless there are two groups or many."""
        assert table.conditions
        labels = table.conditions.labels[which]
        gaps, is_shifted = self._all_gaps(graph)
        gaps *= is_shifted & (gaps > min(_NOTABLE, gaps.max() / 2))
        by_group = {}
        if 2 < len(labels) <= _MOST_GROUPS:
            for k in _largest_first(gaps.max(axis=1)):
                by_group[labels[k]] = table.named(_largest_first(gaps[k]))
        figures = {
            "condition": table.conditions.names[which],
            "groups": len(labels),
            "by_group": by_group,
        }
        return Finding("shifts", table.named(_largest_first(np.square(gaps).sum(axis=0))), figures)


def _largest_first(sizes: Floats) -> Ints:
    """The places of those that are not 0."""
    return np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]

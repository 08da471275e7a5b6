"""Numbers with few values that are coarse readings of hidden ones, like answers on a scale.

An answer does not block a path as its hidden value does, which leaves false edges. A count or a
dose acts as recorded, and to take it for a reading would add false edges instead. So a column is
taken as a reading only if the table then needs clearly fewer edges.
"""

from collections.abc import Collection
from dataclasses import replace
from functools import cache

import numpy as np

from dagsim.auto.linear.fit import LinearFit
from dagsim.auto.posterior.mode import best_graph
from dagsim.auto.scores.misfit import edge_penalty
from dagsim.auto.scores.polychoric import answers_in, hidden_correlations, positive
from dagsim.auto.search.variance_prior import unrelated
from dagsim.core.array_types import Floats
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.lags import series_of
from dagsim.core.regression.factor import Moments, covariance_root
from dagsim.core.regression.least_squares import edge_array, fit_graph, fitted_precision
from dagsim.core.tables.kinds import Kind

_FEWEST_DOF = 20  # fewer would leave a small table no edge at all
_STEPS = 20  # of EM; the fit has settled by then
_MOST_CHANGES = 60  # candidates that are judged one by one; more are taken all alike


def read_ordered_answers(fit: LinearFit) -> LinearFit:
    """Columns that are declared as ordered are always taken so."""
    table = fit.table
    declared = frozenset(np.flatnonzero(table.is_of_kind(Kind.ORDERED)).tolist())
    is_open = table.is_of_kind(Kind.DISCRETE) & fit.settings.runs("ordered-answers")
    candidates = frozenset(np.flatnonzero(is_open).tolist())
    if not declared and (not candidates or fit.statistic.samples.dof < 2 * len(table.names)):
        return fit
    readings = _Readings(fit, declared | candidates)
    if not (chosen := readings.best(declared, candidates) if candidates else declared):
        return fit
    kinds = tuple(Kind.ORDERED if j in chosen else kind for j, kind in enumerate(table.kinds))
    fit = replace(fit, table=replace(table, kinds=kinds), recorded=fit.statistic)
    graph = readings.graph(chosen, fit.graph)
    return fit.searched(readings.samples(chosen, graph), graph)


class _Readings:
    """The table's correlations, if a `chosen` set of columns are readings."""

    def __init__(self, fit: LinearFit, columns: Collection[int]) -> None:
        self._fit, self._plain = fit, fit.statistic.samples
        self._answers = {j: answers_in(fit.table, j) for j in sorted(columns)}
        self._deviations = np.sqrt(self._plain.factor.gram.diagonal())
        self._recorded = self._plain.factor.gram / np.outer(self._deviations, self._deviations)
        self._penalty = edge_penalty(self._plain.dof, self._plain.n)
        self._correlations = cache(self._correlate)

    def _correlate(self, chosen: frozenset[int]) -> tuple[Floats, Floats, Floats]:
        """The hidden values'; those with the cuts' errors added; and the errors' variances."""
        errors = np.zeros(self._plain.n)
        if not chosen:
            return self._recorded, self._recorded, errors
        answers = {j: self._answers[j] for j in sorted(chosen)}
        errors[list(answers)] = [own.error for own in answers.values()]
        hidden = hidden_correlations(self._recorded, answers)
        return (
            positive(hidden, answers),
            positive(hidden + np.diag(errors), answers) * np.sqrt(np.outer(1 + errors, 1 + errors)),
            errors,
        )

    def samples(self, chosen: frozenset[int], graph: Graph) -> Moments:
        """The cuts' errors enlarge each residual, and a partial correlation scatters with two."""
        hidden, _, errors = self._correlations(chosen)
        edges = edge_array(graph)
        root = covariance_root(hidden)
        regression = fit_graph(root.T.copy(), edges)
        passed_on = np.square(regression.weights) * errors[edges[:, 0]]
        factors = 1 + (errors + np.bincount(edges[:, 1], passed_on, len(errors))) / regression.mse
        dof = max(int(self._plain.dof / factors.mean() ** 2), min(_FEWEST_DOF, self._plain.dof))
        return Moments(root * self._deviations, dof, self._plain)

    def graph(self, chosen: frozenset[int], start: Graph) -> Graph:
        return best_graph(self.samples(chosen, start), self._fit.settings, start)

    def _cost(self, chosen: frozenset[int], start: Graph) -> float:
        """The BIC of the best graph near `start`, on all the rows, with the errors in the model."""
        search = self._fit.settings.search(self.samples(chosen, start))
        search.stage = "weighing the ordered answers"
        search.start_from(start)
        search.descend(unrelated(search.n).objective(self._penalty))
        expected, seen, errors = self._correlations(chosen)
        edges = edge_array(search.graph())
        for _ in range(_STEPS if chosen else 1):
            hidden = np.linalg.inv(fitted_precision(edges, expected, self._fit.table.is_exogenous))
            inverse = np.linalg.inv(hidden + np.diag(errors))
            kept = hidden @ inverse
            expected = kept @ seen @ kept.T + hidden - kept @ hidden
        misfit = np.trace(inverse @ seen) - np.linalg.slogdet(inverse @ seen)[1] - len(seen)
        return float(self._plain.dof * misfit + self._penalty * len(edges))

    def best(self, declared: frozenset[int], candidates: frozenset[int]) -> frozenset[int]:
        """From none or all of the candidates, whichever is better, each changes once if it pays."""
        everything = declared | candidates
        graph = self.graph(everything, self._fit.graph)
        plain = min(self._cost(declared, start) for start in (self._fit.graph, graph))
        chosen, least = everything, self._cost(everything, graph)
        if least > plain:
            chosen, least, graph = declared, plain, self._fit.graph
        by_series: dict[object, set[int]] = {}  # a series is read alike at every lag
        for j in (j for j in self._plain.ranking.tolist() if j in candidates):
            by_series.setdefault(series_of(self._fit.table.names[j]), set()).add(j)
        for columns in by_series.values() if 1 < len(by_series) <= _MOST_CHANGES else ():
            if (cost := self._cost(chosen ^ columns, graph)) < least - self._penalty:
                chosen, least = chosen ^ columns, cost
        return chosen if least < plain - self._penalty / 2 else declared

"""A graph of straight lines. All that needs no rows works on a covariance matrix too."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from math import sqrt
from typing import Self

import numpy as np

from dagsim.auto.fit import Fit, Part, Unexplained
from dagsim.auto.linear import directions, noise
from dagsim.auto.posterior.edge_probabilities import Posterior, agreeing_graph
from dagsim.auto.posterior.exact import MOST_NODES, QUICK_NODES
from dagsim.auto.posterior.mode import best_graph
from dagsim.auto.scores.local import Parents
from dagsim.auto.scores.misfit import SUSPECT_Z, Misfit, misfit_by_column, misfit_of
from dagsim.auto.search.variance_prior import plausible_priors, unrelated
from dagsim.core.array_types import Floats, Ints
from dagsim.core.graphs.edges import Edge
from dagsim.core.graphs.equivalence import equivalence_class
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.core.regression.least_squares import edge_array, fit_graph
from dagsim.core.regression.on_rows import residuals_on
from dagsim.core.tables.subsets import some_rows


class LinearFit(Fit):
    parts = frozenset[Part]()
    plain: "LinearFit | None"

    @property
    def dof(self) -> float:
        return self.statistic.samples.dof

    @property
    def rows(self) -> Ints:
        return some_rows(np.arange(len(self.table.cells)), self.scores.shape[1])

    @property
    def scores(self) -> Floats:
        return self.statistic.scores

    @cached_property
    def residuals(self) -> Floats:
        parents, children = edge_array(self.graph).T
        deviations = self.statistic.deviations
        weights = self.regression.weights * deviations[parents] / deviations[children]
        unmixing = np.eye(len(deviations))
        unmixing[children, parents] = -weights
        return np.asarray(unmixing @ self.scores)

    @cached_property
    def priors(self) -> Floats:
        if self.settings.lags:
            return np.array([unrelated(len(self.families))])
        return plausible_priors(self.statistic.samples, self.regression.mse, self.settings.sigma)

    @cached_property
    def misfit(self) -> Misfit:
        return misfit_of(self.statistic.samples, self.graph, self.table.is_exogenous)

    def plain_residuals(self, node: int, parents: Parents) -> Floats:
        return residuals_on(self.scores[sorted(parents)], self.scores[node])

    def unexplained(self) -> Unexplained:
        samples, z = self.statistic.samples, self.misfit.z
        for error in self.found("measurement-error"):  # its covariance is no sample's, so z is off
            z = error.figures["misfit_z"]
        shares = np.zeros(samples.n)
        if self.table.exogenous:
            shares = np.square(self.misfit.correlations).sum(axis=1) - samples.n / samples.dof
        elif z > SUSPECT_Z:  # they take long on many columns
            shares = misfit_by_column(samples, self.graph)
            shares += self.misfit.size**2 - shares.mean()
        return Unexplained(z, shares, np.full(samples.n, sqrt(2 * samples.n) / samples.dof))

    def strengths(self) -> dict[Edge, float]:
        rises, left = self.regression.rises, self.regression.mse[edge_array(self.graph)[:, 1]]
        return dict(zip(self.graph.edges, (rises / (rises + left)).tolist(), strict=True))

    def line_weights(self) -> dict[Edge, float]:
        regression = self.regression
        if self.recorded:
            regression = fit_graph(self.recorded.samples.factor.vectors, edge_array(self.graph))
        # Slopes beside a category's codes would be wrong.
        beside_codes = {child for j, child in self.graph.edges if self.table.is_unordered[j]}
        weights = zip(self.graph.edges, regression.weights.tolist(), strict=True)
        return {edge: weight for edge, weight in weights if edge[1] not in beside_codes}

    def find_open_edges(self) -> list[Edge]:
        return directions.open_edges(self)

    def find_posterior(self, is_quick: bool = False) -> Posterior:
        return directions.posterior_for(self, is_quick)

    def directed_by_noise(self) -> Self:
        return noise.directed_by_noise(self)

    def with_probabilities(self, check: Callable[[Fit], Fit]) -> Self:
        """The sums may show a better graph than the search found."""
        fit, settings, samples = self, self.settings, self.statistic.samples
        if QUICK_NODES < samples.n <= MOST_NODES:
            best = best_graph(samples, settings, fit.graph, MOST_NODES)
            if equivalence_class(best) != equivalence_class(fit.graph):
                fit = replace(fit, graph=best)
        posterior, graph = check(fit).find_posterior(), fit.graph
        if not settings.b_min:
            graph = agreeing_graph(graph, posterior, settings.d, self.known.precedes)
        return replace(fit, graph=graph, posterior=posterior)

    def searched(self, samples: Samples, start: Graph) -> Self:
        """With another covariance, and the best graph for that."""
        graph = best_graph(samples, self.settings, start)
        return replace(self, statistic=replace(self.statistic, samples=samples), graph=graph)

"""A table with its graph: what the steps on the model hand on, and what the checks look at."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from dagsim.auto.additive.order_search import OrderSearch
from dagsim.auto.additive.score import AdditiveScore
from dagsim.auto.additive.terms import Terms
from dagsim.auto.posterior.edge_probabilities import Posterior
from dagsim.auto.posterior.mode import best_graph
from dagsim.auto.scores.local import Parents
from dagsim.auto.scores.misfit import Misfit, misfit_of
from dagsim.auto.scores.statistic import Statistic
from dagsim.auto.search.equivalents import Evidence
from dagsim.auto.search.settings import Settings
from dagsim.auto.search.variance_prior import plausible_priors
from dagsim.core.array_types import Flags, Floats
from dagsim.core.findings import Finding
from dagsim.core.graphs.edges import Edge
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.core.regression.least_squares import GraphFit, edge_array, fit_graph
from dagsim.core.tables.table import Table


@dataclass(frozen=True, eq=False)
class AdditiveSearch:
    """A search under the additive model that has ended."""

    table: Table  # the rows that it used, with their missing cells
    terms: Terms  # of those rows as recorded, with the missing cells imputed
    search: OrderSearch
    edge_penalty: float
    inflation: float  # the rows over what they are worth

    def parents(self, node: int) -> Parents:
        return self.search.choices[node].parents

    def sizes(self, node: int) -> dict[int, int]:
        return self.search.score.sizes(node, self.parents(node))

    def is_curved(self, edge: Edge) -> bool:
        is_additive = isinstance(self.search.score, AdditiveScore)
        return is_additive and bool(self.sizes(edge[1])[edge[0]] > self.terms.fewest[edge[0]])

    @cached_property
    def residuals(self) -> list[Floats]:
        """For each node, as [response, row]."""
        score = self.search.score
        return [score.residuals(node, self.parents(node)) for node in range(score.n)]


@dataclass(frozen=True, eq=False)
class Fit:
    given: Table  # the user's own
    table: Table  # after the steps on rows
    statistic: Statistic
    graph: Graph  # on the columns' numbers
    settings: Settings
    findings: tuple[Finding, ...] = ()
    hidden_causes: list[list[int]] = field(default_factory=list)  # the columns that each reaches
    plain: "Fit | None" = None  # the fit before anything unmeasured was considered
    evidence: tuple[Evidence, ...] = ()  # on directions, from the conditions' shifts
    posterior: Posterior | None = None  # where probabilities were asked for
    recorded: Statistic | None = None  # where `statistic` is of the values behind ordered answers
    wider: AdditiveSearch | None = None  # where the graph comes from the additive model

    @cached_property
    def regression(self) -> GraphFit:
        """Of each node on its parents, on the adjusted scales."""
        return fit_graph(self.statistic.samples.factor.vectors, edge_array(self.graph))

    @cached_property
    def misfit(self) -> Misfit:
        return misfit_of(self.statistic.samples, self.graph)

    @cached_property
    def residuals(self) -> Floats:
        """[node, row]: what the parents leave of the statistic's `scores`, in their units."""
        (parents, children), scores = edge_array(self.graph).T, self.statistic.scores
        deviations, unmixing = self.statistic.deviations, np.eye(len(scores))
        unmixing[children, parents] = (
            -self.regression.weights * deviations[parents] / deviations[children]
        )
        return np.asarray(unmixing @ scores)

    @cached_property
    def priors(self) -> Floats:
        """The hypotheses on how alike the noise variances are, as rows of a `Prior`'s fields."""
        return plausible_priors(self.statistic.samples, self.regression.mse, self.settings.sigma)

    def family_residuals(self, node: int, parents: Parents) -> Floats:
        """[response, row]: what any parents leave of a node, under the model of the search."""
        if self.wider:
            return self.wider.search.score.residuals(node, parents)
        own, lines = self.statistic.scores[node], self.statistic.scores[sorted(parents)]
        return np.asarray(own - np.linalg.lstsq(lines.T, own, rcond=None)[0] @ lines)[None]

    def searched(self, samples: Samples, start: Graph) -> "Fit":
        """With another covariance, and the best graph for that."""
        graph = best_graph(samples, self.settings, start)
        return replace(self, statistic=replace(self.statistic, samples=samples), graph=graph)

    def with_findings(self, *findings: Finding) -> "Fit":
        return replace(self, findings=(*self.findings, *findings)) if findings else self

    def found(self, *names: str) -> list[Finding]:
        return [finding for finding in self.findings if finding.name in names]

    def is_named_by(self, *names: str) -> Flags:
        """For each column, whether a finding of one of these names concerns it."""
        columns = {column for finding in self.found(*names) for column in finding.columns}
        return np.array([name in columns for name in self.table.names])

    def slopes(self) -> Floats:
        """For each column, what one of the user's units is on the adjusted scale, at the median."""
        slopes = np.ones(len(self.table.names))
        for j, logarithm in self.table.logarithms.items():
            slopes[j] = logarithm.slope(float(np.nanmedian(self.given.cells[:, j])))
        return slopes

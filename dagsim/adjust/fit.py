"""A table with its graph: what the steps on the model hand on, and what the checks look at."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from dagsim.array_types import Flags, Floats
from dagsim.findings import Finding
from dagsim.graphs.graph import Graph
from dagsim.posterior.edge_probabilities import Posterior
from dagsim.posterior.mode import best_graph
from dagsim.regression.factor import Samples
from dagsim.regression.least_squares import GraphFit, edge_array, fit_graph
from dagsim.scores.misfit import Misfit, misfit_of
from dagsim.scores.statistic import Statistic
from dagsim.search.equivalents import Evidence
from dagsim.search.settings import Settings
from dagsim.search.variance_prior import plausible_priors
from dagsim.tables.table import Table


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

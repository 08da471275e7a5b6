"""A table with its graph, under a model of each node given its parents.

`linear` and `additive` each have a subclass. Checks and edges' details see only this interface.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, Self, TypeAlias

import numpy as np

from dagsim.auto.posterior.edge_probabilities import Posterior
from dagsim.auto.scores.local import Parents
from dagsim.auto.scores.statistic import Statistic
from dagsim.auto.search.equivalents import Evidence, parent_sets
from dagsim.auto.search.settings import Settings
from dagsim.core.array_types import Flags, Floats, Ints
from dagsim.core.findings import Doubt, Finding
from dagsim.core.graphs.edges import Edge
from dagsim.core.graphs.graph import Graph, annotated
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.graphs.lags import series_of
from dagsim.core.regression.least_squares import GraphFit, edge_array, fit_graph
from dagsim.core.tables.table import Table

# What a model may fit beyond straight lines between amounts, with Gaussian noise.
Part: TypeAlias = Literal["levels", "curves", "noise"]


class Unexplained(NamedTuple):
    z: float  # of the whole table; standard normal if the graph is right
    shares: Floats  # [column]: its residual's squared correlations, beyond chance
    errors: Floats  # of those


@dataclass(frozen=True, eq=False)
class Fit(ABC):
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

    @property
    @abstractmethod
    def parts(self) -> frozenset[Part]:
        """A check of what the model has fitted is needless."""

    @property
    @abstractmethod
    def dof(self) -> float:
        """The number of independent rows that stand behind it."""

    @property
    @abstractmethod
    def rows(self) -> Ints:
        """Those of the table that `scores` and the residuals have."""

    @property
    @abstractmethod
    def scores(self) -> Floats:
        """[column, row]: imputed, less the groups' means, and standardised."""

    @property
    @abstractmethod
    def residuals(self) -> Floats:
        """[node, row]: what least squares on its parents' terms leaves of its `scores`."""

    @property
    @abstractmethod
    def priors(self) -> Floats:
        """The hypotheses on how alike the noise variances are, as rows of a `Prior`'s fields."""

    @abstractmethod
    def plain_residuals(self, node: int, parents: Parents) -> Floats:
        """As in `residuals`, for any parents."""

    @abstractmethod
    def unexplained(self) -> Unexplained: ...

    @abstractmethod
    def strengths(self) -> dict[Edge, float]:
        """The share that each parent explains of what the child's other parents leave."""

    @abstractmethod
    def line_weights(self) -> dict[Edge, float]:
        """The slopes of straight lines, on the adjusted scales."""

    @abstractmethod
    def find_open_edges(self) -> list[Edge]:
        """Those whose direction the data leave open, given the findings so far."""

    @abstractmethod
    def find_posterior(self, is_quick: bool = False) -> Posterior: ...

    # The defaults from here on are those of straight lines.

    def family_residuals(self, node: int, parents: Parents) -> Floats:
        """[response, row]: what the model's own fit leaves of a number or a category's dummies."""
        return self.plain_residuals(node, parents)[None]

    def has_density(self, node: int) -> bool:
        return True

    def sizes(self, node: int) -> dict[int, int]:
        """For each parent, how many of its terms it acts through."""
        return dict.fromkeys(sorted(self.families[node]), 1)

    def curve(self, edge: Edge) -> Floats | None:
        """The parent's part in each row, from its lowest value up. None for a line."""
        return None

    def interactions(self) -> Floats:
        """[node]: the share of its residual that products of its parents explain."""
        return np.zeros(len(self.graph.nodes))  # under lines they show as nonlinearity

    @property
    def modelled(self) -> Table:
        """The rows and levels that the search saw."""
        return self.table

    def directed_by_noise(self) -> Self:
        """With the DAG of its class that the noise's shape prefers."""
        return self

    def with_probabilities(self, check: Callable[["Fit"], "Fit"]) -> Self:
        """`check` adds the findings by which the evidence is discounted."""
        return replace(self, posterior=check(self).find_posterior())

    @cached_property
    def families(self) -> list[Parents]:
        return parent_sets(self.graph)

    @cached_property
    def regression(self) -> GraphFit:
        """Of each node on its parents as straight lines, on the adjusted scales."""
        return fit_graph(self.statistic.samples.factor.vectors, edge_array(self.graph))

    @property
    def known(self) -> Constraints:
        return self.settings.constraints or Constraints.none(len(self.graph.nodes))

    def with_findings(self, *findings: Finding) -> Self:
        return self._amended(findings=(*self.findings, *findings)) if findings else self

    def annotated(self, **attributes: Any) -> Self:
        """With these attributes on its graph."""
        return self._amended(graph=annotated(self.graph, **attributes))

    def _amended(self, **fields: Any) -> Self:
        """Unlike `replace`, this keeps what has been computed, so the edges must stay."""
        fit = copy(self)
        vars(fit).update(fields)
        return fit

    def found(self, *names: str) -> list[Finding]:
        return [finding for finding in self.findings if finding.name in names]

    def is_named_by(self, *names: str) -> Flags:
        """For each column, whether a finding of one of these names concerns it."""
        return self._are_among(x for finding in self.found(*names) for x in finding.columns)

    def _are_among(self, names: Iterable[Hashable]) -> Flags:
        """What holds of a series holds at every lag."""
        series = set(map(series_of, names))
        return np.array([series_of(name) in series for name in self.table.names])

    def doubting(self, doubt: Doubt) -> list[Finding]:
        return [x for x in self.findings if x.gravity != "note" and doubt in x.doubts]

    def is_doubted(self, doubt: Doubt) -> Flags:
        """For each column. A finding that names none concerns them all."""
        everything = self.table.names
        return self._are_among(x for own in self.doubting(doubt) for x in own.columns or everything)

    @property
    def misfits(self) -> list[Finding]:
        """The findings that the model does not suit the table."""
        return [x for x in self.findings if x.gravity == "grave" or "weak-links" in x.doubts]

    def slopes(self) -> Floats:
        """For each column, what one of the user's units is on the adjusted scale, at the median."""
        slopes = np.ones(len(self.table.names))
        for j, logarithm in self.table.logarithms.items():
            slopes[j] = logarithm.slope(float(np.nanmedian(self.given.cells[:, j])))
        return slopes

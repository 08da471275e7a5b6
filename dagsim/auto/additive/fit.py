"""A graph in which each parent adds its own line, curve or shifts to a node."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from dagsim.auto.additive import directions
from dagsim.auto.additive.interactions import interaction_share
from dagsim.auto.additive.search import AdditiveSearch
from dagsim.auto.fit import Fit, Part, Unexplained
from dagsim.auto.posterior.edge_probabilities import Posterior
from dagsim.auto.scores.local import Parents
from dagsim.auto.scores.misfit import chi_square_z
from dagsim.auto.search.variance_prior import unrelated
from dagsim.core.array_types import Floats, Ints
from dagsim.core.graphs.edges import Edge
from dagsim.core.tables.blocks import orthonormal
from dagsim.core.tables.quantiles import standardised
from dagsim.core.tables.table import Table


@dataclass(frozen=True, eq=False)
class AdditiveFit(Fit):
    ended: AdditiveSearch = field(kw_only=True)

    @property
    def parts(self) -> frozenset[Part]:
        settings = self.settings
        allowed: dict[Part, bool] = {"curves": settings.allows_curves, "noise": not settings.linear}
        return frozenset(["levels", *(part for part in allowed if allowed[part])])

    @property
    def dof(self) -> float:
        return self.ended.terms.dof / self.ended.inflation

    @property
    def rows(self) -> Ints:
        return self.ended.rows

    @cached_property
    def scores(self) -> Floats:
        table = self.ended.terms.table
        return standardised(table.groups.centre(table.cells.copy())).T

    @cached_property
    def residuals(self) -> Floats:
        return np.array([self.plain_residuals(*family) for family in enumerate(self.families)])

    @property
    def priors(self) -> Floats:
        return np.array([unrelated(len(self.families))])

    @property
    def modelled(self) -> Table:
        return self.ended.table

    def plain_residuals(self, node: int, parents: Parents) -> Floats:
        terms, sizes = self.ended.terms, self.ended.search.score.sizes(node, parents)
        return np.asarray(terms.residuals(terms.first({node: 1}), terms.first(sizes))[0])

    def family_residuals(self, node: int, parents: Parents) -> Floats:
        return self.ended.search.score.residuals(node, parents)

    def has_density(self, node: int) -> bool:
        return self.ended.search.score.noise(node, frozenset()) is not None

    def sizes(self, node: int) -> dict[int, int]:
        return self.ended.sizes(node)

    def curve(self, edge: Edge) -> Floats | None:
        if not self.ended.is_curved(edge):
            return None
        parent, child = edge
        terms = self.ended.terms
        return terms.parts(child, self.sizes(child))[parent][
            np.argsort(terms.table.cells[:, parent])
        ]

    def unexplained(self) -> Unexplained:
        """Each correlation counts by its own standard error, since the noise may have any shape."""
        blocks = [orthonormal(x - x.mean(axis=1, keepdims=True)) for x in self.ended.residuals]
        owners = np.repeat(np.arange(len(blocks)), [*map(len, blocks)])
        residuals = np.vstack(blocks)
        is_exogenous = self.table.is_exogenous
        if len(first := np.flatnonzero(is_exogenous[owners])):  # how those go together is no misfit
            basis = np.linalg.qr(residuals[first].T)[0].T * np.sqrt(residuals.shape[1])
            residuals[first[: len(basis)]] = basis
        m, has = residuals.shape[1], self.graph.to_matrix() == 1
        has |= np.outer(is_exogenous, is_exogenous)
        is_free = ~(has | has.T | np.eye(len(has), dtype=bool))[np.ix_(owners, owners)]
        scatter = (np.square(residuals) @ np.square(residuals).T / m).clip(1)
        squares = np.square(residuals @ residuals.T / m) / scatter * is_free
        totals, counts = (np.bincount(owners, x.sum(axis=1), len(has)) for x in (squares, is_free))
        z = chi_square_z(self.dof * totals.sum() / 2, int(counts.sum()) // 2)
        return Unexplained(z, totals - counts / self.dof, np.sqrt(2 * counts.clip(1)) / self.dof)

    def interactions(self) -> Floats:
        return np.array([interaction_share(self.ended, node) for node in self.graph.nodes])

    def strengths(self) -> dict[Edge, float]:
        strengths = {}
        for parent, child in self.graph.edges:
            without = self.family_residuals(child, self.families[child] - {parent})
            left = np.square(self.ended.residuals[child]).sum() / (
                np.square(without).sum() + 1e-300
            )
            strengths[parent, child] = float(max(1 - left, 0))
        return strengths

    def line_weights(self) -> dict[Edge, float]:
        """With the parents that have levels as dummies."""
        weights = dict(zip(self.graph.edges, self.regression.weights.tolist(), strict=True))
        terms, table = self.ended.terms, self.ended.terms.table
        for child in {child for parent, child in weights if self.table.is_unordered[parent]}:
            sizes = {j: int(terms.fewest[j]) for j in sorted(self.families[child])}
            own = terms.weights([terms.starts[child]], terms.first(sizes))[0]
            deviations = table.groups.centre(table.cells[:, [*sizes, child]]).std(axis=0) + 1e-300
            firsts = own[np.cumsum([0, *sizes.values()])[:-1]] * deviations[-1] / deviations[:-1]
            weights |= {(j, child): x for j, x in zip(sizes, firsts.tolist(), strict=True)}
        return weights

    def find_open_edges(self) -> list[Edge]:
        return directions.open_edges(self, self.ended)

    def find_posterior(self, is_quick: bool = False) -> Posterior:
        return directions.posterior_from_resamples(self, self.ended)

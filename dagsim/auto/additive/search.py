"""One search under the additive model, from a table with any kinds of column."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import log

import numpy as np

from dagsim.auto.additive.counts import CountScore
from dagsim.auto.additive.imputation import imputed_by_donors
from dagsim.auto.additive.order_search import OrderSearch
from dagsim.auto.additive.score import AdditiveScore
from dagsim.auto.additive.terms import Terms
from dagsim.auto.scores.imputation import pair_counts
from dagsim.auto.scores.local import LocalScore
from dagsim.auto.scores.misfit import edge_penalty
from dagsim.auto.scores.polychoric import answers_in, hidden_correlations, positive
from dagsim.auto.search.settings import Settings
from dagsim.core.array_types import Floats, Ints
from dagsim.core.graphs.edges import Edge
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.tables.kinds import FEW_LEVELS, Kind, pooled
from dagsim.core.tables.table import Table

_STEADYING_ROWS = 3


@dataclass(frozen=True, eq=False)
class AdditiveSearch:
    """One that has ended."""

    rows: Ints  # of the table that it was given
    table: Table  # those rows, with rare levels pooled
    terms: Terms  # of those as recorded, with the missing cells imputed
    search: OrderSearch
    inflation: float  # the rows over what they are worth

    def sizes(self, node: int) -> dict[int, int]:
        return self.search.score.sizes(node, self.search.choices[node].parents)

    def is_curved(self, edge: Edge) -> bool:
        parent, child = edge
        has_more = self.sizes(child)[parent] > self.terms.fewest[parent]
        return self.search.score.adds_up and bool(has_more)

    @cached_property
    def residuals(self) -> list[Floats]:
        """For each node, as [response, row]."""
        score, choices = self.search.score, self.search.choices
        return [score.residuals(node, choices[node].parents) for node in range(score.n)]

    def perturbed(self, rng: np.random.Generator) -> "AdditiveSearch":
        return replace(self, search=self.search.perturbed(rng))


def additive_search(
    whole: Table, rows: Ints, settings: Settings, order: Sequence[int], inflation: float = 1.0
) -> AdditiveSearch:
    """The search starts from `order`. The `rows` are worth their number over the `inflation`."""
    table = _pooled(whole.part(rows))
    m, n = table.cells.shape
    doubt = np.full((n, n), inflation)
    if table.has_missing:
        doubt *= m / pair_counts(np.isnan(table.cells)).clip(_STEADYING_ROWS)
    terms = Terms.of(imputed_by_donors(table, settings), settings.allows_curves)
    known = settings.constraints or Constraints.none(n)
    searches = []
    for score in _scores(terms, settings, doubt):
        search = OrderSearch(score, known, settings.d, settings.progress)
        search.start_from(order)
        search.descend()
        searches.append(search)
    best = min(searches, key=lambda search: search.cost)
    return AdditiveSearch(rows, table, terms, best, inflation)


def _scores(terms: Terms, settings: Settings, doubt: Floats) -> Iterator[LocalScore]:
    """Those that suit the table's kinds of column."""
    table = terms.table
    penalty = settings.penalty or edge_penalty(terms.dof, len(table.names))
    if table.is_of_kind(Kind.ORDERED).any():
        yield AdditiveScore(_hidden_terms(terms), penalty, doubt, is_gaussian=True)
        return
    has_counts = _has_counts(table) and not settings.linear
    if not (has_counts and table.is_of_kind(Kind.CATEGORY).all()):
        yield AdditiveScore(terms, penalty, doubt, is_gaussian=settings.linear)
    if has_counts:
        # BDeu has a penalty of its own for each weight, about that of BIC.
        yield CountScore(table.cells, penalty * doubt - log(terms.dof), table.groups.strata())


def _pooled(table: Table) -> Table:
    """With each category's rare levels as one, and so those past the limit."""
    cells = table.cells.copy()
    for j in np.flatnonzero(table.is_unordered):
        cells[:, j] = pooled(cells[:, j])
    return replace(table, cells=cells)


def _has_counts(table: Table) -> bool:
    """Whether all the columns have few values, and any conditions are large."""
    has_strata = not table.groups.are_several or table.groups.strata() is not None
    if not has_strata or table.is_of_kind(Kind.NUMBER).any():
        return False
    return all(len(table.levels(j)) <= FEW_LEVELS for j in range(len(table.names)))


def _hidden_terms(terms: Terms) -> Terms:
    """Terms that correlate as the values behind the ordered answers do."""
    columns = np.flatnonzero(terms.table.is_of_kind(Kind.ORDERED)).tolist()
    answers = {int(terms.starts[j]): answers_in(terms.table, j) for j in columns}
    return terms.with_gram(positive(hidden_correlations(terms.gram, answers), answers))

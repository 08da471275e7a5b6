"""One search under the additive model, from a table with any kinds of column."""

from collections.abc import Sequence
from math import log

import numpy as np

from dagsim.auto.additive.counts import CountScore
from dagsim.auto.additive.imputation import imputed_by_donors
from dagsim.auto.additive.order_search import OrderSearch
from dagsim.auto.additive.score import AdditiveScore
from dagsim.auto.additive.terms import Terms
from dagsim.auto.fit import AdditiveSearch
from dagsim.auto.scores.imputation import pair_counts
from dagsim.auto.scores.local import LocalScore
from dagsim.auto.scores.polychoric import answers_in, hidden_correlations, positive
from dagsim.auto.search.settings import Settings
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.table import Table

_STEADYING_ROWS = 3


def additive_search(
    table: Table, settings: Settings, order: Sequence[int], inflation: float = 1.0
) -> AdditiveSearch:
    """The search starts from `order`. The table is worth its rows over the `inflation`."""
    (m, n), is_ordered = table.cells.shape, table.is_of_kind(Kind.ORDERED)
    doubt = np.full((n, n), inflation)
    if table.has_missing:
        doubt *= m / pair_counts(np.isnan(table.cells)).clip(_STEADYING_ROWS)
    imputed = imputed_by_donors(table, settings, settings.allows_curves)
    terms = Terms.of(imputed, settings.allows_curves)
    penalty = settings.penalty or log(terms.dof) + 2 * log(n)
    scores: list[LocalScore] = []
    if is_ordered.any():
        scores.append(AdditiveScore(_hidden_terms(terms), penalty, doubt, True))
    elif settings.linear or not table.is_of_kind(Kind.CATEGORY).all() or not _has_counts(table):
        scores.append(AdditiveScore(terms, penalty, doubt, settings.linear))
    if _has_counts(table) and not (settings.linear or is_ordered.any()):
        # BDeu has a penalty of its own for each weight, about that of BIC.
        scores.append(
            CountScore(imputed.cells, penalty * doubt - log(terms.dof), table.groups.strata())
        )
    searches = [searched(score, settings, order) for score in scores]
    return AdditiveSearch(
        table, terms, min(searches, key=lambda search: search.cost), penalty, inflation
    )


def searched(score: LocalScore, settings: Settings, order: Sequence[int]) -> OrderSearch:
    known = settings.constraints or Constraints.none(score.n)
    search = OrderSearch(score, known, settings.d, settings.progress)
    search.start_from(order)
    search.descend()
    return search


def _has_counts(table: Table) -> bool:
    """Whether all the columns have few values, and any conditions are large."""
    has_strata = not table.groups.are_several or table.groups.strata() is not None
    return has_strata and not table.is_of_kind(Kind.NUMBER).any()


def _hidden_terms(terms: Terms) -> Terms:
    """Terms that correlate as the values behind the ordered answers do."""
    columns = np.flatnonzero(terms.table.is_of_kind(Kind.ORDERED)).tolist()
    answers = {int(terms.starts[j]): answers_in(terms.table, j) for j in columns}
    return terms.with_gram(positive(hidden_correlations(terms.gram, answers), answers))

"""Categories that have nothing to do with any other column, such as a stray column of text.

They would only keep the linear model, and so its steps, from the rest of the table.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from dagsim.auto.fit import Fit
from dagsim.auto.scores.independence import rank_terms
from dagsim.auto.steps.outliers import find_outliers
from dagsim.core.array_types import Flags, Floats
from dagsim.core.tables.blocks import dummies, orthonormal
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.quantiles import shrunk_inverse, standardised
from dagsim.core.tables.table import Table

# For each category, in each of the two tests. They are high, so as to notice whatever a search
# would link. One with two levels may be a treatment, and does less harm if it stays.
_LEVEL, _LEVEL_FOR_TWO = 0.02, 0.15
_DEGREE = 3


def seem_unrelated(table: Table) -> Flags:
    """To each other column, and to what the other amounts leave of each amount."""
    is_category = table.is_of_kind(Kind.CATEGORY)
    categories = {j: _terms(table, j) for j in np.flatnonzero(is_category).tolist()}
    amounts = [_terms(table, j) for j in np.flatnonzero(~is_category).tolist()]
    lines = standardised(np.nan_to_num(table.groups.centre(table.cells[:, ~is_category])))
    m = len(lines)
    partial = standardised(lines @ shrunk_inverse(lines.T @ lines / m, m)).T
    singles = np.vstack([*amounts, partial])
    is_unrelated = is_category.copy()
    for j, terms in categories.items():
        others = [block for k, block in categories.items() if k != j]
        is_unrelated[j] = not _is_related(terms, singles, others)
    return is_unrelated


def show_in(fit: Fit, table: Table, columns: Sequence[int]) -> bool:
    """Whether some of these categories of the table show in a fit of its other columns.

    Beside a curve only the residuals may show their part, and a few responders pass for outliers.
    """
    if fit.found("outliers"):
        predictors = {x.figures.get("predictor") for x in find_outliers(table).findings}
        if not predictors.isdisjoint(table.named(columns)):
            return True
    ranks = np.hstack([rank_terms(residuals, 2) for residuals in fit.residuals])
    singles, part = standardised(ranks).T, table.part(fit.rows)
    return any(_is_related(_terms(part, j), singles, []) for j in columns)


def _terms(table: Table, column: int) -> Floats:
    """[term, row]: orthonormal within the conditions, and 0 where the cell is missing."""
    values = table.cells[:, column]
    seen = values[~np.isnan(values)]
    is_category = table.kinds[column] is Kind.CATEGORY
    own = dummies(seen).T if is_category else rank_terms(seen, _DEGREE)
    terms = np.full((len(values), own.shape[1]), np.nan)
    terms[~np.isnan(values)] = own
    block = orthonormal(np.nan_to_num(table.groups.centre(terms)).T) if own.size else own
    return block if block.size else np.zeros((1, len(values)))


def _is_related(terms: Floats, singles: Floats, blocks: Sequence[Floats]) -> bool:
    """By a χ² test against each single term, and against each block of terms."""
    squares = np.square(terms @ singles.T).sum(axis=0).tolist()
    squares += [np.square(terms @ block.T).sum() for block in blocks]
    freedom = len(terms) * np.array([1] * len(singles) + [*map(len, blocks)])
    chances = scipy.special.chdtrc(freedom, np.array(squares) / terms.shape[1])
    return bool(chances.min() * len(chances) < (_LEVEL if len(terms) > 1 else _LEVEL_FOR_TWO))

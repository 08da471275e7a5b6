"""How much of a node's residual the products of its parents explain."""

from itertools import combinations, combinations_with_replacement
from math import log

import numpy as np

from dagsim.auto.additive.search import AdditiveSearch
from dagsim.core.array_types import Floats
from dagsim.core.tables.blocks import orthonormal

_MOST_PARENTS = 4  # the strongest; their products of two and of three give 28 terms
_FAR = 2.0  # deviations; a parent is drawn in past this, or a few rows would carry its products
_ROWS_A_TERM = 5
_LEVEL, _TERM_PENALTY = 0.002, 2.0  # for the whole table; and in χ², a term's mean and a margin


def interaction_share(ended: AdditiveSearch, node: int) -> float:
    """It is 0 if it may be chance."""
    if not ended.search.score.adds_up or ended.inflation > 1:
        return 0.0  # counts hold every interaction, and the cuts of answers feign some
    terms, sizes, residuals = ended.terms, ended.sizes(node), ended.residuals[node]
    if len(sizes) < 2 or not residuals.any():
        return 0.0
    own = terms.first(sizes)
    effects = np.array([*terms.parts(node, sizes).values()])
    strongest = np.argsort(-effects.var(axis=1), kind="stable")[:_MOST_PARENTS]
    lines = np.tanh(terms.values[terms.starts[list(sizes)]][strongest] / _FAR)
    products = [a * b for a, b in combinations(effects[strongest], 2)]
    for degree in (2, 3):
        own_products = combinations_with_replacement(range(len(lines)), degree)
        products += [lines[list(x)].prod(axis=0) for x in own_products if len(set(x)) > 1]
    known = orthonormal(np.vstack([np.ones(effects.shape[1]), terms.values[own]]))
    new = orthonormal(np.vstack([known, products]))[len(known) :]
    count, m = new.shape
    if not count or m < _ROWS_A_TERM * (count + len(known)):
        return 0.0
    freedom = count * len(residuals)
    limit = 2 * log(len(terms.fewest) / _LEVEL) + _TERM_PENALTY * freedom
    if sum(_robust_chi_square(x, new) for x in residuals) < limit:
        return 0.0
    return float(np.square(residuals @ new.T).sum() / m / np.square(residuals).sum() - count / m)


def _robust_chi_square(residuals: Floats, terms: Floats) -> float:
    """The score test, whose errors allow for uneven noise and for a few far rows."""
    scores = terms * residuals
    totals = scores.sum(axis=1)
    return float(totals @ np.linalg.pinv(scores @ scores.T, hermitian=True) @ totals)

"""Parents that act together, where the additive model adds up the effects of each."""

from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement
from math import log

import numpy as np

from dagsim.auto.additive.score import AdditiveScore
from dagsim.auto.fit import AdditiveSearch, Fit
from dagsim.core.array_types import Floats
from dagsim.core.findings import Finding, Gravity
from dagsim.core.tables.blocks import orthonormal

_MOST_PARENTS = 4  # the strongest; their products of two and of three give 28 terms
_FAR = 2.0  # deviations; a parent is drawn in past this, or a few rows would carry its products
_ROWS_A_TERM = 5
_LEVEL, _TERM_PENALTY = 0.002, 2.0  # for the whole table; and in χ², a term's mean and a margin
_LEAST_SHARE, _LARGE_SHARE = 0.03, 0.15  # of a node's residual variance; less adds no false edge


def check(fit: Fit) -> Iterator[Finding]:
    if (
        not (fit.wider and isinstance(fit.wider.search.score, AdditiveScore))
        or fit.wider.inflation > 1
    ):
        return  # counts hold every interaction, and the cuts of answers feign some
    shares = np.array([_share(fit.wider, node) for node in fit.graph.nodes])
    if nodes := sorted(np.flatnonzero(shares > _LEAST_SHARE).tolist(), key=lambda j: -shares[j]):
        gravity: Gravity = "grave" if shares.max() > _LARGE_SHARE else "warning"
        yield Finding(
            "interactions", fit.table.named(nodes), {"shares": shares[nodes].tolist()}, gravity
        )


def _share(wider: AdditiveSearch, node: int) -> float:
    """What products of the parents explain of the residual, or 0 if that may be chance."""
    terms, sizes, residuals = wider.terms, wider.sizes(node), wider.residuals[node]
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
    (count, m), n = new.shape, len(terms.fewest)
    if not count or m < _ROWS_A_TERM * (count + len(known)):
        return 0.0
    freedom = count * len(residuals)
    if (
        sum(_robust_chi_square(x, new) for x in residuals)
        < 2 * log(n / _LEVEL) + _TERM_PENALTY * freedom
    ):
        return 0.0
    return float(np.square(residuals @ new.T).sum() / m / np.square(residuals).sum() - count / m)


def _robust_chi_square(residuals: Floats, terms: Floats) -> float:
    """The score test, whose errors allow for uneven noise and for a few far rows."""
    scores = terms * residuals
    totals = scores.sum(axis=1)
    return float(totals @ np.linalg.pinv(scores @ scores.T, hermitian=True) @ totals)

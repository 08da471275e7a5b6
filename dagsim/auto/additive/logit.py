"""The likelihood of a column that has no density: a category, or a number with few values.

The parents tilt the levels' chances: P(level k) ∝ exp(a[k] + features[k] · W · terms). With a
category's dummies as the features that is the multinomial logit. With a number's own values it
takes one weight a term, as for a count or a dose.
"""

from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Floats, Ints
from dagsim.core.tables.kinds import FEW_LEVELS, Kind, pooled
from dagsim.core.tables.table import Table

_HEAP, _FEWEST_ALIKE = 0.14, 4  # with so many equal cells, as of dry days, a number has no density
_MOST_BINS = 12  # such a number's other values are then taken in bins
_PRIOR_ROWS = 2  # the weight of the usual shares beside a group's own
_RIDGE = 0.01  # keeps the weights finite where a parent decides the level
_MOST_STEPS, _SETTLED = 25, 0.05  # of Newton's method; in −2 log likelihood


class Levels(NamedTuple):
    codes: Ints  # [row]
    features: Floats  # [level, feature]
    offsets: Floats  # [level, row or 1]: log chances without any parent


class Tilt(NamedTuple):
    deviance: float
    chances: Floats  # [level, row]
    intercepts: Floats  # [level]
    weights: Floats  # [feature, term]


def levels_of(table: Table, column: int) -> Levels | None:
    """None for a number that has a density."""
    values = table.cells[:, column]
    if table.kinds[column] is Kind.CATEGORY and len(table.levels(column)) > FEW_LEVELS:
        values = pooled(values, FEW_LEVELS)  # its parents then tilt the rarer levels alike
    distinct, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    if table.kinds[column] is Kind.CATEGORY:
        features = np.eye(len(distinct))[:, 1:]
    elif counts.max() < max(_HEAP * len(values), _FEWEST_ALIKE):
        return None
    else:
        if len(distinct) > _MOST_BINS:
            bins = ((np.cumsum(counts) - counts / 2) * _MOST_BINS / len(values)).astype(int)
            _, codes, counts = np.unique(bins[codes], return_inverse=True, return_counts=True)
        scores = (values - values.mean()) / (values.std() or 1)
        features = (np.bincount(codes, scores) / counts)[:, None]
    shares = counts[:, None] / len(values)
    offsets = np.log(shares)
    for groups in table.groups.codes if table.groups.are_several else ():
        within = np.zeros((len(counts), groups.max() + 1))
        np.add.at(within, (codes, groups), 1)
        within += _PRIOR_ROWS * shares
        offsets = offsets + np.log(within / within.sum(axis=0) / shares)[:, groups]
    return Levels(codes, features, offsets)


def fit_logit(levels: Levels, terms: Floats) -> Tilt:
    """`terms` is [term, row]."""
    count, width = levels.features.shape
    size = len(terms)
    is_own = np.arange(count)[:, None] == levels.codes

    def at(point: Floats) -> tuple[float, Tilt]:
        weights = point[count:].reshape(width, size)
        logits = levels.offsets + point[:count, None] + levels.features @ weights @ terms
        logits -= logits.max(axis=0)
        totals = (chances := np.exp(logits)).sum(axis=0)
        deviance = 2 * float(np.log(totals).sum() - np.vdot(logits, is_own))
        return deviance + _RIDGE * float(point @ point), Tilt(
            deviance, chances / totals, point[:count], weights
        )

    point = np.zeros(count + width * size)
    cost, tilt = at(point)
    for _ in range(_MOST_STEPS):
        errors = is_own - tilt.chances
        slopes = np.append(errors.sum(axis=1), levels.features.T @ errors @ terms.T)
        slopes -= _RIDGE * point
        curvature = _information(levels.features, tilt.chances, terms)
        step = np.linalg.solve(curvature + _RIDGE * np.eye(len(point)), slopes)
        while (new := at(point + step))[0] > cost + _SETTLED:
            step /= 2
        point = point + step
        cost, tilt = new
        if step @ slopes < 20 * _SETTLED:  # the next step would gain about a hundredth of this
            break
    return tilt


def _information(features: Floats, chances: Floats, terms: Floats) -> Floats:
    """Over the levels' intercepts, and then each feature's weights."""
    count, size = len(features), len(terms)
    means = features.T @ chances
    expected = np.vstack([chances, (means[:, None] * terms).reshape(-1, terms.shape[1])])
    products = np.zeros((len(expected), len(expected)))
    products[:count, :count] = np.diag(chances.sum(axis=1))
    mixed = (features[:, :, None] * (chances @ terms.T)[:, None]).reshape(count, -1)
    products[:count, count:], products[count:, :count] = mixed, mixed.T
    # Each level has one feature at most, so two features never meet.
    for k, squares in enumerate(np.square(features).T @ chances):
        own = slice(count + k * size, count + (k + 1) * size)
        products[own, own] = terms * squares @ terms.T
    return np.asarray(products - expected @ expected.T)

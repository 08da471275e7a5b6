"""Each column's centre, spread and shape, in a form that a few wild cells cannot move."""

from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Flags, Floats
from dagsim.core.tables.kinds import FEW_VALUES
from dagsim.core.tables.subsets import some_rows

_MOST_ROWS = 2000  # so many fix these quantiles well enough
_LEVELS = np.array([0.05, 0.16, 0.5, 0.84, 0.95])  # the inner pair is one normal deviation out
_CHANCE_SKEW = 3.0  # over the root of the rows; a normal column hardly ever has more
_SKEW = 0.25  # that of a Gumbel distribution; a normal has 0, and an exponential 0.56


class ColumnSummary(NamedTuple):
    centres: Floats
    spreads: Floats  # a normal column's standard deviation
    skews: Floats  # from −1 to 1
    is_skewed: Flags
    is_coarse: Flags  # so few values, or one so common, that its quantiles say nothing


def quantiles(ordered: Floats, levels: Floats) -> Floats:
    """[level, column], from sorted columns, which have their missing cells last."""
    counts = len(ordered) - np.isnan(ordered).sum(axis=0)
    places = (levels[:, None] * counts).astype(int).clip(0, (counts - 1).clip(0))
    return np.take_along_axis(ordered, places, axis=0)


def summarise(rows: Floats) -> ColumnSummary:
    ordered = np.sort(some_rows(rows, _MOST_ROWS), axis=0)
    lowest, low, centres, high, highest = quantiles(ordered, _LEVELS)
    spreads, widths = (high - low) / 2, highest - lowest
    is_coarse = ((ordered[1:] > ordered[:-1]).sum(axis=0) < FEW_VALUES) | ~(spreads > 0)
    skews = (highest + lowest - 2 * centres) / np.where(is_coarse, np.inf, widths)
    is_skewed = np.abs(skews) > max(_SKEW, _CHANCE_SKEW / np.sqrt(len(ordered)))
    return ColumnSummary(centres, np.where(is_coarse, np.inf, spreads), skews, is_skewed, is_coarse)


def shrunk_inverse(gram: Floats, m: int) -> Floats:
    """The inverse of the mean products of so many rows, steadied as far as those are few."""
    steadied = gram + np.diag(ridge(len(gram), m) * gram.diagonal() + 1e-12)
    return np.asarray(np.linalg.inv(steadied), float)


def ridge(n: int, m: float) -> float:
    """The share of each variance to add before inverting: next to nothing with many rows."""
    return min(0.5, 0.3 * (n / m) ** 3) + 1e-12


def standardised(values: Floats) -> Floats:
    centred = values - values.mean(axis=0)
    centred *= 1 / np.sqrt(np.einsum("ij,ij->j", centred, centred) / len(values) + 1e-300)
    return centred

"""A table's rows, mended in turn, down to what a search takes: a covariance and a count of rows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dagsim.adjust.logarithms import Logarithm, choose_scales, scale_note
from dagsim.adjust.missing import Holes
from dagsim.adjust.outliers import find_outliers, outlier_note
from dagsim.adjust.words import Words
from dagsim.array_types import Flags, Floats, Ints
from dagsim.errors import TooSparse, flag
from dagsim.graphs.knowledge import Constraints
from dagsim.posterior.edge_probabilities import Posterior
from dagsim.regression.factor import Moments, Samples
from dagsim.tables.groups import Groups
from dagsim.tables.quantiles import spread_out, summarise

_FEWEST_DOF = 4


@dataclass
class Adjusted:
    """A table as the search saw it. Columns are in the given order."""

    given: Samples
    samples: Samples  # after every adjustment so far
    notes: list[str] = field(default_factory=list)
    groups: Groups | None = None
    logarithms: dict[int, Logarithm] = field(default_factory=dict)
    tried_scales: bool = False
    outliers: Flags | None = None
    holes: Holes | None = None
    centred: Floats | None = None  # the mended rows, with their holes filled in
    hidden_causes: list[list[int]] = field(default_factory=list)  # the columns that each reaches
    suspects: list[int] = field(default_factory=list)  # those of a cause that is not certain
    error_z: float | None = None  # where measurement error is allowed for, the misfit that is left
    constraints: Constraints | None = None  # the user's, and what the conditions add
    posterior: Posterior | None = None  # where probabilities were asked for

    def cleaned(self, which: slice | Ints = slice(None)) -> Floats:
        """These rows on the adjusted scales, with the outliers missing."""
        rows = np.array(self.given.raw[which])
        for j, logarithm in self.logarithms.items():
            rows[:, j] = logarithm.apply(rows[:, j])
        if self.outliers is not None:
            rows[self.outliers[which]] = np.nan
        return rows

    def rows(self, most: int) -> Floats | None:
        """So many of the mended rows at most, centred. None for a covariance matrix."""
        if not self.given.has_rows:
            return None
        rows = spread_out(self.given.raw if self.centred is None else self.centred, most)
        return rows - rows.mean(axis=0)

    def slopes(self) -> Floats:
        """For each column, what one of the user's units is on the adjusted scale, at the median."""
        slopes = np.ones(self.given.n)
        for j, logarithm in self.logarithms.items():
            slopes[j] = logarithm.slope(float(np.nanmedian(self.given.raw[:, j])))
        return slopes


class Known(NamedTuple):
    """What was found of a whole table, and so holds for a resample of its cleaned rows."""

    causes: int
    has_error: bool

    @classmethod
    def of(cls, table: Adjusted) -> "Known":
        return cls(len(table.hidden_causes), table.error_z is not None)


def adjust_rows(
    samples: Samples,
    condition: Ints | None,
    words: Words,
    progress: Callable[[str], None],
    finds_outliers: bool = True,
    finds_scales: bool = True,
) -> Adjusted:
    """Conditions and missing cells are always dealt with; the rest needs strong evidence."""
    table = Adjusted(samples, samples, tried_scales=finds_scales)
    if not samples.has_rows:
        return table
    groups, raw = Groups(condition, samples.m), samples.raw
    summary = summarise(raw) if finds_outliers or finds_scales else None
    # Whatever is computed from several columns takes them by rank, so that their order is moot.
    ranking, rank = samples.ranking, np.argsort(samples.ranking)
    if summary and finds_scales and (groups.are_several or summary.is_skewed.any()):
        progress("choosing the columns' scales")
        if logarithms := choose_scales(raw, summary, groups):
            table.logarithms = logarithms
            table.notes.append(scale_note(logarithms, words))
    if summary and finds_outliers:
        progress("looking for outliers")
        is_changed = groups.are_several or bool(table.logarithms)
        rows = groups.standardised(table.cleaned()) if is_changed else raw
        distances = find_outliers(rows, summarise(rows) if is_changed else summary)
        if distances is not None:
            table.outliers = distances > 0
            table.notes.append(outlier_note(distances, raw, words))
        del rows, distances
    if not (groups.are_several or table.notes or samples.has_holes):
        return table
    if (dof := samples.m - groups.lost()) < _FEWEST_DOF:
        raise TooSparse(
            f"the conditions leave almost nothing to compare: {samples.m:,} rows fall into "
            f"{groups.lost():,} groups. A condition's groups need several rows each"
        )
    table.groups = groups if groups.are_several else None
    rows = groups.centre(np.ascontiguousarray(table.cleaned()[:, ranking]))
    _check_variation(rows, samples, words)
    if samples.has_holes or table.outliers is not None:
        table.holes = Holes(rows, groups, dof, samples, words, progress)
        table.samples = table.holes.moments()
        if samples.has_holes:
            table.notes.append(table.holes.note(words))
    else:
        table.samples = Moments(rows[:, rank] / np.sqrt(dof), dof, samples)
    table.centred = rows[:, rank]
    return table


def _check_variation(centred: Floats, samples: Samples, words: Words) -> None:
    """`centred` has its columns by rank."""
    ranges = np.fmax.reduce(centred) - np.fmin.reduce(centred)
    before = (np.fmax.reduce(samples.raw) - np.fmin.reduce(samples.raw))[samples.ranking]
    if len(flat := np.sort(samples.ranking[~(ranges > 1e-6 * np.minimum(before, 1))])):
        raise TooSparse(
            f"within each condition there is only one value in {words.columns(flat)}, which the "
            f"conditions therefore stand for; leave that out with {flag('--drop')}"
        )

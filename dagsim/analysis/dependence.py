"""Columns that follow from others, exactly or up to rounding. No graph can hold them."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from dagsim.core.array_types import Floats, Ints
from dagsim.core.errors import InputError, flag, listed
from dagsim.core.findings import Finding
from dagsim.core.graphs.edges import Node
from dagsim.core.regression.factor import Samples
from dagsim.core.regression.prefix import place_by_conditional_variance
from dagsim.core.tables.groups import Groups
from dagsim.core.tables.quantiles import standardised
from dagsim.core.tables.table import Table

_EPSILON, _SINGLE_EPSILON = float(np.finfo(float).eps), float(np.finfo(np.float32).eps)
_SPARE_ROWS = 8  # with fewer degrees of freedom left, any column looks derived
_FEWEST_ROWS = 5  # as many as a search needs
_LEAST_PART = 0.2  # of the largest weight in a near dependence, for a column to be named
# A rounding error's variance is a twelfth of its step squared. It may be a fifth more where the
# errors are not uniform, and its estimate errs by √(2/dof), of which about two are allowed.
_ROUNDING_MARGIN, _SAMPLING_MARGIN = 1.2, 3.0
_MOST_PLACES = 6
_CLOSE = 0.01  # the unexplained share of a variance, under which rounding is considered


class Dependence(InputError):
    """The first of the `columns` follows from the others."""

    def __init__(self, columns: Sequence[Node]) -> None:
        super().__init__(columns)
        self.columns = list(columns)
        self.args = (
            f"column {columns[0]!r} is a linear function of {listed(columns[1:])}, so it has no "
            f"noise of its own: the columns are linearly dependent. Leave one of them out with "
            f"{flag('--drop')}",
        )

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return InputError, self.args


def without_derived(
    table: Table, samples: Samples, order: Sequence[Node], needed: Collection[Node] = ()
) -> tuple[Table, Samples, list[Finding]]:
    """Of each set that follows from each other, the last in `order` goes, unless it is `needed`."""
    sources: dict[Node, list[Node]] = {}
    while True:
        try:
            check_columns(table, samples)
            break
        except Dependence as found:
            spare = [name for name in found.columns if name not in needed]
            if not (spare and table.has_rows):
                raise
            last = max(spare, key=order.index)
            sources[last] = sorted(set(found.columns) - {last}, key=order.index)
        table = table.only([j for j, name in enumerate(table.names) if name != last])
        samples = Samples(table.cells, center=samples.dof < samples.m)
    if not sources:
        return table, samples, []
    figures = {"derived": [(name, sources[name]) for name in order if name in sources]}
    return table, samples, [Finding("derived", (), figures, "warning", ())]


def check_columns(table: Table, samples: Samples) -> None:
    if table.is_unordered.any():  # their codes are no amounts
        if len(amounts := np.flatnonzero(~table.is_unordered)) > 1:
            rest = Table.of(table.cells[:, amounts], table.named(amounts), table.conditions)
            check_columns(rest, Samples(rest.cells, center=True))
    elif not table.has_rows:
        check_independence(samples, table.names, None)
    elif not table.has_missing:
        _check_whole(samples, table.names, table.conditions.codes if table.conditions else None)
    else:
        for rows, columns in _whole_parts(table.cells):
            _check_part(table, rows, columns.tolist())


def _check_part(table: Table, rows: Ints, columns: list[int]) -> None:
    """Columns may agree on a few rows by chance, so all the rows that have them must agree."""
    while len(columns) > 1:
        part = Samples(table.cells[rows][:, columns], center=True)
        codes = table.conditions.codes[rows] if table.conditions else None
        try:
            _check_whole(part, table.named(columns), codes)
            return
        except Dependence as found:
            own = [*map(table.names.index, found.columns)]
            all_rows = np.flatnonzero(~np.isnan(table.cells[:, own]).any(axis=1))
            if len(all_rows) == len(rows):
                raise
        _check_part(table, all_rows, sorted(own))
        columns = [j for j in columns if j != own[0]]


def _whole_parts(cells: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Parts without a missing cell: the complete rows, and more for the fuller columns alone."""
    is_seen = ~np.isnan(cells)
    order = np.argsort(-is_seen.sum(axis=0), kind="stable")
    is_whole, enough = np.logical_and.accumulate(is_seen[:, order], axis=1), 0
    counts = is_whole.sum(axis=0)
    for size in range(len(order), 1, -1):
        fewest = _FEWEST_ROWS if size == len(order) else size + _SPARE_ROWS + 1
        if counts[size - 1] >= max(enough, fewest):
            rows, columns = np.flatnonzero(is_whole[:, size - 1]), np.sort(order[:size])
            columns = columns[np.ptp(cells[np.ix_(rows, columns)], axis=0) > 0]
            if len(columns) > 1:
                yield rows, columns
            if len(rows) > size + _SPARE_ROWS and len(columns) == size:
                return
            enough = 2 * len(rows)


def _check_whole(samples: Samples, names: Sequence[Node], codes: Ints | None) -> None:
    check_independence(samples, names, samples.raw)
    if codes is not None:  # a column may follow from others within each group only
        groups = Groups(codes, samples.m)
        within = Samples(groups.centre(samples.raw.copy()))
        within.dof -= groups.lost()
        if within.dof > samples.n and (within.variances > 1e-12 * samples.variances).all():
            check_independence(within, names, None)


def numerical_failure(table: Table, samples: Samples) -> InputError:
    """For a computation that met a matrix without an inverse: the likeliest culprits."""
    cells = table.cells if table.has_rows else samples.data
    scores = standardised(np.nan_to_num(cells - np.nanmean(cells, axis=0)))
    weights = np.abs(np.linalg.eigh(scores.T @ scores)[1][:, 0])
    culprits = np.flatnonzero(weights > _LEAST_PART * weights.max())
    return InputError(
        f"the computation broke down, most likely because {listed(table.named(culprits))} nearly "
        f"follow from each other. Leave one of them out with {flag('--drop')}"
    )


def check_independence(samples: Samples, names: Sequence[Node], cells: Floats | None) -> None:
    """`cells` are some rows as they were given, which show to how many digits they are printed."""
    found = _exactly_derived(samples) or (
        cells is not None and _derived_but_rounded(samples, cells)
    )
    if not found:
        return
    column, sources = found
    raise Dependence([names[j] for j in (column, *sorted(sources))])


def _exactly_derived(samples: Samples) -> tuple[int, Ints] | None:
    """A small share of unexplained variance is not enough: far down a chain it is 1e-24.

    But there the residual is as large as every other node's, and a derived column's is next to
    nothing.
    """
    if samples.factor.gram_error < 1e-8:  # no column is within 1e-3 of the others' span
        return None
    prefix = place_by_conditional_variance(samples.factor.vectors)
    usable = samples.n if samples.dof >= samples.n + _SPARE_ROWS else samples.dof // 2
    order = prefix.order[:usable]
    residuals, sizes = np.sqrt(prefix.mse[order]), np.sqrt(samples.variances[order])
    for position in np.flatnonzero(residuals < 1e-3 * sizes):
        residual = residuals[position]
        shares = np.abs(prefix.coefficients[order[position], :position]) * sizes[:position]
        sources = np.flatnonzero(shares > 30 * max(residual, _EPSILON * sizes[position]))
        if len(sources) and residual < 1e-2 * np.median(residuals[sources]):
            return int(order[position]), order[sources]
    if usable < samples.n:
        deviations = np.sqrt(samples.variances)
        correlations = np.abs(samples.factor.gram) / deviations / deviations[:, None]
        for a, b in np.argwhere(np.triu(correlations, k=1) > 1 - 1e-10):
            if max(deviations[a], deviations[b]) < 1e4 * deviations.min():
                return int(b), np.array([a])
    return None


def _derived_but_rounded(samples: Samples, cells: Floats) -> tuple[int, Ints] | None:
    """One whose residual on all the others is no larger than their rounding makes it."""
    spare = samples.dof - samples.n
    if (
        spare < _SPARE_ROWS
        or samples.factor.gram_error == np.inf
        or not (steps := _steps(cells)).any()
    ):
        return None
    deviations = np.sqrt(samples.variances)
    precision = np.linalg.inv(samples.factor.gram / deviations / deviations[:, None])
    weights = precision / precision.diagonal()
    unexplained = samples.dof / spare / precision.diagonal()
    # A column of a few values, such as a count or a flag, is not rounded.
    own = np.where(steps < deviations / 2, np.square(steps / deviations) / 12, 0)
    allowance = _ROUNDING_MARGIN + _SAMPLING_MARGIN / spare**0.5
    limits = np.minimum(_CLOSE, allowance * own @ np.square(weights))
    for j in np.flatnonzero(unexplained < limits)[::-1]:
        sources = np.flatnonzero(np.abs(weights[:, j]) > 3 * np.sqrt(unexplained[j]))
        if len(sources := sources[sources != j]):
            return int(j), sources
    return None


def _steps(cells: Floats) -> Floats:
    """Each column's last printed place, such as 0.1; 0 if it has over six decimals."""
    head, steps = cells[:100], np.zeros(cells.shape[1])
    with np.errstate(over="ignore"):
        is_single = (head == head.astype(np.float32)).all(axis=0)
    for places in range(_MOST_PLACES, -1, -1):
        scaled = head * 10.0**places
        # Stata keeps numbers in single precision, which blurs their eighth digit.
        blur = np.where(is_single, np.minimum(np.abs(scaled) * _SINGLE_EPSILON, 0.05), 0)
        is_whole = (np.abs(scaled - scaled.round()) < 1e-4 + blur).all(axis=0)
        if not is_whole.any() and not is_single.any():
            break  # what is not whole at this place is not at an earlier one
        steps[is_whole] = 10.0**-places
    return steps

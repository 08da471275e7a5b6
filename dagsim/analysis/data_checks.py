"""Refuse tables from which no graph can honestly be learned, and name the columns at fault."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from dagsim.errors import InputError, flag, listed
from dagsim.files.tables.shapes import NEEDS_SAMPLES
from dagsim.graphs.edges import Node
from dagsim.models.family import MAX_NODES
from dagsim.models.precision import precision_problem
from dagsim.regression.arrays import Floats
from dagsim.regression.factor import Samples
from dagsim.regression.prefix import place_by_conditional_variance

_EPSILON = float(np.finfo(float).eps)


def numeric_table(data: Any) -> tuple[Floats, list[Node]]:
    """A float64 array with each column contiguous, and the nodes' names."""
    if hasattr(data, "columns") and hasattr(data, "to_numpy"):
        names, values = list(data.columns), data.to_numpy()
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise InputError(f"the column name {listed(repeated)} is repeated; rename or drop one")
    else:
        try:
            masked = np.ma.isMaskedArray(data)
            values = data.astype(float).filled(np.nan) if masked else np.asarray(data)
        except ValueError:
            raise InputError("the data's rows must all have the same length") from None
        if values.ndim != 2:
            raise InputError(f"the data must be rows by columns, not of shape {values.shape}")
        names = list(range(values.shape[1]))
    if not values.size:
        raise InputError(f"too few rows or columns: the data are {len(values)} × {len(names)}")
    if len(names) > MAX_NODES:
        raise InputError(f"the data have {len(names)} columns, past the limit of {MAX_NODES}")
    if values.dtype.kind not in "fiub":
        values = _from_objects(values, names)
    return np.asfortranarray(values, dtype=float), names


def _from_objects(values: np.ndarray, names: Sequence[Node]) -> Floats:
    import pandas as pd

    numbers, text = np.empty(values.shape, order="F"), []
    for i, name in enumerate(names):
        try:
            if values.dtype.kind in "cmM":
                raise TypeError
            numbers[:, i] = np.where(pd.isna(values[:, i]), np.nan, values[:, i].astype(object))
        except (TypeError, ValueError):
            text.append(name)
    if text:
        raise InputError(
            f"text, not real numbers, in {_columns(text)}; leave out with {flag('--drop')}"
        )
    return numbers


def check_cells(values: Floats, names: Sequence[Node], allows_missing: bool = False) -> None:
    """Refuse missing and infinite cells, and constant columns."""
    lowest, highest = (np.fmin, np.fmax) if allows_missing else (np.minimum, np.maximum)
    low, high = lowest.reduce(values), highest.reduce(values)
    if (np.isfinite(low) & np.isfinite(high) & (low < high)).all():
        return
    for faulty, problem, way_out in (
        (np.isnan(low), "missing cells in", f"leave those rows out with {flag('--drop-missing')}"),
        (np.isinf(low) | np.isinf(high), "infinite values in", "correct those cells"),
        (low == high, "a constant value in", "that says nothing about any edge"),
    ):
        if faulty.any():
            culprits = _columns([names[i] for i in np.flatnonzero(faulty).tolist()])
            raise InputError(
                f"{problem} {culprits}: {way_out}; {flag('--drop')} leaves a column out"
            )


def check_not_covariance(values: Floats) -> None:
    """No table of samples is square and symmetric."""
    if not 1 < len(values) == values.shape[1] or not (values.diagonal() > 0).all():
        return
    scale = np.sqrt(np.outer(values.diagonal(), values.diagonal()))
    if not (np.abs(values - values.T) > 1e-3 * scale).any():
        kind = "correlation" if np.allclose(values.diagonal(), 1) else "covariance"
        raise InputError(f"the table is a {kind} matrix; {NEEDS_SAMPLES}")


def check_precision(samples: Samples) -> None:
    if problem := precision_problem(np.sqrt(samples.variances)):
        raise InputError(problem)


def check_independence(samples: Samples, names: Sequence[Node]) -> None:
    """Refuse a column that is a linear function of others, exactly or to its printed digits.

    A small share of unexplained variance is not enough: far down a chain it is 1e-24. But there
    the residual is as large as every other node's, and a derived column's is next to nothing.
    """
    columns = samples.factor.vectors
    if samples.factor.gram_error < 1e-8:  # no column is within 1e-3 of the others' span
        return
    prefix = place_by_conditional_variance(columns)
    # With few degrees of freedom left any column looks derived.
    usable = samples.n if samples.dof >= samples.n + 8 else samples.dof // 2
    order = prefix.order[:usable]
    residuals, sizes = np.sqrt(prefix.mse[order]), np.sqrt(samples.variances[order])
    for position in np.flatnonzero(residuals < 1e-3 * sizes):
        residual = residuals[position]
        shares = np.abs(prefix.coefficients[order[position], :position]) * sizes[:position]
        sources = np.flatnonzero(shares > 30 * max(residual, _EPSILON * sizes[position]))
        if len(sources) and residual < 1e-2 * np.median(residuals[sources]):
            raise _dependent(names[order[position]], [names[i] for i in sorted(order[sources])])
    if usable < samples.n:
        deviations = np.sqrt(samples.variances)
        correlations = np.abs(samples.factor.gram) / deviations / deviations[:, None]
        for a, b in np.argwhere(np.triu(correlations, k=1) > 1 - 1e-10):
            if max(deviations[a], deviations[b]) < 1e4 * deviations.min():
                raise _dependent(names[b], [names[a]])


def _dependent(column: Node, sources: Sequence[Node]) -> InputError:
    return InputError(
        f"column {column!r} is a linear function of {listed(sources)}, so it has no noise of its "
        f"own: the columns are linearly dependent. Leave one of them out with {flag('--drop')}"
    )


def _columns(names: Sequence[Node]) -> str:
    return ("column " if len(names) == 1 else "columns ") + listed(names)

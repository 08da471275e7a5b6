"""Refuse tables from which no graph can honestly be learned, and name the columns at fault."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from dagsim.array_types import Floats
from dagsim.errors import InputError, flag, listed
from dagsim.graphs.edges import Node
from dagsim.models.family import MAX_NODES
from dagsim.models.precision import precision_problem
from dagsim.regression.factor import Samples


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
            found = f"of shape {values.shape}" if values.ndim else f"a {type(data).__name__}"
            raise InputError(f"the data must be rows by columns, as in a DataFrame, not {found}")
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
            f"text, not real numbers, in {_columns(text)}; leave out with {flag('--drop')}, or if "
            f"it marks groups of rows, such as sites, name it with {flag('--condition')}"
        )
    return numbers


def check_cells(values: Floats, names: Sequence[Node], allows_missing: bool = False) -> None:
    """Refuse missing and infinite cells, and constant columns."""
    lowest, highest = (np.fmin, np.fmax) if allows_missing else (np.minimum, np.maximum)
    low, high = lowest.reduce(values), highest.reduce(values)
    if (np.isfinite(low) & np.isfinite(high) & (low < high)).all():
        return
    without_holes = (
        f"only auto, with its adjustments, and learners that need no more than a covariance matrix "
        f"can use those rows. Leave them out with {flag('--drop-missing')}"
    )
    for faulty, problem, way_out in (
        (np.isnan(np.fmin.reduce(values)), "every cell is missing in", "that says nothing"),
        (np.isnan(low), "missing cells in", without_holes),
        (np.isinf(low) | np.isinf(high), "infinite values in", "correct those cells"),
        (low == high, "a constant value in", "that says nothing about any edge"),
    ):
        if faulty.any():
            culprits = _columns([names[i] for i in np.flatnonzero(faulty).tolist()])
            raise InputError(
                f"{problem} {culprits}: {way_out}; {flag('--drop')} leaves a column out"
            )


def check_precision(samples: Samples) -> None:
    """Columns of very different sizes are harmless, unless the large ones follow from the small."""
    deviations = np.sqrt(samples.variances)
    problem = precision_problem(deviations.min(keepdims=True)) or precision_problem(
        deviations.max(keepdims=True)
    )
    if not problem and not samples.has_holes and samples.factor.vectors_error == np.inf:
        problem = precision_problem(deviations)
    if problem:
        raise InputError(problem)


def _columns(names: Sequence[Node]) -> str:
    return ("column " if len(names) == 1 else "columns ") + listed(names)

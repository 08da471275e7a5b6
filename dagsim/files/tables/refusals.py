"""Refuse tables from which no graph can honestly be learned, and name the columns at fault."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from dagsim.core.array_types import Floats
from dagsim.core.errors import InputError, flag, listed
from dagsim.core.graphs.edges import Node
from dagsim.models.family import MAX_NODES
from dagsim.models.precision import precision_problem

if TYPE_CHECKING:
    from dagsim.core.regression.factor import Samples

_MOST_DIGITS_APART = 140


def as_array(data: Any) -> np.ndarray:
    try:
        values = (
            np.ma.filled(data.astype(float), np.nan)
            if np.ma.isMaskedArray(data)
            else np.asarray(data)
        )
    except ValueError:
        raise InputError("the data's rows must all have the same length") from None
    if values.ndim != 2:
        found = f"of shape {values.shape}" if values.ndim else f"a {type(data).__name__}"
        raise InputError(f"the data must be rows by columns, as in a DataFrame, not {found}")
    return np.asarray(values)


def check_shape(m: int, n: int) -> None:
    if not (m and n):
        raise InputError(f"too few rows or columns: the data are {m} × {n}")
    if n > MAX_NODES:
        raise InputError(f"the data have {n} columns, past the limit of {MAX_NODES}")


def check_names(names: Sequence[Node]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"the column name {listed(repeated)} is repeated; rename or drop one")


def text_refusal(learner: str, names: Sequence[Node]) -> InputError:
    return InputError(
        f"{learner} takes numbers only, and {_columns(names)} would be categories. The default "
        f"learner, auto, takes those. Or leave them out with {flag('--drop')}, or if one marks "
        f"groups of rows, such as sites, name it with {flag('--condition')}"
    )


def check_cells(values: Floats, names: Sequence[Node], allows_missing: bool = False) -> None:
    """Refuse missing and infinite cells, and constant columns."""
    lowest, highest = (np.fmin, np.fmax) if allows_missing else (np.minimum, np.maximum)
    low, high = lowest.reduce(values), highest.reduce(values)
    if (np.isfinite(low) & np.isfinite(high) & (low < high)).all():
        return
    way_around = (
        f"only auto, with its adjustments, and learners that need no more than a covariance matrix "
        f"can use those rows. Leave them out with {flag('--drop-missing')}"
    )
    for faulty, problem, way_out in (
        (np.isnan(np.fmin.reduce(values)), "every cell is missing in", "that says nothing"),
        (np.isnan(low), "missing cells in", way_around),
        (np.isinf(low) | np.isinf(high), "infinite values in", "correct those cells"),
        (low == high, "a constant value in", "that says nothing about any edge"),
    ):
        if faulty.any():
            culprits = _columns([names[i] for i in np.flatnonzero(faulty).tolist()])
            raise InputError(
                f"{problem} {culprits}: {way_out}; {flag('--drop')} leaves a column out"
            )


def check_sizes(sizes: Floats, names: Sequence[Node]) -> None:
    """A slope between two columns is as large as their ratio, and gets squared."""
    small, large = int(sizes.argmin()), int(sizes.argmax())
    for j in (small, large):
        if abs(np.log10(sizes[j])) > _MOST_DIGITS_APART:
            raise InputError(f"{names[j]!r} has values of size {sizes[j]:.0e}; rescale it")
    if (digits := np.log10(sizes[large]) - np.log10(sizes[small])) > _MOST_DIGITS_APART:
        raise InputError(
            f"{names[large]!r} is 1e+{digits:.0f} times as large as {names[small]!r}; rescale them"
        )


def check_precision(samples: "Samples", names: Sequence[Node]) -> None:
    """Columns of very different sizes are harmless, unless the large ones follow from the small."""
    deviations = np.sqrt(samples.variances)
    problem = precision_problem(deviations.min(keepdims=True)) or precision_problem(
        deviations.max(keepdims=True)
    )
    if not problem and not samples.has_missing and samples.factor.vectors_error == np.inf:
        problem = precision_problem(deviations)
    if problem:
        raise InputError(problem)
    check_sizes(deviations, names)


def _columns(names: Sequence[Node]) -> str:
    return ("column " if len(names) == 1 else "columns ") + listed(names)

"""A covariance or correlation matrix in place of the rows."""

from collections.abc import Sequence

import numpy as np

from dagsim.core.array_types import Floats
from dagsim.core.errors import InputError, flag
from dagsim.core.graphs.edges import Node
from dagsim.core.regression.factor import Moments

_ROUNDING = 1e-3  # papers print correlations to two or three places


def _is_symmetric(values: Floats) -> bool:
    if len(values) != values.shape[1] or not (values.diagonal() > 0).all():
        return False
    scale = np.outer(np.sqrt(values.diagonal()), np.sqrt(values.diagonal()))
    return not (np.abs(values - values.T) > _ROUNDING * scale).any()


def check_not_covariance(values: Floats) -> None:
    """No table of samples is square and symmetric."""
    if (
        len(values) > 1
        and _is_symmetric(values)
        and not np.isnan(values + values.T).all(where=~np.eye(len(values), dtype=bool))
    ):
        kind = "correlation" if np.allclose(values.diagonal(), 1) else "covariance"
        raise InputError(
            f"the table is a {kind} matrix; give the number of rows behind it with "
            f"{flag('--sample-size')}"
        )


def matrix_moments(values: Floats, names: Sequence[Node], sample_size: object) -> Moments:
    """One half of the matrix may be missing."""
    if not isinstance(sample_size, int | np.integer) or not 2 < sample_size < 10**15:
        raise InputError(
            f"{flag('--sample-size')} must be a whole number over 2, not {sample_size!r}"
        )
    if not _is_symmetric(values):
        raise InputError(
            f"{flag('--sample-size')} is for a covariance or correlation matrix, which is square, "
            f"symmetric and positive on its diagonal. This {len(values):,} × {len(names):,} table "
            "is not"
        )
    values = np.where(np.isnan(values), values.T, values)
    for a, b in np.argwhere(~np.isfinite(values)):
        raise InputError(f"the matrix has no number for {names[a]!r} and {names[b]!r}")
    values, deviations = (values + values.T) / 2, np.sqrt(values.diagonal())
    lowest = np.linalg.eigvalsh(values / deviations / deviations[:, None])[0]
    if lowest < (-1e-9 if sample_size > len(names) else -_ROUNDING):
        raise InputError(
            "no table has this matrix: it is not positive definite (an eigenvalue of "
            f"{lowest:.2g}). Look for a mistyped cell, too few digits, or pairs computed from "
            "different rows"
        )
    return Moments.from_covariance(values, int(sample_size) - 1)

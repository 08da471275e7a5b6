"""The exponent of the power law that a learner's sample count follows along an axis."""

import numpy as np
import pandas as pd

from dagsim.core.errors import InputError
from dagsim.experiments.report.axis import Axis, swept_keys
from dagsim.experiments.report.counts.crossing import weighted_sum
from dagsim.experiments.store.setting import CELL_KEYS


def exponent_of(curve: pd.DataFrame, axis: Axis) -> dict[str, float]:
    """The least-squares slope of log count on log x. A bound is no point, and is left out."""
    points = curve[curve["needed"].notna() & (curve[axis.column] > 0)]
    found = {"exponent": np.nan, "low": np.nan, "high": np.nan}
    x = np.log(points[axis.column].to_numpy(float))
    if len(x) > 1 and np.ptp(x) > 1e-9:
        centred = x - x.mean()
        slope = weighted_sum(list(points["resampled"]), centred / (centred @ centred))
        found = dict(zip(found, (slope.value, *slope.interval()), strict=True))
    return found | {"points": len(points), "left_out": len(curve) - len(points)}


def check_has_exponent(table: pd.DataFrame, axis: Axis) -> None:
    values = table[axis.column]
    if values.dtype.kind not in "if":
        raise InputError(f"an exponent needs numbers, and {axis.name} has none")
    if values.max() <= values.min() * (1 + 1e-9):
        raise InputError(
            f"an exponent needs several values of {axis.name}, and these rows have one"
        )


def exponents(table: pd.DataFrame, axis: Axis) -> pd.DataFrame:
    """A row for each curve and learner. The keys that vary along a curve are empty in it."""
    check_has_exponent(table, axis)
    keys = [key for key in swept_keys(table) if key != axis.key]
    rows = []
    for _, curve in table.groupby([*keys, "learner"], dropna=False, sort=False):
        fixed = {key: curve[key].iloc[0] for key in CELL_KEYS if curve[key].nunique() == 1}
        rows.append(dict.fromkeys(CELL_KEYS, np.nan) | fixed | exponent_of(curve, axis))
    return pd.DataFrame(rows)

"""A summary of rows that no runner has summed up."""

from collections.abc import Sequence

import pandas as pd

from dagsim.experiments.store.columns import MEDIANS, OUTCOMES, UNUSED_RANGE
from dagsim.experiments.store.measures import MEASURES
from dagsim.experiments.store.setting import CELL_KEYS


def summary_of(trials: pd.DataFrame, also_by: Sequence[str] = ()) -> pd.DataFrame:
    keys = [*CELL_KEYS, *also_by, *([UNUSED_RANGE] if UNUSED_RANGE in trials else [])]
    cells = trials.assign(failed=trials["status"] != "ok").groupby(keys, dropna=False, sort=False)
    counts = cells.agg(
        trials=("trial", "size"), failed=("failed", "sum"), planned=("trial", "size")
    )
    means, errors = cells[list(MEASURES)].mean(), cells[list(MEASURES)].sem().add_suffix("_se")
    medians = cells[list(MEDIANS)].median().rename(columns=MEDIANS)
    return (
        pd.concat([counts, means, errors, medians], axis=1).reset_index().assign(**{OUTCOMES: ""})
    )

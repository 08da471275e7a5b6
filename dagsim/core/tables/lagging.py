"""A table of lags: each row beside the rows before it. Only its present columns get parents."""

from dataclasses import replace

import numpy as np

from dagsim.core.errors import TooFewSamples
from dagsim.core.graphs.lags import at_lag
from dagsim.core.tables.table import Table

_FEWEST_ROWS = 10


def fewest_rows_for_lags(lags: int) -> int:
    """Of a series without gaps."""
    return lags + max(_FEWEST_ROWS, 2 * lags + 2)


def check_history(table: Table, lags: int) -> None:
    assert table.timeline
    count, fewest = int((table.timeline.depths >= lags).sum()), fewest_rows_for_lags(lags) - lags
    if count < fewest:
        where = " without a gap or a new subject" if table.timeline.stretches > 1 else ""
        raise TooFewSamples(
            f"too few rows for {lags} lag(s): {count:,} of the {len(table.cells):,} have {lags} "
            f"before them{where}, and {fewest} must"
        )


def lag_table(table: Table, lags: int) -> Table:
    """Its exogenous columns get no lags, and a lag that never varies is left out."""
    assert table.timeline
    rows, timeline = table.timeline.with_history(lags)
    places = [(j, 0) for j in range(len(table.names))]
    for lag in range(1, lags + 1):
        earlier = table.cells[rows - lag]
        varies = np.fmin.reduce(earlier) < np.fmax.reduce(earlier)
        places += [(j, lag) for j in np.flatnonzero(varies & ~table.is_exogenous).tolist()]
    names = tuple(at_lag(table.names[j], lag) for j, lag in places)
    return replace(
        table.part(rows),
        cells=np.array([table.cells[rows - lag, j] for j, lag in places]).T,
        names=names,
        kinds=tuple(table.kinds[j] for j, _ in places),
        labels={k: table.labels[j] for k, (j, _) in enumerate(places) if j in table.labels},
        timeline=timeline,
        exogenous=table.exogenous | {*names[len(table.names) :]},
    )

"""How often each edge comes back when the rows are resampled."""

import sys
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from dagsim.analysis.dependence import check_independence
from dagsim.analysis.task import Task
from dagsim.auto.choice import ROW_STEPS
from dagsim.auto.fit import Fit
from dagsim.auto.resampling import on_resamples
from dagsim.core.array_types import Ints
from dagsim.core.errors import DagsimWarning, InputError, Stalled
from dagsim.core.graphs.edges import Node
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.core.tables.table import Table
from dagsim.files.tables.refusals import check_cells
from dagsim.learners.learner import Learner


def confidences(
    task: Task,
    fit: Fit,
    load: Callable[[], Learner],
    count: int,
    seed: int,
    jobs: int,
    advance: Callable[[], None],
) -> dict[tuple[str, Any], float]:
    """For each of `Graph.marks`, the share of resamples that hold it; the same for any `jobs`.

    `load` gives the learner inside a worker, to which a plug-in's function cannot be sent.
    Each resample gets the adjustments of `fit`: its repeated rows would pass for evidence of
    more.
    """
    table = replace(fit.table, row_labels=None)
    relearn = partial(_fit_resample, load, table, _resample_options(task, fit), task.given_names)
    counts: Counter[tuple[str, Any]] = Counter()
    failed = 0
    for graph in on_resamples(relearn, table, np.random.default_rng(seed).spawn(count), jobs):
        failed += graph is None
        counts.update(() if graph is None else graph.marks())
        advance()
    if failed:
        message = f"{failed} of {count} resamples gave no graph, and count against every edge"
        warnings.warn(message, DagsimWarning, stacklevel=2)
    return {mark: found / count for mark, found in counts.items()}


def _resample_options(task: Task, fit: Fit) -> dict[str, Any]:
    """A resample looks for nothing that the whole table did not show."""
    if not task.is_auto:
        return task.options
    skip = {*fit.settings.skip, *ROW_STEPS, "ordered-answers"}
    skip |= {name for name in ("hidden-causes", "measurement-error") if not fit.found(name)}
    linear = fit.settings.linear or not fit.found("wider-model", "noise-shape")
    own = {"skip": skip, "linear": linear, "hidden_count": len(fit.hidden_causes) or None}
    return {**task.options, "probabilities": False, **own}


def _fit_resample(
    load: Callable[[], Learner],
    table: Table,
    options: dict[str, Any],
    given_names: list[Node],
    rows: Ints,
    rng: np.random.Generator,
) -> Graph | None:
    resample = table.part(rows)
    data, values = table.cells, np.asfortranarray(resample.cells)
    with redirect_stdout(sys.stderr):
        task = Task(load(), resample, Samples(values, center=True), options, given_names)
        # Repeated rows add no rank.
        distinct = Samples(data[np.unique(rows)], center=True)
        try:
            check_cells(values, table.names, allows_missing=True)
            task.learner.check_ready(task.options, distinct.n, distinct.m)
            if not distinct.has_missing and not table.is_unordered.any():
                check_independence(distinct, table.names, None)
            return task.named(table, task.fit(rng).graph)
        except (InputError, Stalled):
            return None

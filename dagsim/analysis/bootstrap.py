"""How often each edge comes back when the rows are resampled."""

import sys
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dagsim.analysis.dependence import check_independence
from dagsim.analysis.task import Task
from dagsim.auto.choice import ROW_STEPS, UNMEASURED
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


class Resampling(NamedTuple):
    """Each resample gets the whole table's adjustments: its repeated rows would feign more."""

    table: Table
    options: dict[str, Any]
    given_names: list[Node]

    @classmethod
    def of(cls, task: Task, fit: Fit) -> "Resampling":
        options = task.options | _no_more_than(fit) if task.is_auto else task.options
        return cls(replace(fit.table, row_labels=None), options, task.given_names)


def _no_more_than(fit: Fit) -> dict[str, Any]:
    """The options with which auto looks for nothing that this fit did not show."""
    skip = {*fit.settings.skip, "unrelated", *ROW_STEPS, "ordered-answers"}
    skip |= {name for name in UNMEASURED if not fit.found(name)}
    return {
        "skip": skip,
        "linear": fit.settings.linear or not fit.found("wider-model", "noise-shape"),
        "hidden_count": len(fit.hidden_causes) or None,
        "constraints": fit.settings.constraints,
        "probabilities": False,
    }


def confidences(
    resampling: Resampling,
    load: Callable[[], Learner],
    count: int,
    seed: int,
    jobs: int,
    advance: Callable[[], None],
) -> dict[tuple[str, Any], float]:
    """For each of `Graph.marks`, the share of resamples that hold it.

    `load` gives the learner inside a worker, to which a plug-in's function cannot be sent.
    """
    relearn = partial(_fit_resample, load, *resampling)
    rngs = np.random.default_rng(seed).spawn(count)
    counts: Counter[tuple[str, Any]] = Counter()
    failed = 0
    for graph in on_resamples(relearn, resampling.table, rngs, jobs):
        failed += graph is None
        counts.update(() if graph is None else graph.marks())
        advance()
    if failed:
        message = f"{failed} of {count} resamples gave no graph, and count against every edge"
        warnings.warn(message, DagsimWarning, stacklevel=2)
    return {mark: found / count for mark, found in counts.items()}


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
        samples, lags = Samples(values, center=True), options.get("lags", 0)
        task = Task(load(), resample, samples, options, given_names, lags=lags)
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

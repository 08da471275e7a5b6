"""How often each edge comes back when the rows are resampled."""

import sys
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import replace
from typing import Any

import numpy as np
from joblib import Parallel, delayed, parallel_config

from dagsim.adjust.fit import Fit
from dagsim.analysis.dependence import check_independence
from dagsim.analysis.refusals import check_cells
from dagsim.analysis.task import Task
from dagsim.array_types import Ints
from dagsim.errors import DagsimWarning, InputError, Stalled
from dagsim.graphs.edges import Node
from dagsim.graphs.graph import Graph
from dagsim.learners.learner import Learner
from dagsim.regression.factor import Samples
from dagsim.tables.conditions import Conditions
from dagsim.tables.table import Table

_SMALL_GROUP = 20  # groups are drawn whole if they have fewer rows, and number at least so many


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
    counts: Counter[tuple[str, Any]] = Counter()
    failed = 0
    table = replace(fit.table, row_labels=None)
    parts = table, task.learner.resample_options(task.options, fit), task.given_names
    with parallel_config("loky", inner_max_num_threads=1):
        run = Parallel(min(jobs, count), return_as="generator")
        seeds = np.random.SeedSequence(seed).spawn(count)
        for graph in run(delayed(_fit_resample)(load, child, *parts) for child in seeds):
            failed += graph is None
            counts.update(() if graph is None else graph.marks())
            advance()
    if failed:
        message = f"{failed} of {count} resamples gave no graph, and count against every edge"
        warnings.warn(message, DagsimWarning, stacklevel=2)
    return {mark: found / count for mark, found in counts.items()}


def _fit_resample(
    load: Callable[[], Learner],
    seed: np.random.SeedSequence,
    table: Table,
    options: dict[str, Any],
    given_names: list[Node],
) -> Graph | None:
    data, condition = table.cells, table.conditions.codes if table.conditions else None
    rows = _resampled_rows(len(data), condition, np.random.default_rng(seed))
    values = np.asfortranarray(data[rows])
    conditions = None if condition is None else Conditions.numbered(condition[rows])
    with redirect_stdout(sys.stderr):
        resample = replace(table, cells=values, conditions=conditions)
        task = Task(load(), resample, Samples(values, center=True), options, given_names)
        # Repeated rows add no rank.
        distinct = Samples(data[np.unique(rows)], center=True)
        try:
            check_cells(values, table.names, allows_missing=True)
            task.learner.check_ready(task.options, distinct.n, distinct.m)
            if not distinct.has_holes:
                check_independence(distinct, table.names, None)
            return task.named(task.fit(seed.spawn(1)[0]).graph)
        except (InputError, Stalled):
            return None


def _resampled_rows(m: int, condition: Ints | None, rng: np.random.Generator) -> Ints:
    """Small groups, such as subjects, are drawn whole: a row beside its own copy shows nothing."""
    codes = None if condition is None else condition[:, condition.max(axis=0).argmax()]
    if codes is None or m > _SMALL_GROUP * (count := codes.max() + 1) or count < _SMALL_GROUP:
        return rng.integers(m, size=m)
    return np.repeat(
        np.arange(m), np.bincount(rng.integers(count, size=count), minlength=count)[codes]
    )

"""How often each edge comes back when the rows are resampled."""

import sys
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Any

import numpy as np
from joblib import Parallel, delayed, parallel_config

from dagsim.adjust.table import Adjusted, Known
from dagsim.adjust.words import Words
from dagsim.analysis.dependence import check_independence
from dagsim.analysis.refusals import check_cells
from dagsim.analysis.task import Task
from dagsim.array_types import Floats, Ints
from dagsim.errors import DagsimWarning, InputError, Stalled
from dagsim.graphs.edges import Node
from dagsim.graphs.graph import Graph
from dagsim.learners.learner import Learner
from dagsim.regression.factor import Samples

_SMALL_GROUP = 20


def confidences(
    task: Task,
    table: Adjusted,
    load: Callable[[], Learner],
    count: int,
    seed: int,
    jobs: int,
    advance: Callable[[], None],
) -> dict[tuple[str, Any], float]:
    """For each of `Graph.marks`, the share of resamples that hold it; the same for any `jobs`.

    `load` gives the learner inside a worker, to which a plug-in's function cannot be sent.
    Each resample gets the adjustments of `table`: its repeated rows would pass for evidence of
    more.
    """
    counts: Counter[tuple[str, Any]] = Counter()
    failed = 0
    options = task.options
    if task.learner.weighs_variances:
        options = options | {"probabilities": False, "known": Known.of(table)}
    is_mended = table.logarithms or table.outliers is not None
    data = table.cleaned() if is_mended else task.samples.data
    parts = (
        data,
        options,
        task.words._replace(place="row {}".format),
        task.given_names,
        task.condition,
    )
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
    data: Floats,
    options: dict[str, Any],
    words: Words,
    given_names: list[Node],
    condition: Ints | None,
) -> Graph | None:
    rows = _resampled_rows(len(data), condition, np.random.default_rng(seed))
    values, marks = np.asfortranarray(data[rows]), None if condition is None else condition[rows]
    with redirect_stdout(sys.stderr):
        task = Task(
            load(),
            Samples(values, center=True),
            options,
            words._replace(groupings=()),
            given_names,
            marks,
        )
        # Repeated rows add no rank.
        distinct = Samples(data[np.unique(rows)], center=True)
        try:
            check_cells(values, words.names, allows_missing=True)
            task.learner.check_ready(task.options, distinct.n, distinct.m)
            if not distinct.has_holes:
                check_independence(distinct, words.names, None)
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

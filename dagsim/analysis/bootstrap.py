"""How often each edge comes back when the rows are resampled."""

import sys
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Any

import numpy as np
from joblib import Parallel, delayed, parallel_config

from dagsim.analysis.data_checks import check_cells, check_independence
from dagsim.analysis.fit import Task
from dagsim.errors import DagsimWarning, InputError, Stalled
from dagsim.graphs.graph import Graph
from dagsim.learners.learner import Learner
from dagsim.regression.factor import Samples


def confidences(
    task: Task,
    load: Callable[[], Learner],
    count: int,
    seed: int,
    jobs: int,
    advance: Callable[[], None],
) -> dict[tuple[str, Any], float]:
    """For each of `Graph.marks`, the share of resamples that hold it; the same for any `jobs`.

    `load` gives the learner inside a worker, to which a plug-in's function cannot be sent.
    """
    counts: Counter[tuple[str, Any]] = Counter()
    failed = 0
    options = task.options | ({"probabilities": False} if task.learner.weighs_variances else {})
    parts = (task.samples.data, options, task.names, task.given_names)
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
    load: Callable[[], Learner], seed: np.random.SeedSequence, data: np.ndarray, *rest: Any
) -> Graph | None:
    rows = np.random.default_rng(seed).integers(len(data), size=len(data))
    values = np.asfortranarray(data[rows])
    with redirect_stdout(sys.stderr):
        task = Task(load(), Samples(values, center=True), *rest)
        # Repeated rows add no rank.
        distinct = Samples(data[np.unique(rows)], center=True)
        try:
            check_cells(values, task.names)
            task.learner.check_ready(task.options, distinct.n, distinct.m)
            check_independence(distinct, task.names)
            return task.named(task.fit(seed.spawn(1)[0]))
        except (InputError, Stalled):
            return None

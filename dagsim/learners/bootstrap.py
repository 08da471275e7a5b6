"""How often each edge comes back when the rows are resampled."""

import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from joblib import Parallel, delayed, parallel_config

from dagsim.errors import DagsimWarning, InputError, Stalled
from dagsim.graphs.graph import Graph
from dagsim.learners.data_checks import check_cells, check_independence
from dagsim.learners.front import Task
from dagsim.regression.factor import Samples


def resampled_graphs(task: Task, count: int, seed: int, jobs: int) -> Iterator[Graph | None]:
    """One graph for each resample, or None where there is none; the same for any `jobs`."""
    seeds = np.random.SeedSequence(seed).spawn(count)
    with parallel_config("loky", inner_max_num_threads=1):
        run = Parallel(min(jobs, count), return_as="generator")
        yield from run(delayed(_fit_resample)(task, child) for child in seeds)


def _fit_resample(task: Task, seed: np.random.SeedSequence) -> Graph | None:
    rows = np.random.default_rng(seed).integers(task.samples.m, size=task.samples.m)
    values = np.asfortranarray(task.samples.data[rows])
    try:
        check_cells(values, task.names)
        samples = Samples.centered(values)
        # Repeated rows add no rank.
        samples.degrees = len(np.unique(rows)) - 1
        check_independence(samples, task.names)
        samples.degrees = task.samples.degrees
        return task.named(task.fit(samples, seed.spawn(1)[0]))
    except (InputError, Stalled):
        return None


def confidences(graphs: Iterator[Graph | None]) -> dict[tuple[str, Any], float]:
    """For each of `Graph.marks`, the share of resamples that hold it."""
    counts: Counter[tuple[str, Any]] = Counter()
    total = failed = 0
    for graph in graphs:
        total += 1
        failed += graph is None
        counts.update(() if graph is None else graph.marks())
    if failed:
        message = f"{failed} of {total} resamples gave no graph, and count against every edge"
        warnings.warn(message, DagsimWarning, stacklevel=2)
    return {mark: count / total for mark, count in counts.items()}

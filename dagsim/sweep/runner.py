"""Spreading a sweep over this machine's cores."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from joblib import Parallel, delayed

from dagsim.store.summary import Summary
from dagsim.sweep.supervisor import Sink, Supervisor
from dagsim.sweep.trial import Recipe, Unit


def by_trial(batches: Iterable[list[Unit]]) -> Iterator[list[Unit]]:
    """Split lists that share a model into lists that share their samples."""
    for units in batches:
        for _, group in groupby(units, lambda unit: unit.setting):
            yield list(group)


def run_locally(recipe: Recipe, summary: Summary, sink: Sink, jobs: int) -> None:
    batches = summary.missing()
    # A model serves all its m at once, unless that would leave workers idle.
    units_per_model = len(summary.labels) * len({setting.m for setting in summary.settings})
    if summary.planned - summary.count < 8 * jobs * units_per_model:
        batches = by_trial(batches)
    supervisor = Supervisor()
    try:
        # The threads only wait: each drives a worker process.
        run = Parallel(jobs, backend="threading", batch_size=1, return_as="generator_unordered")
        for _ in run(delayed(supervisor.run)(recipe, units, sink) for units in batches):
            pass
    finally:
        supervisor.close()

"""Running sweeps to their end: from checked configs to finished folders."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from joblib import Parallel, delayed

from dagsim.errors import InputError, unknown
from dagsim.store.folder import Store, is_point_of, locked
from dagsim.store.rows import Key
from dagsim.store.summary import Summary
from dagsim.sweep.plan.learner_entries import Recipe
from dagsim.sweep.plan.plan import Experiment
from dagsim.sweep.run.schedule import batches_for, by_model, by_samples
from dagsim.sweep.run.supervisor import DrawnModel, FileRun, News, Sink, supervise
from dagsim.workers.cluster import check_workers, connected, map_on_cluster, versions_of
from dagsim.workers.pool import Pool

# Is entered while an experiment runs, and gives the function to call after each row.
Watcher: TypeAlias = Callable[[Experiment, Summary], AbstractContextManager[Callable[[], None]]]


@dataclass(frozen=True)
class RunOptions:
    out: Path
    jobs: int
    fresh: bool = False
    scheduler: str | None = None
    redo: tuple[str, ...] = ()


def folders_of(experiments: Iterable[Experiment], options: RunOptions) -> dict[Path, Experiment]:
    folders: dict[Path, Experiment] = {}
    for experiment in experiments:
        if folders.setdefault(options.out / experiment.config.name, experiment) is not experiment:
            raise InputError(f"name: {experiment.config.name!r} is another config's too")
    labels = [label for experiment in folders.values() for label in experiment.labels]
    for entry in options.redo:
        if not any(is_point_of(label, entry) for label in labels):
            raise InputError("--redo: " + unknown("label", entry, labels))
    return folders


def open_store(folder: Path, experiment: Experiment, options: RunOptions) -> Store:
    record, summary = experiment.record(), experiment.empty_summary()
    if any(source.family.digest for source in experiment.recipe.sources.values()):
        # Where a replay will look for the config's files.
        record["config_folder"] = Path(os.path.relpath(experiment.folder, folder)).as_posix()
    return Store(folder, record, summary, experiment.plugins, options.fresh, options.redo)


def run_sweeps(
    experiments: Iterable[Experiment], options: RunOptions, watch: Watcher
) -> Iterator[Store]:
    """Compute each experiment's missing rows, and yield its folder as it is finished."""
    folders = folders_of(experiments, options)
    with ExitStack() as stack:
        client = options.scheduler and stack.enter_context(connected(options.scheduler))
        for experiment in folders.values() if client else ():
            check_workers(client, versions_of(experiment.libraries))
        # Every folder is checked before any work, and held until the end.
        stores = {}
        for folder in sorted(folders, key=lambda folder: not folder.exists()):
            stack.enter_context(locked(folder))
            stores[folder] = open_store(folder, folders[folder], options)
        for folder, experiment in folders.items():
            store = stores.pop(folder)
            try:
                _complete(experiment, store, options.jobs, client, watch)
            except KeyboardInterrupt:
                again = (
                    ", without --fresh,"
                    if options.fresh
                    else ", without --redo," * bool(options.redo)
                )
                raise KeyboardInterrupt(
                    f"{store.summary.count:,} of {store.summary.planned:,} rows are saved in "
                    f"{folder}. Run the same command again{again} to resume."
                ) from None
            yield store


def _complete(experiment: Experiment, store: Store, jobs: int, client: Any, watch: Watcher) -> None:
    summary = store.summary
    with store.appending():
        if summary.count < summary.planned:
            with watch(experiment, summary) as advance:

                def sink(news: News) -> None:
                    if isinstance(news, FileRun):
                        store.depend(*news)
                    elif isinstance(news, DrawnModel):
                        store.append_model(*news)
                    else:
                        store.append(news)
                        advance()

                if client:
                    _run_on_cluster(experiment, summary, sink, client)
                else:
                    _run_locally(experiment.recipe, summary, sink, jobs)
    store.finish()


def _run_locally(recipe: Recipe, summary: Summary, sink: Sink, jobs: int) -> None:
    pool = Pool()
    try:
        # The threads only wait: each drives a worker process.
        run = Parallel(jobs, backend="threading", batch_size=1, return_as="generator_unordered")
        batches = batches_for(recipe, summary, jobs)
        for _ in run(delayed(supervise)(pool, recipe, keys, sink) for keys in batches):
            pass
    finally:
        pool.close()


def _run_on_cluster(experiment: Experiment, summary: Summary, sink: Sink, client: Any) -> None:
    recipe, versions = experiment.recipe, versions_of(experiment.libraries)
    tasks = ((recipe, keys) for keys in by_samples(by_model(recipe, summary)))
    with closing(map_on_cluster(client, _collect, tasks, versions)) as results:
        for result in results:
            for news in result:
                sink(news)


def _collect(pool: Pool, task: tuple[Recipe, list[Key]]) -> list[News]:
    result: list[News] = []
    supervise(pool, *task, result.append)
    return result

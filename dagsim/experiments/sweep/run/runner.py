"""Running sweeps to their end: from checked configs to finished folders."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from joblib import Parallel, delayed

from dagsim.core.errors import DagsimWarning, InputError, flag, listed, same_again, unknown
from dagsim.core.text.paths import portable_path
from dagsim.core.text.progress import Advance
from dagsim.experiments.store.folder import Store, locked
from dagsim.experiments.store.record import new_record
from dagsim.experiments.store.rows import Key, is_point_of
from dagsim.experiments.store.search import new_summary
from dagsim.experiments.store.summary import Summary
from dagsim.experiments.sweep.joining import join
from dagsim.experiments.sweep.plan.plan import Plan, TrialPlan
from dagsim.experiments.sweep.run.schedule import batches_for, by_model, by_samples
from dagsim.experiments.sweep.run.supervisor import (
    Drawn,
    FileRun,
    News,
    Remark,
    Sink,
    Unused,
    supervise,
)
from dagsim.experiments.sweep.trial.draw import TRIAL_REVISION
from dagsim.experiments.workers.cluster import (
    check_workers,
    connected,
    map_on_cluster,
    pools_on,
    versions_of,
)
from dagsim.experiments.workers.pool import Pool

# Is entered while a sweep runs, and gives the function to call after each row and each round.
Watcher: TypeAlias = Callable[[Plan, Summary], AbstractContextManager[Advance]]


@dataclass(frozen=True)
class RunOptions:
    out: Path
    jobs: int
    fresh: bool = False
    scheduler: str | None = None
    redo: tuple[str, ...] = ()


def folders_of(plans: Iterable[Plan], options: RunOptions) -> dict[Path, Plan]:
    folders: dict[Path, Plan] = {}
    for plan in plans:
        if folders.setdefault(options.out / plan.name, plan) is not plan:
            raise InputError(f"name: {plan.name!r} is another config's too")
    labels = [label for plan in folders.values() for label in plan.grid.labels]
    for entry in options.redo:
        if not any(is_point_of(label, entry) for label in labels):
            raise InputError(f"{flag('--redo')}: " + unknown("label", entry, labels))
    return folders


def open_store(folder: Path, plan: Plan, options: RunOptions) -> Store:
    record = new_record(plan.fingerprints, config=plan.config, trial_revision=TRIAL_REVISION)
    record["takes"] = {label: [*entry.takes] for label, entry in plan.trial.entries.items()}
    tables = {label: source.family.table for label, source in plan.trial.sources.items()}
    if rows := {label: len(table) for label, table in tables.items() if table is not None}:
        record["table_rows"] = rows
    if plan.grid.limits:
        record["m_limits"] = [limit._asdict() for limit in plan.grid.limits]
    if plan.reads_files:
        record["config_folder"] = portable_path(plan.folder, folder)  # for a replay or a rerun
    summary = new_summary(plan.grid, plan.trials)
    return Store(folder, record, summary, plan.fingerprints, options.fresh, options.redo)


def run_sweeps(plans: Iterable[Plan], options: RunOptions, watch: Watcher) -> Iterator[Store]:
    """Compute each plan's missing rows, and yield its folder as it is finished."""
    folders = folders_of(plans, options)
    with ExitStack() as stack:
        client = options.scheduler and stack.enter_context(connected(options.scheduler))
        for plan in folders.values() if client else ():
            check_workers(client, versions_of(plan.libraries))
        # Every folder is checked before any work, and held until the end.
        stores = {}
        for folder in sorted(folders, key=lambda folder: not folder.exists()):
            stack.enter_context(locked(folder))
            stores[folder] = open_store(folder, folders[folder], options)
        for folder, plan in folders.items():
            store = stores.pop(folder)
            try:
                _complete(plan, store, options.jobs, client, watch)
                if "join" in plan.config:
                    join(plan, store.summary.settings, folder)
            except KeyboardInterrupt:
                used = "--fresh" if options.fresh else "--redo"
                without = f", without {flag(used)}," if options.fresh or options.redo else ""
                raise KeyboardInterrupt(
                    f"{store.summary.count:,} of {extent(store.summary)} rows are saved in "
                    f"{folder}. {same_again().capitalize()}{without} to resume."
                ) from None
            yield store


def extent(summary: Summary) -> str:
    """The number of rows that the sweep will have in the end."""
    is_open = summary.search and summary.count < summary.planned
    return f"{'at most ' if is_open else ''}{summary.most_rows():,}"


def _complete(plan: Plan, store: Store, jobs: int, client: Any, watch: Watcher) -> None:
    summary, remarks = store.summary, {}
    if kept := store.keep_larger_result():
        warnings.warn(kept, DagsimWarning, stacklevel=2)
    with store.appending():
        if summary.count < summary.planned:
            with watch(plan, summary) as advance, closing(Pool()) as pool:

                def sink(news: News) -> None:
                    if isinstance(news, FileRun):
                        store.depend(*news)
                    elif isinstance(news, Drawn):
                        store.append_drawn(news.key, news.record)
                    elif isinstance(news, Unused):
                        store.note_unused(*news)
                    elif isinstance(news, Remark):
                        remarks[news.label, news.topic] = news.text
                    else:
                        store.append(news)
                        advance()

                if client:
                    _run_on_cluster(plan, summary, sink, client, _rounds(summary, advance))
                else:
                    for _ in _rounds(summary, advance):
                        _run_locally(plan.trial, summary, sink, jobs, pool)
    store.finish()
    if summary.search:
        _warn_of_unsearched(summary, summary.search.measure)
    for (label, _), text in sorted(remarks.items()):
        warnings.warn(f"{label}: {text}", DagsimWarning, stacklevel=2)


def _warn_of_unsearched(summary: Summary, measure: str) -> None:
    labels = {label for (_, label), cell in summary.cells.items() if cell.mean(measure) is None}
    if labels:
        message = (
            f"{listed(sorted(labels))} gave no value of {measure}, so no m was searched. Every "
            "learner has class_exact and skeleton_exact; name one as in m: {measure: class_exact}"
        )
        warnings.warn(message, DagsimWarning, stacklevel=2)


def _rounds(summary: Summary, advance: Advance) -> Iterator[None]:
    """Pauses whenever there are rows to compute. A grid has one round."""
    while summary.plan_round():
        advance(0, summary.most_rows())
        yield
    advance(0, summary.count)


def _run_locally(plan: TrialPlan, summary: Summary, sink: Sink, jobs: int, pool: Pool) -> None:
    # The threads only wait: each drives a worker process.
    run = Parallel(jobs, backend="threading", batch_size=1, return_as="generator_unordered")
    batches = batches_for(plan, summary, jobs)
    for _ in run(delayed(supervise)(pool, plan, keys, sink) for keys in batches):
        pass


def _run_on_cluster(
    plan: Plan, summary: Summary, sink: Sink, client: Any, rounds: Iterator[None]
) -> None:
    versions = versions_of(plan.libraries)
    with pools_on(client) as sweep:
        for _ in rounds:
            tasks = ((plan.trial, keys) for keys in by_samples(by_model(plan.trial, summary)))
            for result in map_on_cluster(client, sweep, _collect, tasks, versions):
                for news in result:
                    sink(news)


def _collect(pool: Pool, task: tuple[TrialPlan, list[Key]]) -> list[News]:
    result: list[News] = []
    supervise(pool, *task, result.append)
    return result

"""dagsim run"""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dagsim.errors import InputError

if TYPE_CHECKING:
    from dagsim.store.folder import Store
    from dagsim.sweep.experiment import Experiment


@click.command()
@click.argument("configs", metavar="CONFIG...", nargs=-1, required=True)
@click.option(
    "--out", type=Path, default="results", show_default=True, help="Results go to OUT/<name>/."
)
@click.option("--jobs", type=int, default=-1, help="Worker processes.  [default: one a core]")
@click.option(
    "--set", "overrides", metavar="KEY=VALUE", multiple=True, help="Override a config key."
)
@click.option("--fresh", is_flag=True, help="Discard stored trials instead of going on from them.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
@click.option("--dry-run", is_flag=True, help="Show the grid, what is done and the time to expect.")
def run(
    configs: tuple[str, ...],
    out: Path,
    jobs: int,
    overrides: tuple[str, ...],
    fresh: bool,
    scheduler: str | None,
    dry_run: bool,
) -> None:
    """Run sweeps. CONFIG is a YAML file or the name of a bundled config.

    An unfinished sweep goes on from where it stopped.
    """
    from dagsim.cli.console import print_summary
    from dagsim.cli.options import worker_count
    from dagsim.store.folder import Store, locked
    from dagsim.sweep.config import find_config
    from dagsim.sweep.experiment import load_experiment

    jobs = worker_count(jobs)
    experiments: dict[Path, Experiment] = {}
    for name in configs:
        experiment = load_experiment(find_config(name), overrides, _read_graph)
        if experiments.setdefault(out / experiment.config.name, experiment) is not experiment:
            raise InputError(f"{name}: name: {experiment.config.name!r} is another config's too")
    if dry_run:
        for folder, experiment in experiments.items():
            _describe(experiment, Store(folder, experiment, fresh), jobs)
        return

    faults = 0
    with ExitStack() as stack:
        client = None
        if scheduler:
            from dagsim.workers.cluster import connected

            client = stack.enter_context(connected(scheduler))
        # Every folder is checked before any work, and held until the end.
        stores = {}
        for folder in sorted(experiments, key=lambda folder: not folder.exists()):
            stack.enter_context(locked(folder))
            stores[folder] = Store(folder, experiments[folder], fresh)
        for folder, experiment in experiments.items():
            store = stores.pop(folder)
            try:
                _complete(experiment, store, jobs, client)
            except KeyboardInterrupt:
                raise KeyboardInterrupt(
                    f"{store.summary.count:,} of {store.summary.planned:,} rows are saved in "
                    f"{folder}. Run the same command again{', without --fresh,' * fresh} to resume."
                ) from None
            print_summary(experiment.config.name, store.summary)
            click.echo(f"Wrote {folder / 'summary.csv'}", err=True)
            faults += store.summary.faults
    raise SystemExit(1 if faults else 0)


def _read_graph(path: Path) -> Any:
    from dagsim.files.graph_formats import read_graph

    return read_graph(path)


def _complete(experiment: "Experiment", store: "Store", jobs: int, client: Any) -> None:
    from dagsim.cli.console import note_first_use, progress_bar
    from dagsim.sweep.runner import run_locally
    from dagsim.workers.cluster import run_on_cluster

    summary = store.summary
    with store.appending():
        if summary.count < summary.planned:
            note_first_use(*experiment.built_in)
            with progress_bar(experiment.config.name, summary.planned, summary.count) as advance:

                def sink(cells: list[str]) -> None:
                    store.append(cells)
                    advance()

                if client:
                    run_on_cluster(experiment.recipe, summary, sink, client)
                else:
                    run_locally(experiment.recipe, summary, sink, jobs)
    store.finish()


def _describe(experiment: "Experiment", store: "Store", jobs: int) -> None:
    from dagsim.cli.console import duration, print_table
    from dagsim.sweep.forecast import estimate
    from dagsim.sweep.grid import MODEL_KEYS

    summary = store.summary
    grid = {key: sorted({getattr(s, key) for s in summary.settings}) for key in MODEL_KEYS}
    grid["learners"] = experiment.labels
    print_table(
        [experiment.config.name, ""],
        [
            (key, ", ".join(map(str, values)))
            for key, values in grid.items()
            if values[0] not in (None, "")
        ],
    )
    click.echo(
        f"{len(summary.settings):,} settings × {summary.trials:,} trials × {len(summary.labels)} "
        f"learner(s) = {summary.planned:,} rows: {summary.count:,} done, "
        f"{summary.planned - summary.count:,} to do"
    )
    seconds, probes, is_lower_bound = estimate(experiment.recipe, summary)
    click.echo(
        f"Estimated time: {'at least' if is_lower_bound else 'about'} {duration(seconds / jobs)} "
        f"on {jobs} worker(s), from {probes} timed trial(s)\n"
    )

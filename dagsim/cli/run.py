"""dagsim run"""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from dagsim.experiments.store.folder import Store
    from dagsim.experiments.sweep.plan.plan import Plan


@click.command()
@click.argument("configs", metavar="CONFIG...", nargs=-1, required=True)
@click.option(
    "--out", type=Path, default="results", show_default=True, help="Results go to OUT/<name>/."
)
@click.option("--jobs", type=int, default=-1, help="Worker processes.  [default: one a core]")
@click.option(
    "--set", "overrides", metavar="KEY=VALUE", multiple=True, help="Override a config key."
)
@click.option(
    "--join",
    metavar="LEARNER",
    multiple=True,
    help="Run only this learner on CONFIG's data, beside our stored rows of the others.",
)
@click.option("--fresh", is_flag=True, help="Discard stored trials instead of going on from them.")
@click.option(
    "--redo",
    metavar="LABEL",
    multiple=True,
    help="Discard this learner's rows, and keep the others.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
@click.option("--dry-run", is_flag=True, help="Show the grid, what is done and the time to expect.")
def run(
    configs: tuple[str, ...],
    out: Path,
    jobs: int,
    overrides: tuple[str, ...],
    join: tuple[str, ...],
    fresh: bool,
    redo: tuple[str, ...],
    scheduler: str | None,
    dry_run: bool,
) -> None:
    """Run learners on simulated data, and score them.

    CONFIG describes such a sweep. It is a YAML file, a name from `dagsim list`, or a results
    folder to run again. An unfinished sweep goes on from where it stopped.
    """
    from dagsim.cli.console import print_summary, sweep_progress
    from dagsim.experiments.sweep.plan.config import find_config
    from dagsim.experiments.sweep.plan.plan import read_plan
    from dagsim.experiments.sweep.run.runner import RunOptions, folders_of, open_store, run_sweeps
    from dagsim.experiments.workers.jobs import worker_count
    from dagsim.files.datasets import DATASETS

    options = RunOptions(out, worker_count(jobs), fresh, scheduler, redo)
    if join:
        plans = [_joining(name, join, overrides) for name in configs]
    else:
        plans = [read_plan(find_config(name), overrides) for name in configs]
    if dry_run:
        for folder, plan in folders_of(plans, options).items():
            _describe(plan, open_store(folder, plan, options), options.jobs)
        return
    names = (x.name for plan in plans for x in plan.trial.sources.values() if x.family.truth)
    for name in sorted(DATASETS.keys() & set(names)):
        click.echo(DATASETS[name].credit, err=True)
    faults = 0
    for store in run_sweeps(plans, options, sweep_progress):
        print_summary(store)
        click.echo(f"Wrote {store.folder / 'summary.csv'}", err=True)
        if joined := store.record["config"].get("join"):
            command = f"dagsim table {shlex.quote(str(store.folder))} --tune"
            click.echo(f"Beside our stored rows of {joined}: {command}", err=True)
        faults += store.summary.faults
    raise SystemExit(1 if faults else 0)


def _joining(name: str, learners: tuple[str, ...], overrides: tuple[str, ...]) -> "Plan":
    from dagsim.experiments.sweep.plan.config import overridden
    from dagsim.experiments.sweep.plan.plan import plan_of

    values = {"name": f"{Path(name).stem}-joined", "join": name, "learners": list(learners)}
    return plan_of(overridden(values, overrides, Path(name)), Path())


def _describe(plan: "Plan", store: "Store", jobs: int) -> None:
    from dagsim.cli.console import duration, print_table
    from dagsim.experiments.store.ladder import MOST_CALLS
    from dagsim.experiments.store.setting import MODEL_KEYS
    from dagsim.experiments.sweep.run.forecast import forecast
    from dagsim.experiments.sweep.run.runner import extent

    summary = store.summary
    grid = {
        key: sorted({getattr(s, key) for s in summary.settings} - {None, ""}) for key in MODEL_KEYS
    }
    if search := summary.search:
        grid["m"] = [
            f"from {search.fewest:,} to {search.most:,}, for {search.measure} = {search.target:g}"
        ]
    grid["learners"] = list(plan.grid.labels)
    print_table(
        [plan.name, ""],
        [
            (key, ", ".join(map(str, values)))
            for key, values in grid.items()
            if values and values != [""]
        ],
    )
    less = ", less the settings that a learner skips," if plan.grid.only or plan.grid.limits else ""
    rungs = f" × up to {MOST_CALLS} values of m" if search else ""
    click.echo(
        f"{len(summary.settings):,} settings × {summary.trials:,} trials × {len(summary.labels)} "
        f"learner(s){rungs}{less} = {extent(summary)} rows: {summary.count:,} done, "
        f"{summary.most_rows() - summary.count:,} to do"
    )
    seconds, probes, is_lower_bound = forecast(plan.trial, summary)
    caveat = ". A search may end at a larger m, and take longer" if search and probes else ""
    click.echo(
        f"Estimated time: {'at least' if is_lower_bound else 'about'} {duration(seconds / jobs)} "
        f"on {jobs} worker(s), from {probes} timed trial(s){caveat}\n"
    )

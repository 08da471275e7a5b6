"""Progress on standard error, and tables on standard output."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

import click

from dagsim.learners.learner import Learner
from dagsim.regression.compiled import is_cached
from dagsim.store.setting import MODEL_KEYS
from dagsim.store.summary import Cell, Summary

if TYPE_CHECKING:
    from dagsim.sweep.experiment import Experiment

_QUIET_SECONDS = 2.0


def note_first_use(*learners: Learner) -> bool:
    if is_first := not all(is_cached(k) for learner in learners for k in learner.slow_kernels):
        click.echo("Compiling the learners on their first use; that takes about 20 s.", err=True)
    return is_first


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Yields a function that shows what a long task is doing: in place, or as lines in a log."""
    is_live, width = sys.stderr.isatty(), 0
    started = due = 0.0

    def show(stage: str) -> None:
        nonlocal started, due, width
        now = time.monotonic()
        if not started:  # not sooner, or compiling would count
            started, due = now, now + _QUIET_SECONDS
        if now >= due:
            line, due = f"{stage}: {now - started:.0f} s", now + (0.25 if is_live else 10)
            click.echo(f"\r{line:{width}}" if is_live else line, err=True, nl=not is_live)
            width = len(line)

    try:
        yield show
    finally:
        if is_live and width:
            click.echo("\r" + " " * width + "\r", err=True, nl=False)


@contextmanager
def progress_bar(title: str, total: int, done: int = 0) -> Iterator[Callable[[], None]]:
    """Yields the function that counts one more."""
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=Console(stderr=True),
        auto_refresh=sys.stderr.isatty(),
        refresh_per_second=4,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(title, total=total, completed=done)
        yield lambda: bar.advance(task)


def sweep_progress(
    experiment: "Experiment", summary: Summary
) -> AbstractContextManager[Callable[[], None]]:
    note_first_use(*experiment.built_in)
    return progress_bar(experiment.config.name, summary.planned, summary.count)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Never cut or wrapped to the terminal's width, so that it can be searched and saved."""
    from rich.cells import cell_len

    cells = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    for number, row in enumerate(cells):
        padded = (cell + " " * (w - cell_len(cell)) for cell, w in zip(row, widths, strict=True))
        click.secho("  ".join(padded).rstrip(), bold=number == 0)


def print_summary(name: str, summary: Summary) -> None:
    keys = [key for key in MODEL_KEYS if len({getattr(s, key) for s in summary.settings}) > 1]
    keys = keys or ["n", "d"]
    rows = []
    for setting in summary.settings:
        cells = [summary.cell(setting, label) for label in summary.labels]
        values = [_recovery(cell) for cell in cells]
        if setting.m is None:
            values = [f"{cells[0].mean(q) or 0:.5g}" for q in ("kappa", "tau", "max_variance")]
        rows.append(
            [*("" if (value := getattr(setting, key)) is None else value for key in keys), *values]
        )
    measured = summary.labels != [""]
    what = "share of graphs recovered exactly" if measured else "means"
    click.echo(f"{name}: {what}, over {summary.trials} trials")
    print_table([*keys, *(summary.labels if measured else ("kappa", "tau", "R"))], rows)
    click.echo()
    if summary.faults:
        click.echo(f"{summary.faults} row(s) failed; the same command tries them again:", err=True)
        for (label, status, note), count in summary.notes.most_common(8):
            click.echo(f"  {count} × {label}: {status}: {note}", err=True)


def _recovery(cell: Cell) -> str:
    exact = cell.mean("exact")
    text = f"{cell.mean('class_exact') or 0:.2f} (class)" if exact is None else f"{exact:.2f}"
    return text + (f" ({cell.failed} failed)" if cell.failed else "")


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.1f} {unit}"
    return f"{seconds:.1f} s"

"""Progress on standard error, and tables on standard output."""

import shlex
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

import click

from dagsim.jit.kernels import uses_patches
from dagsim.learners.learner import Learner
from dagsim.store.summary import Summary

if TYPE_CHECKING:
    from dagsim.store.folder import Store
    from dagsim.sweep.plan.plan import Plan

_QUIET_SECONDS = 2.0


def note_first_use(*learners: Learner) -> bool:
    if is_first := not all(k.is_ready() for learner in learners for k in learner.slow_kernels):
        wait = "about 20 s" if uses_patches() else "a minute or two with this version of numba"
        click.echo(f"Compiling the learners on their first use; that takes {wait}.", err=True)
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


def sweep_progress(plan: "Plan", summary: Summary) -> AbstractContextManager[Callable[[], None]]:
    from dagsim.text.progress import progress_bar

    note_first_use(*plan.built_in)
    return progress_bar(plan.name, summary.planned, summary.count)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from dagsim.text.columns import aligned

    for number, line in enumerate(aligned([header, *rows])):
        click.secho(line, bold=number == 0)


def print_summary(store: "Store") -> None:
    from dagsim.cli.overview import overview
    from dagsim.sweep.told import told_in, told_sentence

    summary, folder = store.summary, shlex.quote(str(store.folder))
    lines, measures = overview(store.folder.name, summary)
    click.echo("\n".join(lines))
    places_run = ((s, x) for s in summary.settings for x in summary.labels if summary.cell(s, x))
    if told := told_sentence(told_in(store.record, places_run)):
        click.echo(told)
    flags = " ".join(f"--measure {measure}" for measure in measures)
    click.echo(f"Every setting: dagsim table {folder} {flags}")
    click.echo(f"The figures:   dagsim plot {folder}")
    if summary.faults:
        click.echo(f"{summary.faults} row(s) failed; the same command tries them again:", err=True)
        for (label, status, note), count in summary.notes.most_common(8):
            click.echo(f"  {count} × {label}: {status}: {note}", err=True)


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.1f} {unit}"
    return f"{seconds:.1f} s"

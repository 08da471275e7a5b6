"""Progress on standard error, and tables on standard output."""

import shlex
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

import click

from dagsim.core.jit.kernels import uses_patches
from dagsim.experiments.store.summary import Summary
from dagsim.learners.learner import Learner

if TYPE_CHECKING:
    from dagsim.core.text.progress import Advance
    from dagsim.experiments.store.folder import Store
    from dagsim.experiments.sweep.plan.plan import Plan


def note_first_use(*learners: Learner) -> bool:
    if is_first := not all(k.is_ready() for learner in learners for k in learner.slow_kernels):
        wait = "about 20 s" if uses_patches() else "a minute or two with this version of numba"
        click.echo(f"Compiling the learners on their first use; that takes {wait}.", err=True)
    return is_first


def sweep_progress(plan: "Plan", summary: Summary) -> AbstractContextManager["Advance"]:
    from dagsim.core.text.progress import progress_bar

    note_first_use(*plan.built_in)
    return progress_bar(plan.name, summary.planned, summary.count)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from dagsim.core.text.columns import aligned

    for number, line in enumerate(aligned([header, *rows])):
        click.secho(line, bold=number == 0)


def print_summary(store: "Store") -> None:
    from dagsim.cli.overview import overview, search_overview
    from dagsim.experiments.sweep.told import told_in, told_sentence

    summary, folder = store.summary, shlex.quote(str(store.folder))
    if summary.search:
        lines, measures = search_overview(store.folder)
        click.echo("\n".join(lines))
    else:
        lines, measures = overview(store.folder.name, summary)
        click.echo("\n".join(lines))
        if told := told_sentence(told_in(store.record, summary.cells)):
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

"""A progress bar on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from rich import progress
from rich.console import Console


class Advance(Protocol):
    def __call__(self, more: int = 1, total: int | None = None) -> None: ...


@contextmanager
def progress_bar(title: str, total: int, done: int = 0, is_shown: bool = True) -> Iterator[Advance]:
    """Yields the function that counts one more, or that corrects the total."""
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
        disable=not is_shown,
    ) as bar:
        task = bar.add_task(title, total=total, completed=done)
        yield lambda more=1, total=None: bar.update(task, advance=more, total=total)

"""How a long task tells its stage, and a progress bar on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol, TypeAlias

# Told several times a second what a long search is doing.
Progress: TypeAlias = Callable[[str], None]


def no_progress(stage: str) -> None:
    """The `Progress` that shows nothing."""


class Advance(Protocol):
    def __call__(self, more: int = 1, total: int | None = None) -> None: ...


@contextmanager
def progress_bar(title: str, total: int, done: int = 0, is_shown: bool = True) -> Iterator[Advance]:
    """Yields the function that counts one more, or that corrects the total."""
    from rich import progress  # slow to import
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
        disable=not is_shown,
    ) as bar:
        task = bar.add_task(title, total=total, completed=done)
        yield lambda more=1, total=None: bar.update(task, advance=more, total=total)

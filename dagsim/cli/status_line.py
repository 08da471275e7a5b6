"""What a long task is doing, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

_QUIET_SECONDS = 2.0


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

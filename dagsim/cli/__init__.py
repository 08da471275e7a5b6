"""The command line. Commands import the numeric libraries only when they run."""

import gc
import io
import sys
import warnings
from typing import Any

import click

import dagsim
from dagsim.cli import (
    effect,
    examples,
    fetch,
    learn,
    listing,
    plot,
    report,
    run,
    score,
    show,
    simulate,
    table,
)
from dagsim.core.errors import DagsimWarning, InputError, RunError, Stalled, in_the_shell


class _Commands(click.Group):
    """Turns each expected failure into one message and its exit code."""

    def invoke(self, context: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")  # names must survive any locale
        with warnings.catch_warnings(), in_the_shell():
            warnings.simplefilter("default", DagsimWarning)
            warnings.showwarning = lambda message, *_, **__: click.echo(
                f"Warning: {message}", err=True
            )
            try:
                return super().invoke(context)
            except BrokenPipeError:
                raise
            except InputError as error:
                message, code = f"Error: {error}", 2
            except OSError as error:
                place = f"{error.filename}: " if error.filename else ""
                message, code = f"Error: {place}{error.strerror or error}", 2
            except Stalled as error:
                message, code = f"Error: the learner stalled and gave no graph: {error}", 1
            except RunError as error:
                message, code = f"Error: {error}", 1
            except MemoryError:
                message, code = "Error: out of memory; use fewer rows or columns", 1
            except KeyboardInterrupt as stop:
                message, code = f"Interrupted. {stop}".strip(), 130
        click.echo(message, err=True)
        raise SystemExit(code)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(dagsim.__version__, prog_name="dagsim")
def main() -> None:
    """Simulate linear Gaussian DAGs, compare learners on them, and learn graphs from data."""


def start() -> None:
    """The program. Imports and the compiler make millions of objects that are no garbage."""
    gc.set_threshold(500_000)
    try:
        main(prog_name="dagsim")
    finally:
        gc.freeze()  # spares the last collection, at exit


for _command in (
    run.run,
    plot.plot,
    table.table,
    report.report,
    show.show,
    listing.listing,
    examples.examples,
    fetch.fetch,
    simulate.simulate,
    learn.learn,
    effect.effect,
    score.score,
):
    main.add_command(_command)

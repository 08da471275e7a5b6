"""The flags that say how to read a table and what is known of it, for `learn` and `effect`."""

import csv
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dagsim.core.errors import InputError, RunError, Stalled

if TYPE_CHECKING:
    from dagsim.learners.learner import Learner

_OPTIONS = (
    click.option(
        "--condition",
        metavar="COLUMN",
        multiple=True,
        help="This column marks sites, batches, subjects or experiments.",
    ),
    click.option(
        "--knowledge", type=Path, help="Tiers, forbidden and required edges: YAML or Tetrad."
    ),
    click.option(
        "--category", metavar="COLUMN", multiple=True, help="Its values are levels in no order."
    ),
    click.option(
        "--ordered",
        metavar="COLUMN",
        multiple=True,
        help="It holds answers on a scale. For words, write COLUMN=low,middle,high.",
    ),
    click.option(
        "--number", metavar="COLUMN", multiple=True, help="Its values are amounts, however few."
    ),
    click.option("--linear", is_flag=True, help="Allow straight lines and Gaussian noise only."),
    click.option("--no-adjust", is_flag=True, help="Take the table as it is: mend nothing."),
    click.option(
        "--skip",
        metavar="STEP",
        multiple=True,
        help="Turn off one adjustment, as its note names it.",
    ),
    click.option(
        "--sample-size",
        type=click.IntRange(min=3),
        metavar="M",
        help="DATA is a covariance or correlation matrix of so many rows.",
    ),
    click.option("--drop", metavar="COLUMN", multiple=True, help="Leave this column out."),
    click.option(
        "--keep",
        metavar="COLUMN",
        multiple=True,
        help="Use only these columns, and the conditions. Repeat it, or write a,b,c.",
    ),
    click.option("--drop-missing", is_flag=True, help="Leave out rows with missing cells."),
    click.option("--d", type=int, help="The largest number of parents, if known."),
    click.option("--b-min", type=float, help="The size of the weakest weight, if known."),
    click.option("--sigma", type=float, help="The noise's standard deviation, if known."),
    click.option(
        "--option", "extra", metavar="KEY=VALUE", multiple=True, help="An option of the learner."
    ),
    click.option(
        "--seed",
        type=click.IntRange(min=0),
        default=0,
        show_default=True,
        help="For any random draws.",
    ),
    click.option("--transpose", is_flag=True, help="The rows of DATA are the variables."),
    click.option(
        "--header/--no-header",
        default=None,
        help="Whether DATA names its columns.  [default: detect]",
    ),
    click.option(
        "--decimal", type=click.Choice([".", ","]), help="The decimal mark.  [default: detect]"
    ),
    click.option(
        "--not-missing", metavar="TEXT", multiple=True, help="This text, such as NA, is a level."
    ),
    click.option("--encoding", help="Such as cp1250.  [default: detect]"),
    click.option("--sheet", help="The sheet of a workbook.  [default: the largest]"),
)


def table_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def learner_options(flags: dict[str, Any]) -> dict[str, Any]:
    """What the flags say to a learner, and of the columns' kinds."""
    from dagsim.core.text.yaml_text import parse_assignment

    options = {key: flags[key] for key in ("d", "b_min", "sigma") if flags[key] is not None}
    options |= {key: flags[key] for key in ("probabilities", "linear", "skip") if flags.get(key)}
    options |= dict(parse_assignment("--option", text) for text in flags["extra"])
    options |= {"adjust": False} if flags["no_adjust"] else {}
    return options | {kind: columns for kind, columns in _kind_options(flags).items() if columns}


def read_with_knowledge(data: Path, flags: dict[str, Any]) -> tuple[Any, list[Any], Any]:
    """The table as a DataFrame, the names of its conditions, and the knowledge or None."""
    from dagsim.core.graphs.lagged_graphs import check_lagged_width
    from dagsim.files.knowledge_file import read_knowledge
    from dagsim.files.tables.conditions import condition_columns
    from dagsim.files.tables.reading import TableOptions, read_table

    kinds = _kind_options(flags)
    reading = {key: flags[key] for key in flags.keys() & TableOptions.__match_args__}
    reading["levelled"] = [*kinds["category"], *kinds["ordered"]]
    reading["codes"] = [*kinds["category"], *filter(None, [flags.get("cluster")])]
    options = TableOptions(**reading, is_matrix=bool(flags["sample_size"]))
    table = read_table(data, options)
    marks = condition_columns(table, flags["condition"])
    names = [name for name in table if name not in (*marks, *options.times)]
    absent = {*table.attrs["left_out"], *map(str, marks), *options.times} - set(names)
    if not flags["knowledge"]:
        return table, marks, None
    if lags := flags.get("lags") or 0:
        check_lagged_width(len(names), lags)
    return table, marks, read_knowledge(flags["knowledge"], names, absent, lags)


def checked_options(learner: "Learner", flags: dict[str, Any]) -> dict[str, Any]:
    """A bad one is refused before the table is read, which may take long."""
    learner.require_installed()
    options = learner_options(flags)
    of_table = [kind for kind, own in _kind_options(flags).items() if own]
    of_table += ["adjust"] if flags["no_adjust"] else []
    learner.check_options(learner.validate({k: v for k, v in options.items() if k not in of_table}))
    return options


def _kind_options(flags: dict[str, Any]) -> dict[str, dict[str, list[str]]]:
    """For each kind, its columns with any levels that were given."""
    from dagsim.core.text.decoding import tidy_name
    from dagsim.files.tables.columns import KIND_OPTIONS

    options: dict[str, dict[str, list[str]]] = {kind: {} for kind in KIND_OPTIONS}
    for kind, columns in options.items():
        for value in flags[kind]:
            name, _, levels = value.partition("=") if kind == "ordered" else (value, "", "")
            columns[tidy_name(name)] = next(csv.reader([levels], skipinitialspace=True), [])
    return options


@contextmanager
def running(learner: "Learner") -> Iterator[None]:
    """A plug-in's prints must not end up among the results, nor its traceback before the user."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (InputError, Stalled, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        raise RunError(f"{learner.name} failed: {type(error).__name__}: {error}") from None


@contextmanager
def search_progress(load: Callable[[], "Learner"]) -> Iterator[Callable[[str], None]]:
    """Shows each stage. Only a search compiles anything, so its start may bring a note on that."""
    from dagsim.analysis.effects.study import SEARCH_STARTS
    from dagsim.cli.status_line import status_line

    def progress(stage: str) -> None:
        if stage != SEARCH_STARTS:
            return show(stage)
        from dagsim.cli.console import note_first_use
        from dagsim.learners.precompile import precompiling

        learner = load()
        if note_first_use(learner) and learner.weighs_variances:
            helpers.enter_context(precompiling())
        return None

    with status_line() as show, ExitStack() as helpers:
        yield progress

"""dagsim learn"""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import dagsim
from dagsim.cli.options import all_nodes_option, check_output
from dagsim.cli.sections import SectionedCommand
from dagsim.cli.table_options import (
    checked_options,
    read_with_knowledge,
    running,
    search_progress,
    table_options,
)
from dagsim.core.errors import InputError, about, unknown

if TYPE_CHECKING:
    from dagsim.learners.learner import Learner


@click.command(cls=SectionedCommand)
@click.argument("data", type=Path)
@click.option(
    "--learner",
    "name",
    default="auto",
    show_default=True,
    help="See `dagsim list`; or file.py:function.",
)
@click.option(
    "--bootstrap",
    type=click.IntRange(1, 100_000),
    metavar="N",
    help="Add the share of N resamples that give each edge.",
)
@click.option(
    "--lags",
    type=click.IntRange(min=1),
    metavar="N",
    help="The rows are a time series: also look for effects up to N steps later.",
)
@click.option(
    "--time",
    metavar="COLUMN",
    help="With --lags: the numbers or dates that order the rows.  [default: the file's order]",
)
@click.option("--probabilities", is_flag=True, help="Add each edge's probability, also reversed.")
@click.option(
    "--jobs", type=int, default=-1, help="Processes for --bootstrap.  [default: one a core]"
)
@click.option("--out", type=Path, help="Write .csv, .graphml, .dot or .txt (Tetrad).")
@click.option(
    "--mark-open", is_flag=True, help="Write an edge as undirected if its direction is unsure."
)
@click.option("--details", is_flag=True, help="Add each edge's form, strength and any doubt.")
@all_nodes_option
@click.option("--plot", type=Path, help="Draw the graph as .png, .pdf or .svg.")
@click.option(
    "--plot-column", metavar="COLUMN", help="With --plot: draw this column against its parents."
)
@table_options
def learn(data: Path, out: Path | None, plot: Path | None, **flags: Any) -> None:
    """Learn a causal graph from a table.

    DATA is a CSV, Excel, Stata or like file, with a column for each variable. Text is taken as
    categories. The edges go to standard output, and how far to trust them to standard error.
    """
    from dagsim.analysis.pipeline import Chosen
    from dagsim.core.text.decoding import tidy_name
    from dagsim.core.text.writing import write_text
    from dagsim.experiments.workers.jobs import check_jobs
    from dagsim.files.graphs.formats import EXTENSIONS, graph_text

    for flag, path, extensions in (
        ("--out", out, EXTENSIONS),
        ("--plot", plot, (".png", ".pdf", ".svg")),
    ):
        if path:
            check_output(flag, path, extensions, data, flags["knowledge"])
    check_jobs(flags["jobs"])
    if (column := flags["plot_column"] and tidy_name(flags["plot_column"])) and not plot:
        raise InputError("--plot-column needs --plot, which names the picture's file")
    if flags["bootstrap"] and flags["lags"] and flags["name"] != "auto":
        raise InputError("--bootstrap would break a series up; with --lags, only auto takes it")
    with redirect_stdout(sys.stderr):  # a plug-in's prints must not end up among the edges
        load = _loader(flags["name"])
        learner = load()
        options = checked_options(learner, flags)
    table, marks, knowledge = read_with_knowledge(data, flags)
    aside = [*marks, tidy_name(flags["time"] or "")]
    _check_requests(table.iloc[:0].drop(columns=aside, errors="ignore"), plot, column, flags)
    with running(learner):
        with about(data), search_progress(lambda: learner) as progress:
            graph = dagsim.learn(
                table,
                Chosen(learner, options, progress),
                knowledge=knowledge,
                seed=flags["seed"],
                condition=marks or None,
                sample_size=flags["sample_size"],
                lags=flags["lags"],
                time=flags["time"],
            )
        confidence = flags["bootstrap"] and _bootstrap(graph, load, flags)
    extension = out.suffix.lower() if out else ".csv"
    layout = {key: flags[key] for key in ("all_nodes", "mark_open", "details")}
    text = graph_text(graph, extension, confidence, **layout)
    if out:
        out.parent.mkdir(parents=True, exist_ok=True)
        write_text(out, text)
    else:
        click.echo(text, nl=False)
    for note in graph.notes:
        click.echo(note, err=True)
    if plot:
        graph.plot(plot, column)


def _loader(name: str) -> Callable[[], "Learner"]:
    from dagsim.experiments.workers.plugins import is_plugin, read_plugin
    from dagsim.learners.registry import find_learner

    if is_plugin(name):
        from dagsim.experiments.sweep.plan.learner_entries import plugin_learner

        return partial(plugin_learner, read_plugin(name, Path()))
    return partial(find_learner, name)


def _check_requests(table: Any, plot: Path | None, column: str, flags: dict[str, Any]) -> None:
    """Before the search, which may take long. The table's rows are not needed."""
    if column and column not in table:
        raise InputError("--plot-column: " + unknown("column", column, map(str, table)))
    if plot and not column:
        from dagsim.core.graphs.picture import check_size

        with about("--plot"):
            check_size(len(table.columns))
    if flags["bootstrap"] and (flags["sample_size"] or table.attrs.get("sample_size")):
        raise InputError("--bootstrap needs the rows themselves; --probabilities does not")


def _bootstrap(
    graph: Any, load: Callable[[], "Learner"], flags: dict[str, Any]
) -> dict[tuple[str, Any], float]:
    from dagsim.analysis.bootstrap import confidences
    from dagsim.analysis.learned_graph import resampling_of
    from dagsim.core.text.progress import progress_bar
    from dagsim.experiments.workers.jobs import worker_count

    jobs = worker_count(flags["jobs"])
    with progress_bar("bootstrap", flags["bootstrap"]) as advance:
        count, seed = flags["bootstrap"], flags["seed"]
        return confidences(resampling_of(graph), load, count, seed, jobs, advance)

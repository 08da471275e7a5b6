"""dagsim learn"""

import sys
from collections.abc import Callable
from contextlib import nullcontext, redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dagsim.cli.options import all_nodes_option, check_output
from dagsim.errors import InputError, RunError, Stalled, about

if TYPE_CHECKING:
    from dagsim.analysis.fit import Task
    from dagsim.learners.learner import Learner


@click.command()
@click.argument("data", type=Path)
@click.option(
    "--learner",
    "name",
    default="auto",
    show_default=True,
    help="See `dagsim list`; or file.py:function.",
)
@click.option("--d", type=int, help="The largest number of parents, if known.")
@click.option("--b-min", type=float, help="The size of the weakest weight, if known.")
@click.option("--sigma", type=float, help="The noise's standard deviation, if known.")
@click.option(
    "--option", "extra", metavar="KEY=VALUE", multiple=True, help="An option of the learner."
)
@click.option("--drop", metavar="COLUMN", multiple=True, help="Leave this column out.")
@click.option("--drop-missing", is_flag=True, help="Leave out rows with missing cells.")
@click.option("--transpose", is_flag=True, help="The rows of DATA are the variables.")
@click.option("--knowledge", type=Path, help="Tiers, forbidden and required edges: YAML or Tetrad.")
@click.option(
    "--bootstrap",
    type=click.IntRange(1, 100_000),
    metavar="N",
    help="Resamples for each edge's confidence.",
)
@click.option("--probabilities", is_flag=True, help="Add each edge's probability, also reversed.")
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True)
@click.option(
    "--jobs", type=int, default=-1, help="Processes for --bootstrap.  [default: one a core]"
)
@click.option("--out", type=Path, help="Write .csv, .graphml, .dot or .txt (Tetrad).")
@all_nodes_option
@click.option("--plot", type=Path, help="Draw the graph as .png, .pdf or .svg.")
@click.option(
    "--header/--no-header", default=None, help="Whether DATA names its columns.  [default: detect]"
)
@click.option(
    "--decimal", type=click.Choice([".", ","]), help="The decimal mark.  [default: detect]"
)
@click.option("--encoding", help="Such as cp1250.  [default: detect]")
@click.option("--sheet", help="The sheet of a workbook.  [default: the largest]")
def learn(data: Path, out: Path | None, plot: Path | None, **flags: Any) -> None:
    """Learn a graph from the table DATA (text, .xlsx, .npy or Parquet) and print its edges."""
    from dagsim.cli.console import note_first_use, status_line
    from dagsim.files.graphs.formats import EXTENSIONS, graph_text
    from dagsim.learners.precompile import precompiling
    from dagsim.text.writing import write_text
    from dagsim.workers.jobs import check_jobs

    for flag, path, extensions in (
        ("--out", out, EXTENSIONS),
        ("--plot", plot, (".png", ".pdf", ".svg")),
    ):
        if path:
            check_output(flag, path, extensions, data, flags["knowledge"])
    check_jobs(flags["jobs"])
    with redirect_stdout(sys.stderr):  # a plug-in's prints must not end up among the edges
        load = _loader(flags["name"])
        task = _prepare(data, load(), flags)
        if plot:
            from dagsim.report.figures.graph_picture import MAX_NODES, draw_graph

            if task.samples.n > MAX_NODES:
                raise InputError(f"--plot: the limit is {MAX_NODES} nodes; write GraphML instead")
        is_first = note_first_use(task.learner) and task.learner.weighs_variances
        try:
            helper = precompiling() if is_first else nullcontext()
            with about(task.learner.name), helper, status_line() as progress:
                graph, notes = task.solve(flags["seed"], progress)
            confidence = flags["bootstrap"] and _bootstrap(task, load, flags)
        except (InputError, Stalled, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            raise RunError(f"{task.learner.name} failed: {type(error).__name__}: {error}") from None
    text = graph_text(graph, out.suffix.lower() if out else ".csv", confidence, flags["all_nodes"])
    for path in filter(None, (out, plot)):
        path.parent.mkdir(parents=True, exist_ok=True)
    if out:
        write_text(out, text)
    else:
        click.echo(text, nl=False)
    for note in notes:
        click.echo(note, err=True)
    if plot:
        draw_graph(graph, plot)


def _prepare(data: Path, learner: "Learner", flags: dict[str, Any]) -> "Task":
    from dagsim.analysis.fit import prepare
    from dagsim.files.knowledge_file import read_knowledge
    from dagsim.files.tables.reading import TableOptions, read_table
    from dagsim.learners.learner import FACTS
    from dagsim.text.yaml_text import parse_assignment

    learner.require_installed()
    options = {fact: flags[fact] for fact in FACTS if flags[fact] is not None}
    options |= {"probabilities": True} if flags["probabilities"] else {}
    options = learner.validate(
        options | dict(parse_assignment("--option", e) for e in flags["extra"])
    )
    learner.check_options(options)
    keys = flags.keys() & TableOptions.__match_args__
    table = read_table(data, TableOptions(**{key: flags[key] for key in keys}))
    knowledge = flags["knowledge"] and read_knowledge(
        flags["knowledge"], list(table), set(flags["drop"]) - set(table)
    )
    with about(data):
        return prepare(table, learner, options, knowledge=knowledge)


def _loader(name: str) -> Callable[[], "Learner"]:
    from dagsim.learners.registry import find_learner
    from dagsim.workers.plugins import is_plugin, read_plugin

    if is_plugin(name):
        from dagsim.sweep.plan.learner_entries import plugin_learner

        return partial(plugin_learner, read_plugin(name, Path()))
    return partial(find_learner, name)


def _bootstrap(
    task: "Task", load: Callable[[], "Learner"], flags: dict[str, Any]
) -> dict[tuple[str, Any], float]:
    from dagsim.analysis.bootstrap import confidences
    from dagsim.text.progress import progress_bar
    from dagsim.workers.jobs import worker_count

    jobs = worker_count(flags["jobs"])
    with progress_bar("bootstrap", flags["bootstrap"]) as advance:
        return confidences(task, load, flags["bootstrap"], flags["seed"], jobs, advance)

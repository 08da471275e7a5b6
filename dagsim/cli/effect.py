"""dagsim effect"""

import json
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import dagsim
from dagsim.cli.options import check_output
from dagsim.cli.sections import SectionedCommand
from dagsim.cli.table_options import (
    learner_options,
    read_with_knowledge,
    search_progress,
    table_options,
)
from dagsim.core.errors import InputError, about
from dagsim.learners.registry import find_learner

if TYPE_CHECKING:
    from dagsim.analysis.effects.effect import Effect


def _refuse_lags(context: click.Context, option: click.Parameter, value: str | None) -> None:
    if value is not None:
        from dagsim.core.graphs.lagged_graphs import no_effects_over_time

        raise no_effects_over_time()


@click.command(cls=SectionedCommand)
@click.argument("data", type=Path)
@click.option("--cause", metavar="COLUMN", required=True, help="The column that would be changed.")
@click.option("--outcome", metavar="COLUMN", required=True, help="The column that may respond.")
@click.option(
    "--from", "start", metavar="A", help="With --to: change the cause from this value or level."
)
@click.option("--to", "end", metavar="B", help="The value or level to change it to.")
@click.option("--graph", type=Path, help="Your own causal graph, in place of --knowledge.")
@click.option("--randomised", is_flag=True, help="The cause was assigned by chance.")
@click.option(
    "--cluster", metavar="COLUMN", help="Rows that share its value may depend on each other."
)
@click.option("--methods", is_flag=True, help="Add a paragraph for a paper's methods.")
@click.option("--json", "as_json", is_flag=True, help="Print the numbers and the words as JSON.")
@click.option("--plot", type=Path, help="Draw the estimates, and any curve, as .png, .pdf or .svg.")
@click.option("--lags", "--time", hidden=True, expose_value=False, callback=_refuse_lags)
@table_options
def effect(data: Path, cause: str, outcome: str, plot: Path | None, **flags: Any) -> None:
    """Estimate what a change of one column does to another.

    DATA is a table, as for `dagsim learn`. Give your --graph, or say with --knowledge what comes
    before the cause, or give --randomised. Otherwise graphs are searched, and there may be several
    answers.
    """
    from dagsim.core.text.decoding import tidy_name

    if plot:
        check_output(
            "--plot", plot, (".png", ".pdf", ".svg"), data, flags["knowledge"], flags["graph"]
        )
    if (flags["start"] is None) != (flags["end"] is None):
        raise InputError("--from and --to go together: give both, or neither")
    cause, outcome = tidy_name(cause), tidy_name(outcome)
    cluster = flags["cluster"] and tidy_name(flags["cluster"])
    for flag in ("condition", "drop"):
        if both := {cause, outcome} & set(flags[flag]):
            raise InputError(f"{min(both)!r} cannot be given to --{flag} and be part of the effect")
    keep = flags["keep"] and (*flags["keep"], *filter(None, (cause, outcome, cluster)))
    reading = {"keep": keep, "is_raw": True, "drop_missing": False}  # unused columns may have gaps
    table, marks, knowledge = read_with_knowledge(data, flags | reading)
    options = learner_options(flags) | {
        key: flags[key] for key in ("graph", "randomised", "drop_missing", "seed", "sample_size")
    }
    if flags["start"] is not None:
        options["contrast"] = flags["start"], flags["end"]
    with about(data), search_progress(partial(find_learner, "auto")) as progress:
        found = dagsim.effect(
            table,
            cause,
            outcome,
            knowledge=knowledge,
            condition=marks or None,
            cluster=cluster,
            progress=progress,
            **options,
        )
    if flags["as_json"]:
        click.echo(json.dumps(_as_json(found, [*map(str, marks)]), indent=2))
    else:
        click.echo("\n".join([*found.summary, *(["", found.methods] if flags["methods"] else [])]))
    for note in found.notes:
        click.echo(note, err=True)
    if plot:
        found.plot(plot)


def _as_json(found: "Effect", conditions: list[str]) -> Any:
    fields = asdict(found)
    del fields["draws"], fields["adjustments"]
    for finding in fields["findings"]:
        del finding["doubts"]  # those are about a graph's edges
    sets = [{"columns": [*own, *conditions], "probability": p} for own, p in found.adjustments]
    return _plain(fields | {"adjust_for": sets, "parts": found.parts})


def _plain(value: Any) -> Any:
    """With named tuples as objects, and arrays as lists."""
    if isinstance(value, dict) or hasattr(value, "_asdict"):
        items = value.items() if isinstance(value, dict) else value._asdict().items()
        return {key: _plain(own) for key, own in items}
    if isinstance(value, list | tuple):
        return [*map(_plain, value)]
    return value.tolist() if hasattr(value, "tolist") else value

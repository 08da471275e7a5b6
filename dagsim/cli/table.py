"""dagsim table"""

from pathlib import Path
from typing import Any

import click

from dagsim.cli.options import (
    count_options,
    measure_option,
    parse_where,
    tune_options,
    where_option,
)
from dagsim.cli.ranks import ranks_in_folder, ranks_option


@click.command()
@click.argument("folder", type=Path)
@measure_option
@count_options
@click.option("--side-by-side", is_flag=True, help="Put all the measures in one table.")
@click.option("--transpose", is_flag=True, help="Make the learners the rows.")
@click.option(
    "--against", metavar="LABEL", help="Add each learner's difference from this one, or its ratio."
)
@click.option("--learner", "learners", metavar="LABEL", multiple=True, help="Only these learners.")
@where_option
@tune_options
@ranks_option
@click.option(
    "--format",
    "kind",
    type=click.Choice(["text", "csv", "markdown", "latex"]),
    default="text",
    show_default=True,
)
def table(
    folder: Path,
    measures: tuple[str, ...],
    against: str | None,
    learners: tuple[str, ...],
    where: tuple[str, ...],
    tune: Any,
    ranks: bool,
    kind: str,
    side_by_side: bool,
    transpose: bool,
    **of_counts: Any,
) -> None:
    """Print a sweep's means as a table, with the best marked."""
    from dagsim.experiments.api import load
    from dagsim.experiments.report.tables.ranks import ranks_text

    if ranks:
        others = of_counts | {"against": against, "side_by_side": side_by_side}
        for name in measures or [None]:
            found = ranks_in_folder(folder, name, learners, tune, parse_where(where), others)
            click.echo(ranks_text(found, kind), nl=False)
        return
    text = load(folder).table(
        measures,
        against,
        kind,
        learners,
        tune,
        side_by_side,
        transpose,
        **of_counts,
        **parse_where(where),
    )
    click.echo(text, nl=False)

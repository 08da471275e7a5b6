"""dagsim table"""

from pathlib import Path

import click

from dagsim.cli.options import measure_option, parse_where, where_option


@click.command()
@click.argument("folder", type=Path)
@measure_option
@click.option("--side-by-side", is_flag=True, help="Put all the measures in one table.")
@click.option("--transpose", is_flag=True, help="Make the learners the rows.")
@click.option(
    "--against", metavar="LABEL", help="Add each learner's paired difference from this one."
)
@click.option("--learner", "learners", metavar="LABEL", multiple=True, help="Only these learners.")
@where_option
@click.option(
    "--tune",
    is_flag=True,
    help="Pick each grid's best point on half of the trials, and report it on the other half.",
)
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
    tune: bool,
    kind: str,
    side_by_side: bool,
    transpose: bool,
) -> None:
    """Print a sweep's means as a table, with the best marked."""
    from dagsim.api import load

    text = load(folder).table(
        measures, against, kind, learners, tune, side_by_side, transpose, **parse_where(where)
    )
    click.echo(text, nl=False)

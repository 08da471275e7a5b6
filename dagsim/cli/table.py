"""dagsim table"""

from pathlib import Path

import click

from dagsim.cli.options import parse_where, where_option


@click.command()
@click.argument("folder", type=Path)
@click.option(
    "--measure",
    "measures",
    metavar="NAME",
    multiple=True,
    help="One table for each.  [default: the SHD]",
)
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
) -> None:
    """Print the means of one sweep's FOLDER with their errors, and mark the best."""
    from dagsim.api import load

    click.echo(
        load(folder).table(measures, against, kind, learners, tune, **parse_where(where)), nl=False
    )

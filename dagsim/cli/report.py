"""dagsim report"""

from pathlib import Path

import click

from dagsim.cli.options import measure_option


@click.command()
@click.argument("folder", type=Path)
@measure_option
def report(folder: Path, measures: tuple[str, ...]) -> None:
    """Put a sweep on one HTML page.

    FOLDER/report.html has the ranking, figures, tables and failures. The first --measure ranks the
    learners.
    """
    from dagsim.api import load
    from dagsim.sweep.stored import sweep_folders
    from dagsim.text.writing import write_text

    for path in sweep_folders(folder):
        write_text(path / "report.html", load(path).report(measures))
        click.echo(path / "report.html")

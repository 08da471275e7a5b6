"""dagsim report"""

from pathlib import Path

import click

from dagsim.cli.options import measure_option


@click.command()
@click.argument("folder", type=Path)
@measure_option
def report(folder: Path, measures: tuple[str, ...]) -> None:
    """Write FOLDER/report.html: the ranking, figures, tables and failures, in one file.

    The first --measure ranks the learners.
    """
    from dagsim.api import load
    from dagsim.sweep.stored import sweep_folders
    from dagsim.text.writing import write_text

    for path in sweep_folders(folder):
        write_text(path / "report.html", load(path).report(measures))
        click.echo(path / "report.html")

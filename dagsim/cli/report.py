"""dagsim report"""

from pathlib import Path

import click


@click.command()
@click.argument("folder", type=Path)
def report(folder: Path) -> None:
    """Write FOLDER/report.html: the ranking, figures, tables and failures, in one file."""
    from dagsim.api import load
    from dagsim.report.page import page
    from dagsim.sweep.stored import sweep_folders
    from dagsim.text.writing import write_text

    for path in sweep_folders(folder):
        found = load(path)
        text = page(path, found.stored, found.trials_if_stored, found.record, found.labels)
        write_text(path / "report.html", text)
        click.echo(path / "report.html")

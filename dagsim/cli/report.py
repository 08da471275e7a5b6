"""dagsim report"""

from pathlib import Path
from typing import Any

import click

from dagsim.cli.options import count_options, measure_option, tune_options


@click.command()
@click.argument("folder", type=Path)
@measure_option
@count_options
@tune_options
def report(folder: Path, measures: tuple[str, ...], **of_counts: Any) -> None:
    """Put a sweep on one HTML page.

    FOLDER/report.html has the ranking, figures, tables and failures. The first --measure ranks the
    learners.
    """
    from dagsim.core.text.writing import write_text
    from dagsim.experiments.api import load
    from dagsim.experiments.sweep.stored import sweep_folders

    for path in sweep_folders(folder):
        write_text(path / "report.html", load(path).report(measures, **of_counts))
        click.echo(path / "report.html")

"""dagsim report"""

from pathlib import Path
from typing import Any

import click

from dagsim.cli.options import count_options, measure_option, tune_options
from dagsim.cli.ranks import ranks_in_folder, ranks_option


@click.command()
@click.argument("folder", type=Path)
@measure_option
@count_options
@tune_options
@ranks_option
def report(folder: Path, measures: tuple[str, ...], ranks: bool, **of_counts: Any) -> None:
    """Put a sweep on one HTML page.

    FOLDER/report.html has the ranking, figures, tables and failures. The first --measure ranks the
    learners.
    """
    from dagsim.core.text.writing import write_text
    from dagsim.experiments.api import load
    from dagsim.experiments.report.page import ranks_page
    from dagsim.experiments.sweep.stored import sweep_folders

    if ranks:
        tune, name = of_counts.pop("tune"), next(iter(measures), None)
        found = ranks_in_folder(folder, name, (), tune, {}, of_counts)
        write_text(folder / "ranks.html", ranks_page(folder.resolve().name, found))
        click.echo(folder / "ranks.html")
        return
    for path in sweep_folders(folder):
        write_text(path / "report.html", load(path).report(measures, **of_counts))
        click.echo(path / "report.html")

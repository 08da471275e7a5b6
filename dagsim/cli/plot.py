"""dagsim plot"""

import warnings
from pathlib import Path

import click

from dagsim.errors import DagsimWarning


@click.command()
@click.argument("folder", type=Path)
@click.option(
    "--format",
    "extension",
    type=click.Choice(["png", "pdf", "svg"]),
    default="png",
    show_default=True,
)
def plot(folder: Path, extension: str) -> None:
    """Draw the figures of one experiment's FOLDER, or of a folder of them."""
    from joblib import Parallel, delayed

    from dagsim.report.sweeps import draw_results
    from dagsim.sweep.results import experiment_folders, read_results

    experiments = {path: read_results(path) for path in experiment_folders(folder)}
    for path, results in experiments.items():
        done, planned = results.summary[["trials", "planned"]].sum()
        if done < planned:
            message = f"{path}: the sweep is partial, with {done:,} of {planned:,} rows done"
            warnings.warn(message, DagsimWarning, stacklevel=1)
    draw = Parallel(-1 if len(experiments) > 3 else 1, return_as="generator")
    for paths in draw(delayed(draw_results)(r, path, extension) for path, r in experiments.items()):
        click.echo("\n".join(map(str, paths)))

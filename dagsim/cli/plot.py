"""dagsim plot"""

import re
from pathlib import Path
from typing import Any

import click

from dagsim.cli.options import check_output, parse_where, where_option


@click.command()
@click.argument("folder", type=Path)
@click.option(
    "--format",
    "extension",
    type=click.Choice(["png", "pdf", "svg"]),
    default="png",
    show_default=True,
)
@click.option("--x", metavar="KEY", help="A model key, or an option that a grid sweeps.")
@click.option("--y", metavar="MEASURE", help="A measure, or seconds.  [default: the SHD]")
@click.option("--learner", "learners", metavar="LABEL", multiple=True, help="Only these learners.")
@where_option
@click.option("--size", metavar="WxH", help="In inches, such as 3.3x2.5; or 8.5x6cm.")
@click.option("--title", metavar="TEXT")
@click.option("--out", type=Path, help="A .pdf, .svg or .png file.")
def plot(
    folder: Path, extension: str, out: Path | None, where: tuple[str, ...], **choices: Any
) -> None:
    """Draw the figures of one sweep's FOLDER, or of a folder of them.

    With any option but --format, draw one figure of your choice.
    """
    if out or where or any(value not in (None, ()) for value in choices.values()):
        name = re.sub(
            r"\W", "_", "_".join(filter(None, ["plot", choices["y"] or "shd", choices["x"]]))
        )
        _draw_one(folder, out or folder / f"{name}.{extension}", choices | parse_where(where))
    else:
        _draw_all(folder, extension)


def _draw_one(folder: Path, out: Path, choices: dict[str, Any]) -> None:
    from dagsim.api import load
    from dagsim.report.figures.style import save

    check_output("--out", out, (".pdf", ".svg", ".png"))
    figure = load(folder).plot(**choices)
    out.parent.mkdir(parents=True, exist_ok=True)
    save(figure, out, dpi=300)
    click.echo(out)


def _draw_all(folder: Path, extension: str) -> None:
    from joblib import Parallel, delayed

    from dagsim.api import load
    from dagsim.report.figures.standard import draw_results
    from dagsim.sweep.stored import sweep_folders

    sweeps = {path: load(path).stored for path in sweep_folders(folder)}
    draw = Parallel(-1 if len(sweeps) > 3 else 1, return_as="generator")
    for paths in draw(delayed(draw_results)(r, path, extension) for path, r in sweeps.items()):
        click.echo("\n".join(map(str, paths)))

"""dagsim plot"""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dagsim.cli.options import check_output, count_options, parse_where, tune_options, where_option
from dagsim.cli.ranks import ranks_in_folder, ranks_option
from dagsim.core.errors import InputError

if TYPE_CHECKING:
    from dagsim.experiments.sweep.stored import StoredSweep

_FEW_SWEEPS = 3  # are drawn sooner than worker processes start


@click.command()
@click.argument("folder", type=Path)
@click.option(
    "--format",
    "extension",
    type=click.Choice(["png", "pdf", "svg"]),
    default="png",
    show_default=True,
)
@click.option("--all", "redraw", is_flag=True, help="Also draw the figures that are up to date.")
@click.option(
    "--figure", metavar="NAME", help="Draw one named figure, such as f1 or accuracy_time."
)
@click.option(
    "--x",
    metavar="KEY",
    help="A model key, a grid's option, log_n, tau, kappa, max_variance or seconds.",
)
@click.option(
    "--y",
    metavar="MEASURE",
    help="A measure, sample_complexity, seconds, roc or precision_recall.  [default: the SHD]",
)
@click.option("--color", metavar="MEASURE", help="Draw a heat map of it; --y is then a key too.")
@count_options
@click.option("--learner", "learners", metavar="LABEL", multiple=True, help="Only these learners.")
@where_option
@tune_options
@ranks_option
@click.option("--size", metavar="WxH", help="In inches, such as 3.3x2.5; or 8.5x6cm.")
@click.option("--title", metavar="TEXT", help="In place of the one that describes the sweep.")
@click.option(
    "--caption",
    is_flag=True,
    help="Print the line on who was told what, and keep it off the figure.",
)
@click.option("--out", type=Path, help="A .pdf, .svg or .png file.")
def plot(
    folder: Path,
    extension: str,
    redraw: bool,
    figure: str | None,
    out: Path | None,
    where: tuple[str, ...],
    **choices: Any,
) -> None:
    """Draw a sweep's figures.

    FOLDER holds one sweep, or several. Figures that are up to date are left alone. With any option
    but --format and --all, draw one figure of your choice.
    """
    is_own = out or where or any(x not in (None, ()) and x is not False for x in choices.values())
    if figure and is_own:
        raise InputError("--figure draws a figure as it is; of the other options it takes --format")
    if figure:
        _draw_named(folder, figure, extension)
    elif choices["ranks"]:
        _draw_ranks(folder, out or folder / f"plot_ranks.{extension}", choices, parse_where(where))
    elif is_own:
        _draw_one(folder, out, extension, choices | parse_where(where))
    else:
        _draw_all(folder, extension, redraw)


def _draw_ranks(folder: Path, out: Path, choices: dict[str, Any], where: dict[str, Any]) -> None:
    from dagsim.core.canvas import styled
    from dagsim.experiments.report.figures.custom import chosen_frame
    from dagsim.experiments.report.figures.ranks import ranks_figure

    check_output("--out", out, (".pdf", ".svg", ".png"))
    others = {key: choices[key] for key in ("x", "color", "target", "of", "exponent")}
    asked = choices["y"], choices["learners"], choices["tune"]
    ranks = ranks_in_folder(folder, *asked, where, others)
    with styled():
        frame = chosen_frame(choices["size"], choices["title"], choices["caption"])
        _write(ranks_figure(ranks, frame), out, choices["caption"])


def _write(figure: Any, out: Path, has_caption: bool) -> None:
    from dagsim.core.canvas import save

    out.parent.mkdir(parents=True, exist_ok=True)
    save(figure, out, dpi=300)
    click.echo(out)
    if has_caption:
        click.echo(figure.caption)


def _draw_named(folder: Path, stem: str, extension: str) -> None:
    from dagsim.experiments.api import load
    from dagsim.experiments.report.figures.standard import draw_named
    from dagsim.experiments.sweep.stored import sweep_folders

    for path in sweep_folders(folder):
        click.echo("\n".join(map(str, draw_named(load(path).stored, path, stem, extension))))


def _draw_one(folder: Path, out: Path | None, extension: str, choices: dict[str, Any]) -> None:
    from dagsim.experiments.api import load

    results = load(folder)
    is_count = results.stored.search or any(choices[key] for key in ("target", "of", "exponent"))
    y = choices["y"] or ("sample_complexity" if is_count else "shd")
    words = ["plot", choices["color"], y, choices["x"] or choices["exponent"]]
    name = re.sub(r"\W", "_", "_".join(filter(None, words)))
    out = out or folder / f"{name}.{extension}"
    check_output("--out", out, (".pdf", ".svg", ".png"))
    _write(results.plot(**choices), out, choices["caption"])


def _draw_all(folder: Path, extension: str, redraw: bool) -> None:
    from dagsim.experiments.report.figures.stamp import current_figures
    from dagsim.experiments.report.joined import joined_trials, with_joined
    from dagsim.experiments.sweep.stored import read_results, sweep_folders, warn_if_partial

    due, current = {}, {}
    for path in sweep_folders(folder):
        results = read_results(path)
        results = with_joined(results, joined_trials(results))
        warn_if_partial(path, results)
        if not redraw and (figures := current_figures(results, path, extension)):
            current[path] = figures
        else:
            due[path] = results
    for path, drawn in zip(due, _draw(due, extension, redraw) if due else [], strict=True):
        click.echo(f"{path}: drew {_names(drawn)}")
    if folder in current:
        click.echo(f"{folder}: already up to date: {_names(current[folder])}")
    elif current:
        click.echo(f"Already up to date in {folder}: {_names(current)}")
    if not due:
        click.echo("Nothing was drawn; --all draws every figure again.", err=True)


def _draw(sweeps: Mapping[Path, "StoredSweep"], extension: str, redraw: bool) -> list[list[Path]]:
    from joblib import Parallel, delayed

    from dagsim.core.text.progress import progress_bar
    from dagsim.experiments.report.figures.standard import draw_results

    run = Parallel(-1 if len(sweeps) > _FEW_SWEEPS else 1, return_as="generator")
    tasks = (delayed(draw_results)(x, path, extension, redraw) for path, x in sweeps.items())
    drawn = []
    with progress_bar("drawing sweeps", len(sweeps)) as advance:
        for paths in run(tasks):
            drawn.append(paths)
            advance()
    return drawn


def _names(paths: Iterable[Path]) -> str:
    return ", ".join(path.name for path in paths)

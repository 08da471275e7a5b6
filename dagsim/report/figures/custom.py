"""One figure with the axis, the measure and the size that a user chooses."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from dagsim.canvas import styled
from dagsim.errors import InputError, flag, unknown
from dagsim.report.compare.paired import filled_in, find_measure
from dagsim.report.figures.curves import Curves
from dagsim.report.figures.edge_scores import CURVES, edge_score_figures, has_edge_scores
from dagsim.report.figures.scenarios import scenario_figures
from dagsim.store.measures import default_measure
from dagsim.store.setting import CELL_KEYS
from dagsim.sweep.stored import StoredSweep

_INCHES = {"": 1, "in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / 72}


def parse_size(size: Any) -> tuple[float, float]:
    """From a pair of inches, or from text such as 3.3x2.5 or 8.5x6cm."""
    text = size if isinstance(size, str) else "x".join(map(str, size))
    if match := re.fullmatch(
        r"(\d+\.?\d*) ?[x×] ?(\d+\.?\d*) ?(|in|cm|mm|pt)", text.strip().lower()
    ):
        width, height = (float(side) * _INCHES[match[3]] for side in match.groups()[:2])
        if min(width, height) >= 1.5 and max(width, height) <= 50:
            return width, height
    raise InputError(f"size: must be like 3.3x2.5 or 8.5x6cm, from 1.5 to 50 inches, not {size!r}")


def custom_figure(
    results: StoredSweep,
    x: str | None,
    y: str | None,
    size: Any,
    title: str | None,
) -> Figure:
    """A figure of a given size is for a paper, which has captions, so it gets no title unasked."""
    summary = results.summary
    y = y or ("tau" if summary["m"].isna().all() else default_measure(filled_in(summary)))
    if y in CURVES:
        if x or not has_edge_scores(results):
            raise InputError(
                f"{y} takes no x, and needs trials.csv, estimates.txt and a learner that gives "
                "probabilities"
            )
    elif find_measure(y) and summary[y].isna().all():
        raise InputError(f"these rows have no values of {y}")
    if x and x not in CELL_KEYS:
        summary = _along_grid(results._replace(summary=summary), x)
    elif x and summary[x].isna().all():
        raise InputError(f"these rows have no values of {x}")
    inches = None if size is None else parse_size(size)
    results, title = results._replace(summary=summary), "" if inches and title is None else title
    with styled():
        pages = measure_figures(results, y, x, inches, title)
        if not (figure := next(pages, None)):
            raise InputError("the stored estimates or true graphs of these rows cannot be read")
        if next(pages, None):
            raise InputError(
                f"that takes too many panels; narrow the figure with {flag('--where')}"
            )
    return figure


def measure_figures(
    results: StoredSweep,
    y: str,
    x: str | None = None,
    size: tuple[float, float] | None = None,
    title: str | None = None,
) -> Iterator[Figure]:
    if y in CURVES:
        return edge_score_figures(results, y, size, title)
    curves = Curves(results, x, size, title)
    if not x and curves.x == "scenario":
        return scenario_figures(results, y, size, title)
    if y == "seconds":
        return curves.time()
    return curves.share(y) if find_measure(y).is_recovery else curves.errors(y)


def _along_grid(results: StoredSweep, option: str) -> pd.DataFrame:
    """The summary with a grid's option as a column. Entries without it are level across it."""
    config, summary, options = results.config, results.summary, []
    for column, entries in config.by_column().items() if config else ():
        options += [name for entry in entries for name in entry.grid]
        moves = [
            (
                point.label,
                _label_without(entry.label, point.options, entry.grid, option),
                point.options[option],
            )
            for entry in entries
            if option in entry.grid
            for point in entry.points()
        ]
        swept = pd.DataFrame(moves, columns=[column, "_label", option]).merge(summary, on=column)
        if len(swept):
            if swept[option].dtype.kind not in "if":
                swept[option] = swept[option].astype(str)
            others = summary[~summary[column].isin(swept[column])]
            level = others.merge(swept[[option]].drop_duplicates(), how="cross")
            return pd.concat([swept.assign(**{column: swept["_label"]}), level], ignore_index=True)
    raise InputError("x: " + unknown("key", option, [*options, *CELL_KEYS]))


def _label_without(
    label: str, options: Mapping[str, Any], grid: Mapping[str, Any], option: str
) -> str:
    rest = ",".join(f"{name}={options[name]}" for name in grid if name != option)
    return f"{label}[{rest}]" if rest else label

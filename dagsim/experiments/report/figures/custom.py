"""One figure with the axes, the measure and the size that a user chooses."""

import re
from collections.abc import Iterator
from typing import Any

from matplotlib.figure import Figure

from dagsim.core.canvas import StyledFigure
from dagsim.core.errors import InputError, flag
from dagsim.experiments.report.compare.paired import find_measure
from dagsim.experiments.report.figures.curves import Curves
from dagsim.experiments.report.figures.edge_scores import CURVES, edge_score_figures
from dagsim.experiments.report.figures.scenarios import scenario_figures
from dagsim.experiments.report.figures.stamp import has_edge_scores
from dagsim.experiments.report.figures.titles import USUAL, Frame
from dagsim.experiments.sweep.stored import StoredSweep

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


def chosen_frame(size: Any, title: str | None, caption: bool) -> Frame:
    """A figure of a given size is for a paper, which has captions, so it gets no title unasked."""
    if size is None:
        return Frame(None, title, has_note=not caption)
    return Frame(parse_size(size), title or "", has_note=not caption)


def one_page(pages: Iterator[Figure]) -> StyledFigure:
    if not (figure := next(pages, None)):
        raise InputError("the stored estimates or true graphs of these rows cannot be read")
    if next(pages, None):
        raise InputError(f"that takes too many panels; narrow the figure with {flag('--where')}")
    assert isinstance(figure, StyledFigure)
    return figure


def measure_figures(
    results: StoredSweep, y: str, x: str | None = None, frame: Frame = USUAL
) -> Iterator[Figure]:
    if y in CURVES:
        if x or not has_edge_scores(results):
            raise InputError(
                f"{y} takes no x, and needs trials.csv, estimates.txt and a learner that gives "
                "probabilities"
            )
        return edge_score_figures(results, y, frame)
    if x == "seconds" != y:
        timed = results.summary.dropna(subset="seconds")
        return Curves(results._replace(summary=timed), None, frame).against_time(y)
    curves = Curves(results, x, frame)
    if not x and curves.x == "scenario":
        return scenario_figures(results, y, frame)
    if y == "seconds":
        return curves.time()
    return curves.share(y) if find_measure(y).is_recovery else curves.errors(y)

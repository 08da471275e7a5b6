"""A critical-difference diagram: mean ranks on one axis, and a bar over those that may be alike."""

from math import ceil
from textwrap import fill

from matplotlib.axes import Axes

from dagsim.core.canvas import StyledFigure
from dagsim.experiments.report.compare.paired import find_measure
from dagsim.experiments.report.compare.ranks import Ranks
from dagsim.experiments.report.figures.legend import SMALL_WIDTH, add_note, add_title
from dagsim.experiments.report.figures.titles import USUAL, Frame

_BAR_STEP = 0.45  # in lines of text


def ranks_figure(ranks: Ranks, frame: Frame = USUAL) -> StyledFigure:
    count, cliques = len(ranks.means), ranks.cliques
    half, top = ceil(count / 2), 0.9 + _BAR_STEP * len(cliques)
    note = f"A bar joins learners that the test does not tell apart. {ranks.legend}"
    height = 1.1 + 0.3 * (top + half) + frame.has_note * len(note) / 750
    figure = StyledFigure(figsize=frame.size or (6.4, height), layout="constrained")
    is_small = figure.get_figwidth() < SMALL_WIDTH
    points, axes = 6.5 if is_small else 9, figure.subplots()
    _draw_axis(axes, ranks, points)
    axes.set_ylim(top + half - 0.5, 0)
    for place, (label, rank) in enumerate(ranks.means.items()):
        is_left = place < half
        depth = top + (place if is_left else count - 1 - place)
        edge = 1 + (count - 1) * (-0.03 if is_left else 1.03)
        axes.plot([rank, rank, edge], [0, depth, depth], color="0.35", lw=0.8, clip_on=False)
        axes.annotate(
            fill(f"{ranks.titles[str(label)]} ({rank:.1f})", 16 if is_small else 30),
            (edge, depth),
            xytext=(-3 if is_left else 3, 0),
            textcoords="offset points",
            ha="right" if is_left else "left",
            va="center",
            fontsize=points,
            annotation_clip=False,
        )
    for level, ends in enumerate(cliques, start=1):
        bar = ranks.means.iloc[list(ends)]
        axes.plot(bar, [_BAR_STEP * level] * 2, "k", lw=3, solid_capstyle="round", clip_on=False)
    if frame.title:
        add_title(figure, frame.title, 9)
    add_note(figure, note if frame.has_note else "")
    figure.caption = note
    return figure


def _draw_axis(axes: Axes, ranks: Ranks, points: float) -> None:
    count = len(ranks.means)
    axes.set(xlim=(1, count), yticks=[], xticks=range(1, count + 1, ceil(count / 10)))
    axes.grid(visible=False)
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.xaxis.tick_top()
    axes.xaxis.set_label_position("top")
    axes.tick_params(labelsize=points)
    title = f"mean rank by {find_measure(ranks.measure).title}"
    axes.set_xlabel(
        f"{title}\ncritical difference {ranks.critical_difference:.1f}", fontsize=points
    )

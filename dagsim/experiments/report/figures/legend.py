"""What stands around a figure: the title, the legend, and a note on who was told what."""

import warnings
from math import ceil
from textwrap import fill

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dagsim.core.errors import DagsimWarning

SMALL_WIDTH = 4.5  # inches; a journal's column is about 3.3
MARK_GREY = "0.45"
_MOST_FOR_A_NOTE = 0.2  # of the height


def add_legend(figure: Figure, note: str = "") -> None:
    """From each artist's gid: matplotlib would hide a label that starts with an underscore."""
    lines = [line for axes in figure.axes for line in axes.lines]
    entries = {str(line.get_gid()): line for line in lines if line.get_gid()}
    for line in lines:
        line.set_gid("")
    if not entries:
        add_note(figure, note)
        return
    titles = sorted(entries, key=lambda title: _explains_a_mark(entries[title]))
    is_small = figure.get_figwidth() < SMALL_WIDTH
    points = 6.5 if is_small else 9 if max(map(len, titles)) < 25 else 8
    tight = {"labelspacing": 0.25, "columnspacing": 1, "handletextpad": 0.5, "borderpad": 0}
    for rows in range(1, len(titles) + 1):
        legend = figure.legend(
            [entries[title] for title in titles],
            ["-"] * len(titles),
            loc="outside lower center",
            ncols=ceil(len(titles) / rows),
            fontsize=points,
            **(tight | {"borderaxespad": 0.1} if is_small else {}),
        )
        for text, title in zip(legend.get_texts(), titles, strict=True):
            text.set_text(title)
        if legend.get_window_extent().width < 0.98 * figure.bbox.width or rows == len(titles):
            break
        legend.remove()
    if _has_room(figure, note):
        wrapped, points = _wrapped(figure, note)
        legend.set_title(wrapped)
        legend.get_title().set(fontsize=points, color="0.3", multialignment="center")


def _explains_a_mark(line: Line2D) -> bool:
    """Such an entry has no line, and is grey. It goes after the learners'."""
    return line.get_linestyle() == "None" and line.get_color() == MARK_GREY


def add_title(figure: Figure, title: str, points: float) -> None:
    """Wrapped here, since matplotlib's own wrapping reads dollar signs as mathematics."""
    text = figure.suptitle(title, fontsize=points)
    for room in range(int(135 * figure.get_figwidth() / points), 9, -3):
        text.set_text("\n".join(_in_even_parts(line, room) for line in title.splitlines()))
        if text.get_window_extent().width < figure.bbox.width:
            break


def _in_even_parts(line: str, room: int) -> str:
    """So that no word stands alone."""
    if len(line) <= room:
        return line
    return fill(line, min(room, len(line) // ceil(len(line) / room) + 9))


def add_note(figure: Figure, note: str) -> None:
    if _has_room(figure, note):
        text, points = _wrapped(figure, note)
        figure.supxlabel(text, fontsize=points, color="0.3")


def _has_room(figure: Figure, note: str) -> bool:
    """A note that would crowd out a small figure is given to the user instead."""
    text, points = _wrapped(figure, note)
    inches = len(text.splitlines()) * points * 1.2 / 72
    if figure.get_figwidth() < SMALL_WIDTH and inches > _MOST_FOR_A_NOTE * figure.get_figheight():
        message = f"the figure is too small for its note, so put that in your caption: {note}"
        warnings.warn(message, DagsimWarning, stacklevel=2)
        return False
    return bool(note)


def _wrapped(figure: Figure, note: str) -> tuple[str, float]:
    points = 5.5 if figure.get_figwidth() < SMALL_WIDTH else 7.5
    return fill(note, int(125 * figure.get_figwidth() / points), break_on_hyphens=False), points

"""An effect's estimates with their intervals, and its curve if it has one."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dagsim.core.canvas import save, styled
from dagsim.core.errors import listed
from dagsim.core.graphs.picture import check_path

if TYPE_CHECKING:
    from dagsim.analysis.effects.effect import Curve, Effect

_MOST_LINES = 24


def draw_effect(effect: "Effect", path: Path) -> None:
    check_path(path)
    lines = _lines(effect)[:_MOST_LINES]
    heights = [
        0.9 + 0.3 * bool(effect.warnings) + 0.42 * len(lines),
        *([3.0] if effect.curve else []),
    ]
    with styled():
        figure = Figure(figsize=(6.2, sum(heights)), layout="constrained")
        panels = figure.subfigures(len(heights), squeeze=False, height_ratios=heights).ravel()
        axes = panels[0].subplots()
        axes.axvline(0, color="0.3", linewidth=0.8)
        for k, (_, value, low, high, color) in enumerate(lines):
            axes.errorbar(
                value, -k, xerr=[[value - low], [high - value]], fmt="o", color=color, capsize=3
            )
        axes.set_yticks(range(0, -len(lines), -1), [textwrap.fill(line[0], 36) for line in lines])
        axes.set(ylim=(0.4 - len(lines), 0.6), xlabel="estimate and 95% interval")
        panels[0].suptitle(textwrap.fill(effect.summary[0].rstrip(":"), 80), fontsize=9)
        if effect.warnings:
            figure.supxlabel(textwrap.fill(effect.verdict, 90), fontsize=8)
        if effect.curve:
            _draw_curve(panels[1].subplots(), effect, effect.curve)
        save(figure, path)


def _lines(effect: "Effect") -> list[tuple[str, float, float, float, str]]:
    lines = []
    for answer in effect.answers:
        how = "no effect" if answer.columns is None else "estimate"
        if len(effect.answers) > 1 and answer.columns is not None:
            how = f"adjusted for {listed(answer.columns, 3) or 'nothing'}"
        lines += [
            (f"{how}: {x.label}" if x.label else how, x.value, x.low, x.high, "C0")
            for x in answer.estimates
        ]
    lines += [(x.label, x.value, x.low, x.high, "C1") for x in effect.parts]
    return lines + [
        (f"unadjusted: {x.label}".rstrip(": "), x.value, x.low, x.high, "0.55")
        for x in effect.unadjusted
    ]


def _draw_curve(axes: Axes, effect: "Effect", curve: "Curve") -> None:
    axes.fill_between(
        curve.points,
        curve.lows,
        curve.highs,
        color="C0",
        alpha=0.2,
        linewidth=0,
        label="95% interval",
    )
    axes.plot(curve.points, curve.values, color="C0", label="adjusted curve")
    change = f"change in {effect.outcome}, from {effect.cause} = {curve.start:.3g}"
    axes.set(xlabel=str(effect.cause), ylabel=textwrap.fill(change, 36))
    axes.legend()

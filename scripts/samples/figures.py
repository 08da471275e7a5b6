"""The page's figures, which set several sweeps side by side."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dagsim.core.canvas import save, styled
from dagsim.experiments.report.figures.counts import draw_bounds
from dagsim.experiments.report.figures.growth import QUANTITIES
from dagsim.experiments.report.figures.legend import add_legend
from dagsim.experiments.report.figures.panels import log_axis, positions
from dagsim.experiments.report.figures.style import nested
from scripts.claim_checks.evidence import RESULTS, stored
from scripts.samples.studies import LARGE_SWEEPS, LOOKS, PHASES, STUDIES

_COUNTS = ["m", "low", "high", "over", "under"]


def _draw(axes: Axes, counts: pd.DataFrame, x: str) -> None:
    ends = counts[_COUNTS].to_numpy(float)
    shown = ends[np.isfinite(ends) & (ends > 0)]
    room = (shown.max() / shown.min()) ** 0.12
    bottom, top = shown.min() / room, shown.max() * room
    for label, look in nested(LOOKS, 0.85).items():
        curve = counts[counts["learner"] == label]
        if curve.empty:
            continue
        at = positions(axes, curve[x], counts[x], is_log=True)
        axes.plot(at, curve["m"], gid=look.title, **look.line())
        low, high = (
            curve[end].clip(bottom, top).where(curve["m"].notna()) for end in ("low", "high")
        )
        axes.vlines(at, low, high, look.color, linewidth=0.8)
        draw_bounds(axes, at, curve, look, axes.transData)
        if label == "limit":
            axes.fill_between(at, curve["m"], bottom, color="0.5", alpha=0.16, linewidth=0)
    log_axis(axes, "y", top / bottom)
    axes.set_ylim(bottom, top)


def _rates() -> Figure:
    figure = Figure(figsize=(9.5, 8.6), layout="constrained")
    for study, row in zip(STUDIES, figure.subplots(len(STUDIES), len(PHASES)), strict=True):
        for phase, axes in zip(PHASES, row, strict=True):
            labels = [label + phase.suffix for label in phase.learners]
            counts = stored(f"{phase.prefix}_{study.key}").sample_complexity(learner=labels)
            counts["learner"] = counts["learner"].str.removesuffix(phase.suffix)
            _draw(axes, counts, study.key)
            axes.set_xlabel(f"{study.symbol}, on {study.family}")
            axes.set_title(phase.title if study is STUDIES[0] else "")
        row[0].set_ylabel("samples for 90% of the trials")
    add_legend(figure)
    return figure


def _chains() -> Figure:
    counts = stored("chain").sample_complexity()
    counts[_COUNTS] = counts[_COUNTS].div(np.log(counts["n"]), axis=0)
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    _draw(axes, counts, "kappa")
    axes.set(xlabel="κ, on chains with τ = 5", ylabel="samples for 90% exact recovery, over log n")
    add_legend(figure)
    return figure


def _many_nodes() -> Figure:
    figure = Figure(figsize=(9, 7), layout="constrained")
    rows = figure.subplots(len(LARGE_SWEEPS), 2, width_ratios=[3, 2])
    for (family, sweep), (left, right) in zip(LARGE_SWEEPS.items(), rows, strict=True):
        counts = stored(sweep).sample_complexity()
        _draw(left, counts, "n")
        _mark_fewer_samples_than_nodes(left)
        left.set(title=f"{family}: the sample count", xlabel="n, the nodes")
        left.set_ylabel("samples for 90% exact recovery")
        _draw_growth(right, counts[counts["learner"] == "alg1"])
        right.set(title=f"{family}: the median κ and τ", xlabel="n, the nodes")
    add_legend(figure)
    return figure


def _mark_fewer_samples_than_nodes(axes: Axes) -> None:
    ends = axes.get_xlim()
    axes.plot(ends, ends, color="0.3", linestyle=":", linewidth=1, gid="m = n", scalex=False)


def _draw_growth(axes: Axes, counts: pd.DataFrame) -> None:
    at = positions(axes, counts["n"], counts["n"], is_log=True)
    for name in ("kappa", "tau"):
        axes.plot(at, counts[name], label=QUANTITIES[name].title, **QUANTITIES[name].line())
    log_axis(axes, "y", counts["kappa"].max() / counts["tau"].min())
    axes.legend(loc="upper left")


def draw_all() -> None:
    with styled():
        save(_rates(), RESULTS / "rates.png")
        save(_chains(), RESULTS / "free_of_kappa.png")
        save(_many_nodes(), RESULTS / "many_nodes.png")

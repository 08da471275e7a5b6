"""The distribution of an effect: the chance of none as a stem, and the rest as a histogram."""

import textwrap
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from dagsim.canvas import save, styled
from dagsim.graphs.effect import Effect

_BINS = 40


def draw_effect(effect: Effect, path: Path) -> None:
    values, none = effect.nonzero, 1 - effect.probability
    with styled():
        figure = Figure(figsize=(5.5, 3.6), layout="constrained")
        axes = figure.subplots()
        if effect.high > effect.low:
            axes.axvspan(effect.low, effect.high, color="0.92", zorder=0, label="95% interval")
        if len(values):
            shown = np.quantile(values, [0.001, 0.999])  # a few wild draws would squeeze the rest
            axes.hist(
                values,
                bins=_BINS,
                range=(shown[0], shown[1]),
                weights=np.full(len(values), 1 / len(effect.draws)),
                label=f"some effect: {effect.probability:.0%}",
                zorder=2,
            )
        if none >= 0.005:
            axes.plot([0, 0], [0, none], "C1o-", markevery=[1], label=f"exactly 0: {none:.0%}")
        label = f"Effect on {effect.outcome} of one more unit of {effect.cause}"
        axes.set(xlabel=textwrap.fill(label, 70), ylabel="Probability", ylim=(0, None))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        figure.legend(loc="outside upper center", ncols=3)
        save(figure, path)

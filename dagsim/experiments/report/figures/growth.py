"""κ, τ and R against n, with their log-log slopes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dagsim.experiments.report.axis import best_key, key_axis, swept_keys
from dagsim.experiments.report.figures.panels import (
    log_axis,
    paged_panels,
    positions,
)
from dagsim.experiments.report.figures.style import Look

QUANTITIES = {
    "kappa": Look("κ, the condition number", "darkred", "o", "-"),
    "max_variance": Look("R, the largest variance", "slateblue", "^", "-."),
    "tau": Look("τ, from the weights", "teal", "s", "--"),
}


def log_slope(x: pd.Series, y: pd.Series) -> float:
    usable = np.isfinite(y)
    if usable.sum() < 2:
        return float("nan")
    return float(np.polyfit(np.log(x[usable]), np.log(y[usable]), 1)[0])


def growth_figures(summary: pd.DataFrame, title: str) -> Iterator[Figure]:
    swept = swept_keys(summary)
    x = "n" if "n" in swept else best_key(summary, swept, "n")
    highest = np.fmax(10.0, summary[list(QUANTITIES)].where(lambda x: x < 1e250).max().max())

    def paint(axes: Axes, panel: pd.DataFrame) -> None:
        panel = panel.sort_values(x)
        at = positions(axes, panel[x], summary[x])
        for name, look in QUANTITIES.items():
            mean = panel[name].where(panel[name] < 1e250).astype(float)
            reach = 2 * panel[f"{name}_se"].astype(float).fillna(0)
            slope = log_slope(panel[x], mean) if panel[x].dtype.kind in "if" else np.nan
            label = look.title + (f", slope {slope:.2f}" if np.isfinite(slope) else "")
            axes.plot(at, mean, label=label, **look.line())
            low = np.maximum(mean - reach, mean / 100)
            axes.fill_between(at, low, mean + reach, color=look.color, alpha=0.15, linewidth=0)
        if panel["tau"].notna().any():
            log_axis(axes, "y", highest)
        if x == "n" and len(panel) > 1:
            log_axis(axes, "x", panel[x].max() / panel[x].min())
        axes.legend(loc="upper left")

    keys = [key for key in swept if key != x]
    labels = (key_axis(x).title, "κ, R and τ")
    return paged_panels(summary, keys, paint, title, labels)

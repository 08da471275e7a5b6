"""`auto` on the ten settings, against the variance ratio, and its calibration."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from dagsim.report.figures.style import looks, save, styled
from dagsim.store.summary import wilson
from scripts.calibration import RESAMPLES, TRIALS
from scripts.claim_checks.auto import pooled_bins
from scripts.claim_checks.evidence import load, load_calibration, mean, share, where
from scripts.markdown import header, row
from scripts.ten_settings import TEN_SETTINGS

LABELS = ("auto", "order_search", "flop-20-restarts")
METHODS = {"probabilities": "--probabilities", "bootstrap": f"--bootstrap {RESAMPLES}"}


def ten_settings() -> Iterator[str]:
    yield header(
        "Unequal noise variances",
        "Ten settings from the `variances` configs, with nothing told to any learner. The paper's "
        "graphs have n = 25 and d = 4; the ratio is the largest noise variance over the smallest; "
        "m is 1,000 unless stated. There are 50 draws each, and 300 of the first. The fewest "
        "errors are in bold. The target for `auto` is at most 1.1 times the errors of the better "
        "of the other two, plus half an error.",
        *("Setting", "`auto`", "`order_search`", "FLOP, 20 restarts", "`auto` / FLOP"),
        *("Mean meets the target", "Seconds, in that order"),
    )
    for case in TEN_SETTINGS:
        rows = [where(case.rows(), learner=label) for label in LABELS]
        ours, *others = errors = [mean(one, "class_shd") for one in rows]
        texts = [f"{error.mean:.2f} ± {error.high - error.mean:.2f}" for error in errors]
        cells = [
            f"**{text}**" if error.mean == min(errors).mean else text
            for error, text in zip(errors, texts, strict=True)
        ]
        is_met = "yes" if ours.mean <= 1.1 * min(others).mean + 0.5 else "**no**"
        seconds = ", ".join(f"{one['seconds'].item():.2g}" for one in rows)
        yield row(case.title, *cells, f"{ours.mean / others[1].mean:.2f}", is_met, seconds)
    ours_exact, theirs = (share(where(TEN_SETTINGS[0].rows(), learner=x)) for x in LABELS[:2])
    yield (
        f"\nIn the first setting `auto` recovers {ours_exact} of the graphs exactly, and "
        f"`order_search` {theirs}.\n\n![Errors against the variance ratio](variance_ratio.png)"
    )


def calibration() -> Iterator[str]:
    yield header(
        "Are the probabilities right?",
        f"Directed edges from {TRIALS} draws of each of the ten settings, pooled by the "
        "probability that `auto` states for them, or by the share of resamples that hold them.",
        *("Method", "Bin", "Edges", "Mean stated", "Share true", "Within 0.07"),
    )
    for method, flag in METHODS.items():
        for (low, high), (edges, stated, true) in pooled_bins().loc[method].iterrows():
            is_near = "yes" if abs(stated - true) <= 0.07 else "**no**"
            numbers = f"{edges:,.0f}", f"{stated:.2f}", f"{true:.2f}"
            yield row(f"`{flag}`", f"{low:g} to {high:g}", *numbers, is_near)
    table = load_calibration().query("method == 'probabilities' and high == 1")
    worst = (table["true"] / table["edges"]).set_axis(table["setting"]).nsmallest(1)
    yield (
        f"\nSingle settings stray further. Of the edges above 0.9, only {worst.item():.2f} are "
        f"true on this one: {worst.index[0]}.\n\n![Calibration](calibration.png)"
    )


def draw_figures(folder: Path) -> None:
    with styled():
        save(_against_ratio(), folder / "variance_ratio.png")
        save(_calibration_figure(), folder / "calibration.png")


def _against_ratio() -> Figure:
    summary = load("variances").query("not standardize or variance_ratio == 4")
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    for label, look in looks(LABELS).items():
        curve = where(summary, learner=label).sort_values(["standardize", "variance_ratio"])
        at, reach = np.arange(len(curve)), 2 * curve["class_shd_se"]
        axes.errorbar(at, curve["class_shd"], reach, label=look.title, capsize=2, **look.line())
    names = [f"{ratio:g}" for ratio in curve["variance_ratio"]]
    axes.set_xticks(at, [*names[:-1], f"{names[-1]}, standardised"])
    axes.set_yscale(
        "function", functions=(lambda y: np.sign(y) * np.sqrt(abs(y)), lambda y: y * abs(y))
    )
    axes.set(
        yticks=[0, 1, 3, 10, 20, 40, 80],
        ylim=(-0.05, None),
        xlabel="largest / smallest noise variance",
    )
    axes.set_ylabel("SHD between classes (square-root scale)")
    axes.set_title(
        "The paper's graphs: 25 nodes, 400 samples, nothing told\n"
        f"{curve['trials'].min()} trials a point, each stopped after 60 s; mean ± 2 standard errors"
    )
    axes.legend()
    return figure


def _calibration_figure() -> Figure:
    figure = Figure(figsize=(7, 3.9), layout="constrained")
    panels, diagonal = figure.subplots(1, 2, sharey=True), np.array([0, 1])
    for axes, (method, flag) in zip(panels, METHODS.items(), strict=True):
        bins = pooled_bins().loc[method]
        axes.fill_between(
            diagonal, diagonal - 0.07, diagonal + 0.07, color="0.9", label="within 0.07"
        )
        axes.plot(diagonal, diagonal, color="0.5", linewidth=0.8)
        axes.plot(bins["stated"], bins["true"], "o-", color="black", label="one bin of edges")
        axes.vlines(bins["stated"], *wilson(bins["true"], bins["edges"]), "black")
        axes.set(title=flag, xlim=(0, 1.02), ylim=(0, 1.02), xlabel="mean stated probability")
    panels[0].set_ylabel("share of edges that are true")
    panels[0].legend(loc="upper left")
    figure.suptitle(
        f"auto on ten settings, {TRIALS} draws each; 95% intervals as if edges were independent",
        fontsize=10,
    )
    return figure

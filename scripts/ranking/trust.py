"""Whether `auto`'s probabilities, intervals and settled directions are as sure as they claim."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from dagsim.experiments.store.shares import wilson
from scripts.calibration import RESAMPLES, TRIALS
from scripts.claim_checks.evidence import Value, reach
from scripts.coverage import LEAST_EFFECT, MOST_EFFECTS
from scripts.designs import DESIGNS
from scripts.markdown import header, row
from scripts.ranking.additive import SETS
from scripts.ranking.cells import read_csv
from scripts.studies import STUDIES
from scripts.ten_settings import ADJUSTED_SCENARIOS, TEN_SETTINGS

METHODS = {"probabilities": "--probabilities", "bootstrap": f"--bootstrap {RESAMPLES}"}
_BAND = 0.05


def pooled_bins(table: pd.DataFrame, method: str, settings: list[str]) -> pd.DataFrame:
    own = table[(table["method"] == method) & table["setting"].isin(settings)]
    bins = own.groupby(["low", "high"])[["edges", "stated", "true"]].sum()
    return bins.assign(stated=bins["stated"] / bins["edges"], true=bins["true"] / bins["edges"])


def _ten_settings(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    titles = [case.title for case in TEN_SETTINGS]
    return {method: pooled_bins(table, method, titles) for method in METHODS}


def calibration() -> Iterator[str]:
    table, gaps = read_csv("calibration"), read_csv("agreement")
    by_method = _ten_settings(table)
    pooled = by_method["probabilities"]
    rows = {f"Ten settings, `{METHODS[method]}`": bins for method, bins in by_method.items()}
    rows |= {x.title: pooled_bins(table, "probabilities", [x.title]) for x in ADJUSTED_SCENARIOS}
    yield header(
        "Are the probabilities right?",
        "Of the edges that get a probability of 0.8, eight in ten should be true. Each cell pools "
        "the directed edges in one range, and gives their mean probability, then the share that is "
        f"true, then their number. There are {TRIALS} graphs of each of the ten settings and of "
        "each scenario (`make calibration`). The bootstrap's shares are not probabilities, and are "
        "shown for comparison.",
        "Data",
        *(f"{low:g} to {high:g}" for low, high in pooled.index),
    )
    for name, bins in rows.items():
        yield row(name, *(f"{x.stated:.2f}, {x.true:.2f} ({x.edges:,})" for x in bins.itertuples()))
    excess = pooled["stated"] - pooled["true"]
    low, high = excess.idxmax()
    yield (
        f"\n**Where `auto` is too sure:** most from {low:g} to {high:g}, by {excess.max():.2f} "
        "over the ten settings. A cell with a few dozen edges is uncertain by 0.15 or so."
        "\n\n![Calibration](calibration.png)\n\nOn over 20 columns the probabilities come from "
        f"random chains. In {(gaps['gap'] <= 0.1).sum()} of {len(gaps)} tables of the ten "
        "settings, two seeds agreed within 0.1 on every edge. The largest gap was "
        f"{gaps['gap'].max():.2f}, and {gaps['warned'].sum()} tables got the note that the "
        "probabilities are rough."
    )


def pooled_share(hits: pd.Series, counts: pd.Series) -> Value:
    """A graph's effects hang together, so the interval takes graphs as the independent units."""
    share = hits.sum() / counts.sum()
    radius = reach(len(hits)) * (hits - share * counts).sem() / counts.mean()
    return Value(share, max(share - radius, 0), min(share + radius, 1))


def studies() -> Iterator[str]:
    table = read_csv("studies")
    yield header(
        "Are the intervals right?",
        "How often the 95% interval of `dagsim effect` holds the truth, in "
        f"{table['draws'].min():,} draws of each simulated study (`scripts/studies.py`, `make "
        "coverage`). A share of 0.95 has a standard error of 0.007. Two studies, on a tier and a "
        "chain, lack the knowledge that would fix what to adjust for. *Width* is against a "
        "regression that is told the right columns and their form, with the usual robust errors.",
        *("Study", "Holds the truth", "Width", "Warned"),
    )
    for x in table.itertuples():
        width = "–" if np.isnan(x.width_ratio) else f"{x.width_ratio:.2f}×"
        yield row(STUDIES[x.study].__doc__, f"{x.held:.3f}", width, f"{x.warned:.2f}")


def designs() -> Iterator[str]:
    table = read_csv("designs")
    yield header(
        "Is a study beyond us warned of?",
        f"The share of {table['draws'].min():,} draws that get the [warning for their "
        "design](../docs/effects.md#studies-that-need-another-method), and the share of a plain "
        "look-alike that get any warning at all (`scripts/designs.py`, `make coverage`). The rules "
        "were made with an eye on these, drawn with other seeds. Some rest on a column's name.",
        *("Study", "Warned", "Its plain twin", "Warned"),
    )
    for x in table.itertuples():
        study, twin = str(DESIGNS[x.design].__doc__).split("; ")
        yield row(study, f"{x.warned:.3f}", twin[0].upper() + twin[1:], f"{x.twin_warned:.3f}")


def sound_links() -> Iterator[str]:
    table = read_csv("outside").dropna(subset="sound")
    titles = SETS | {"sachs": "Proteins", "light-tunnel": "Light tunnel"}
    yield header(
        "Is a sound link true?",
        "`dagsim learn` calls a link [sound](../docs/adjustments.md#the-verdict) if no fault that "
        "it found puts it in doubt. That is no proof. Here is how many such links are in the known "
        "graphs of other people's tables, in either direction (`make outside`). The last two "
        "tables are real, and their known graphs may lack true links.",
        *("Set", "Sound links that are true", "Doubted links that are true"),
    )
    for name, own in table.groupby("set", sort=False):
        cells = [(own[f"{x}_true"].sum(), own[x].sum()) for x in ("sound", "doubted")]
        shown = (f"{a:.0f} of {b:.0f} ({a / b:.2f})" if b else "–" for a, b in cells)
        yield row(f"{titles[str(name)]} †", *shown)


def effects() -> Iterator[str]:
    yield header(
        "Effects and directions without knowledge",
        f"The share of true total effects over {LEAST_EFFECT} in size that lie inside the 95% "
        "interval, on standardised ER-2 graphs with 300 rows (`make coverage`); "
        f"{MOST_EFFECTS} effects a graph. *Posterior* is "
        "`dagsim effect`. *Best DAG* is the usual way: trust one graph, and fit a regression. The "
        "last two columns are about the true links whose direction counts as settled: by the "
        "posterior, or by the best DAG's equivalence class.",
        *("Nodes", "Graphs", "Method", "Effects inside", "Mean width"),
        *("Settled directions", "Of those, right"),
    )
    for (n, method), own in read_csv("coverage").groupby(["n", "method"], sort=False):
        settled = own["right"] + own["reversed"]
        yield row(
            *(n, len(own), method, pooled_share(own["held"], own["effects"])),
            f"{own['width'].sum() / own['effects'].sum():.2f}",
            *(f"{settled.sum():,}", pooled_share(own["right"], settled)),
        )


def calibration_figure() -> Figure:
    figure = Figure(figsize=(7, 3.9), layout="constrained")
    panels, diagonal = figure.subplots(1, 2, sharey=True), np.array([0, 1])
    by_method = _ten_settings(read_csv("calibration"))
    for axes, (method, flag) in zip(panels, METHODS.items(), strict=True):
        bins = by_method[method]
        axes.fill_between(
            diagonal, diagonal - _BAND, diagonal + _BAND, color="0.9", label=f"within {_BAND}"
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

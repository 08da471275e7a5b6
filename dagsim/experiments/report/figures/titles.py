"""The words around a sweep's figure: what the sweep was, and who was told what."""

from typing import NamedTuple

from dagsim.experiments.report.compare.caveats import (
    origin_remark,
    passing_remark,
    skipped_remark,
    told_remark,
)
from dagsim.experiments.report.figures.panels import describe
from dagsim.experiments.report.figures.style import display_name
from dagsim.experiments.store.setting import MODEL_KEYS
from dagsim.experiments.sweep.stored import StoredSweep
from dagsim.models.families import FAMILIES

# The end of the weights' range that plays no part in a family, and so stays out of its title.
_IDLE_WEIGHT = {
    "chain": ["b_min"],
    "tree": ["b_min"],
    "cancellation": ["b_min"],
    "matching": ["b_max"],
}
_USUAL = {
    "family": "random",
    "noise": "gaussian",
    "sigma": 1,
    "variance_ratio": 1,
    "standardize": 0,
    "weights": "uniform",
    "variance_range": "",
    "scenario": "ideal",
}


def _idle_keys(results: StoredSweep) -> set[str]:
    """Those that play no part in some of the settings, so that a title would misstate them."""
    summary, idle = results.summary, set[str]()
    if summary["weights"].isin(("file", "dao")).any():
        idle |= {"b_min", "b_max"}
    for label in summary["family"].unique():
        stored = results.record["graphs"].get(label, {}) if results.record else {}
        name = stored.get("name", label)
        idle.update(("b_min", "b_max") if "table" in stored else _IDLE_WEIGHT.get(name, ()))
        if name in FAMILIES and FAMILIES[name].d:
            idle.add("d")
    return idle


def title_of(results: StoredSweep, remark: str) -> str:
    summary = results.summary
    row = summary.iloc[0]
    fixed = [
        key
        for key in MODEL_KEYS
        if summary[key].nunique(dropna=False) == 1 and row[key] != _USUAL.get(key, object())
    ]
    idle = _idle_keys(results)
    fixed = [key for key in fixed if key not in idle]
    done, planned = summary["trials"].sum(), summary["planned"].sum()
    extent = f"{summary['planned'].max()} trials a point"
    if results.search:
        extent = f"up to {summary['planned'].max()} trials at each m"
    if results.config and results.config.timeout:
        extent += f", each stopped after {results.config.timeout:g} s"
    if done < planned:
        extent = f"PARTIAL: {done:,} of {planned:,} rows done"
    return f"{results.name}: {describe(row, fixed)}\n{extent}; {remark}"


def told_note(results: StoredSweep) -> str:
    def title(label: str) -> str:
        return display_name(results, label).partition(", told")[0]

    parts = [results.tuning, told_remark(results, results.summary, title), passing_remark(results)]
    parts += [skipped_remark(results, results.summary), origin_remark(results, title)]
    return " ".join(filter(None, parts))


class Frame(NamedTuple):
    """What a user may choose of any figure."""

    size: tuple[float, float] | None = None  # in inches
    title: str | None = None  # in place of the one that describes the sweep
    has_note: bool = True

    def title_for(self, results: StoredSweep, remark: str) -> str:
        return title_of(results, remark) if self.title is None else self.title

    def note_for(self, results: StoredSweep) -> str:
        return told_note(results) if self.has_note else ""


USUAL = Frame()

"""What `dagsim run` prints of a finished sweep: as much as fits a screen."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dagsim.core.errors import InputError
from dagsim.core.text.columns import aligned
from dagsim.experiments.store.measures import MEASURES, SAMPLE_COMPLEXITY, default_measure
from dagsim.experiments.store.setting import MODEL_KEYS, TEXT_KEYS, Setting
from dagsim.experiments.store.summary import Cell, Summary

# A terminal has 24 lines, and the tables share them with the title and the next commands.
_MOST_LINES, _MOST_LETTERS, _MOST_COLUMNS = 17, 100, 8
_FEWER_SETTINGS = "*"


class Overview(NamedTuple):
    lines: list[str]
    measures: list[str]  # those that it shows


def overview(name: str, summary: Summary) -> Overview:
    """Each learner's means along one key if that fits, and otherwise over all the settings."""
    swept = [key for key in MODEL_KEYS if len(_values(summary, key)) > 1]
    measures = _measures(summary)
    key = _main_key(summary, swept)
    tables = _along(summary, key, measures) if key else []
    if not tables or len(tables) > _MOST_LINES or max(map(len, tables)) > _MOST_LETTERS:
        key, tables = None, _overall(summary, measures)
    title = f"{name}: {summary.trials:,} trials"
    if swept:
        title += f" in each of {len(summary.settings):,} settings"
    if pooled := [other for other in swept if other != key]:
        title += f"; means over {', '.join(pooled)}"
    return Overview([title, *tables], measures)


def search_overview(folder: Path) -> Overview:
    """The table of the counts that were found, cut to a screen."""
    from dagsim.experiments.api import load

    try:
        *lines, legend = load(folder).table(SAMPLE_COMPLEXITY).splitlines()
    except InputError:  # no learner has the measure, which a warning has said
        return Overview([], ["class_exact"])
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES - 1 :] = [f"… and {len(lines) - _MOST_LINES + 1:,} more settings"]
    return Overview([*lines, legend], [SAMPLE_COMPLEXITY])


def _values(summary: Summary, key: str) -> list[Any]:
    return list(dict.fromkeys(getattr(setting, key) for setting in summary.settings))


def _main_key(summary: Summary, swept: list[str]) -> str | None:
    for key in ("m", "scenario"):
        if key in swept:
            return key
    return max(swept, key=lambda key: len(_values(summary, key)), default=None)


def _measures(summary: Summary) -> list[str]:
    if not any(summary.labels):
        return ["kappa", "tau", "max_variance"]
    cells = [cell for label in summary.labels for cell in _cells(summary, summary.settings, label)]
    # Outside the easiest settings no graph is recovered, and only a count of errors says more.
    errors = default_measure(lambda name: [cell.mean(name) is not None for cell in cells])
    return ["exact", "false_positives", errors]


def _cells(summary: Summary, settings: Sequence[Setting], label: str) -> list[Cell]:
    return [cell for setting in settings if (cell := summary.cell(setting, label))]


def _along(summary: Summary, key: str, measures: list[str]) -> list[str]:
    """A block for each measure, with a row for each learner and a column for each value."""
    values = _values(summary, key)
    if len(values) > _MOST_COLUMNS and key not in TEXT_KEYS:
        values = [values[round(i)] for i in np.linspace(0, len(values) - 1, _MOST_COLUMNS)]
    columns = [[s for s in summary.settings if getattr(s, key) == value] for value in values]
    shown = ["none" if value is None else str(value) for value in values]
    rows = [[key, *shown]]
    for measure in measures:
        title = MEASURES[measure].title
        if any(summary.labels):
            rows.append([title, *[""] * len(columns)])
        for label in summary.labels:
            means = [_mean_text(summary, settings, label, measure) for settings in columns]
            if measure == "exact" or not _is_ceiling(summary, label):
                rows.append([f"  {_row_title(summary, label)}" if label else title, *means])
    return _with_footnote(rows)


def _overall(summary: Summary, measures: list[str]) -> list[str]:
    rows = [["", *(MEASURES[measure].title for measure in measures)]]
    labels = summary.labels[: _MOST_LINES - 3]
    for label in labels:
        means = [_mean_text(summary, summary.settings, label, measure) for measure in measures]
        rows.append([_row_title(summary, label), *means])
    lines = _with_footnote(rows)
    if left_out := len(summary.labels) - len(labels):
        lines.append(f"… and {left_out:,} more learners")
    return lines


def _with_footnote(rows: list[list[str]]) -> list[str]:
    lines = aligned(rows)
    if any(_FEWER_SETTINGS in text for row in rows[1:] for text in row[1:]):
        lines.append(f"{_FEWER_SETTINGS} Over fewer settings, so not comparable with the others.")
    return lines


def _row_title(summary: Summary, label: str) -> str:
    cells = _cells(summary, summary.settings, label)
    title = f"{label} (class)" if any(map(_is_class, cells)) else label
    failed = sum(cell.failed for cell in cells)
    return f"{title} ({failed:,} failed)" if failed else title


def _is_ceiling(summary: Summary, label: str) -> bool:
    """It has no measure but exact recovery."""
    return any(
        "class_exact" in cell.lacking for cell in _cells(summary, summary.settings, label) if label
    )


def _is_class(cell: Cell) -> bool:
    return cell.mean("exact") is None and cell.mean("class_exact") is not None


def _mean_text(summary: Summary, settings: Sequence[Setting], label: str, measure: str) -> str:
    """Over the settings in which this learner has a value."""

    def mean_of(cell: Cell) -> float | None:
        return cell.mean("class_exact" if measure == "exact" and _is_class(cell) else measure)

    found = map(mean_of, _cells(summary, settings, label))
    means = [mean for mean in found if mean is not None]
    if not means:
        return "-"
    text = format(sum(means) / len(means), ".2f" if label else ".4g")
    return text if len(means) == len(settings) else text + _FEWER_SETTINGS

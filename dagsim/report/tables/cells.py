"""A paper's tables: what stands in their cells. `formats` writes them."""

from collections.abc import Sequence
from math import floor, inf, isfinite, log10, nan
from typing import Any, NamedTuple

import pandas as pd

from dagsim.report.compare.best import best_learners
from dagsim.report.compare.paired import compare, find_measure, scenario_last
from dagsim.report.figures.panels import swept_keys, value_text
from dagsim.store.setting import CELL_KEYS, MODEL_KEYS


class Cell(NamedTuple):
    text: str
    value: float | None = None  # None where the text is no number of ours
    is_bold: bool = False


NOT_RUN = Cell("", nan)


class Table(NamedTuple):
    title: str
    legend: str
    header: list[str]
    rows: list[list[Cell]]


def shown_keys(summary: pd.DataFrame) -> list[str]:
    return swept_keys(summary) or ["n"]


def _places(value: float, error: float) -> int:
    """To the second digit of the error, but no more than a reader can use."""
    scale = error if 0 < error < inf else abs(value) / 10
    most = 4 if 0 < abs(value) < 0.1 else 2
    return min(max(1 - floor(log10(scale)), 0), most) if 0 < scale < inf else 2


def numbers(*values: float, error: float) -> list[str]:
    """All to the same place."""
    if abs(values[0]) >= 1e6:
        return [f"{value:.3g}" for value in values]
    return [f"{value:.{_places(values[0], error)}f}" for value in values]


def mean_cell(row: Any) -> Cell:
    mean, error = numbers(row.mean, row.se, error=row.se)
    text = "–" if pd.isna(row.mean) else mean if pd.isna(row.se) else f"{mean} ± {error}"
    failed = f" ({row.failed} failed)" if row.failed else ""
    return Cell(text + failed, float(row.mean), bool(row.best))


def _key_cells(row: pd.Series, keys: Sequence[str]) -> list[Cell]:
    return [Cell("" if pd.isna(row[key]) else value_text(row[key])) for key in keys]


def mean_table(
    summary: pd.DataFrame, trials: pd.DataFrame | None, name: str, labels: Sequence[str]
) -> Table:
    keys, rows = shown_keys(summary), []
    for _, group in best_learners(summary, trials, name).groupby(
        list(MODEL_KEYS), dropna=False, sort=False
    ):
        cells = {row.learner: mean_cell(row) for row in group.itertuples()}
        rows.append(_key_cells(group.iloc[0], keys) + [cells.get(x, NOT_RUN) for x in labels])
    legend = f"Mean ± standard error over {summary['trials'].max()} trials."
    if find_measure(name).sign and trials is None:
        legend += " Marked: the best. Paired tests need trials.csv, which is not here."
    elif find_measure(name).sign:
        legend += " Marked: the best, and those that a paired test at 5% does not tell from it."
    if summary["failed"].any():
        legend += (
            " Failed trials count against their learner in the marks, and in shares recovered."
        )
    return Table(find_measure(name).title, legend, [*keys, *labels], rows)


def difference_table(trials: pd.DataFrame, name: str, labels: Sequence[str], against: str) -> Table:
    keys, rows = shown_keys(trials), []
    for label in (label for label in labels if label != against):
        for _, row in compare(trials, label, against, name).iterrows():
            if not (row["pairs"] or row["failed_first"] or row["failed_second"]):
                continue  # one of the two does not run in this setting
            middle, low, high, p_value = row[["difference", "low", "high", "p_value"]]
            texts = numbers(middle, low, high, error=(high - low) / 2)
            rows.append(
                [
                    Cell(label),
                    *_key_cells(row, keys),
                    Cell(texts[0] if row["pairs"] else "–", middle, p_value < 0.05),
                    Cell(" to ".join(texts[1:]) if isfinite(low) else "–", low),
                    Cell(f"{p_value:.2g}" if row["pairs"] else "–", p_value),
                    Cell(f"{row['failed_first']}, {row['failed_second']}", row["failed_first"]),
                ]
            )
    legend = (
        "Paired by trial, with a failed trial at the worst value. The p-value is corrected for the "
        "number of settings. Marked: p under 0.05. Failed: the learner's trials, then the other's."
    )
    header = ["learner", *keys, "difference", "95% interval", "p", "failed"]
    return Table(f"{find_measure(name).title}: each learner minus {against}", legend, header, rows)


def tidy_table(
    summary: pd.DataFrame, trials: pd.DataFrame | None, name: str, against: str | None
) -> pd.DataFrame:
    """For programs: a row for each setting and learner, at full precision."""
    table = best_learners(summary, trials, name).drop(columns="charged")
    table.insert(len(MODEL_KEYS) + 1, "measure", name)
    if against is None or trials is None:
        return scenario_last(table)
    pairs = pd.concat(
        compare(trials, x, against, name).assign(learner=x) for x in table["learner"].unique()
    )
    keys = list(CELL_KEYS)
    pairs = pairs.loc[pairs["learner"] != against, [*keys, "difference", "low", "high", "p_value"]]
    return scenario_last(table.merge(pairs, "left", keys))

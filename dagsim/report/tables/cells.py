"""A paper's tables: what stands in their cells. `formats` writes them."""

from collections.abc import Sequence
from math import floor, inf, isfinite, log10, nan
from typing import Any, NamedTuple

import pandas as pd

from dagsim.report.compare.best import best_learners
from dagsim.report.compare.paired import FEWEST_TRIALS, compare, find_measure, scenario_last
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


def mean_cell(row: Any, most_trials: int) -> Cell:
    """A standard error never reaches past a measure's range. With few trials, the values' range."""
    if pd.isna(row.mean):
        text = "–"
    elif row.scored >= FEWEST_TRIALS and pd.notna(row.se):
        text = " ± ".join(numbers(row.mean, row.se, error=row.se))
    else:
        (text,) = numbers(row.mean, error=(row.most - row.least) / 2)
        if row.most > row.least:
            text += f" ({row.least:.4g} to {row.most:.4g})"
    if pd.notna(row.mean) and row.scored < most_trials:
        text += f" [{row.scored:.0f} of {most_trials} trials]"
    failed = f" ({row.failed} failed)" if row.failed else ""
    return Cell(text + failed, float(row.mean), bool(row.best))


def _key_cells(row: pd.Series, keys: Sequence[str]) -> list[Cell]:
    return [Cell("" if pd.isna(row[key]) else value_text(row[key])) for key in keys]


def mean_table(
    summary: pd.DataFrame, trials: pd.DataFrame | None, name: str, labels: Sequence[str]
) -> Table:
    keys, rows, most = shown_keys(summary), [], summary["trials"].max()
    table = best_learners(summary, trials, name)
    for _, group in table.groupby(list(MODEL_KEYS), dropna=False, sort=False):
        cells = {row.learner: mean_cell(row, most) for row in group.itertuples()}
        rows.append(_key_cells(group.iloc[0], keys) + [cells.get(x, NOT_RUN) for x in labels])
    legend = _legend(table[table["mean"].notna()], name, most, trials is not None)
    if summary["failed"].any():
        legend += (
            " Failed trials count against their learner in the marks, and in shares recovered."
        )
    return Table(find_measure(name).title, legend, [*keys, *labels], rows)


def _legend(table: pd.DataFrame, name: str, most: int, has_trials: bool) -> str:
    has_error = (table["scored"] >= FEWEST_TRIALS) & table["se"].notna()
    shown = "Mean ± standard error" if has_error.any() else "Mean"
    legend = f"{shown} over {most} trials."
    if (~has_error & (table["most"] > table["least"])).any():
        legend += " In round brackets: the least and the most of them."
    if not find_measure(name).sign:
        return legend
    if not has_trials:
        return f"{legend} Marked: the best. Paired tests need trials.csv, which is not here."
    is_short = ~table["is_tested"] & ~table["overlaps"]
    if not table["is_tested"].any():
        why = "; the trials are too few for a test to tell learners apart" if is_short.any() else ""
        return f"{legend} Marked: the best mean{why}."
    legend += " Marked: the best, and those that paired tests at 5% do not tell from it."
    if is_short.any():
        legend += " Where the trials are too few for those, only the best."
    return legend


def picks_table(summary: pd.DataFrame, labels: Sequence[str], remark: str) -> Table:
    """The point that tuning picked for each of these grids."""
    keys, rows = shown_keys(summary), []
    for _, group in summary.groupby(list(MODEL_KEYS), dropna=False, sort=False):
        picks = {x.learner: Cell(x.picked[len(x.learner) + 1 : -1]) for x in group.itertuples()}
        rows.append(_key_cells(group.iloc[0], keys) + [picks.get(x, Cell("")) for x in labels])
    return Table("options picked", remark, [*keys, *labels], rows)


def difference_table(trials: pd.DataFrame, name: str, labels: Sequence[str], against: str) -> Table:
    keys, rows, is_short = shown_keys(trials), [], False
    for label in (label for label in labels if label != against):
        for _, row in compare(trials, label, against, name).iterrows():
            if not (row["pairs"] or row["failed_first"] or row["failed_second"]):
                continue  # one of the two does not run in this setting
            middle, low, high, p_value = row[["difference", "low", "high", "p_value"]]
            has_interval = isfinite(low) and row["pairs"] >= FEWEST_TRIALS
            low, high = (low, high) if has_interval else (nan, nan)
            is_short |= 0 < row["pairs"] <= FEWEST_TRIALS
            texts = numbers(middle, low, high, error=(high - low) / 2)
            rows.append(
                [
                    Cell(label),
                    *_key_cells(row, keys),
                    Cell(texts[0] if row["pairs"] else "–", middle, p_value < 0.05),
                    Cell(" to ".join(texts[1:]) if has_interval else "–", low),
                    Cell(f"{p_value:.2g}" if isfinite(p_value) else "–", p_value),
                    Cell(f"{row['failed_first']}, {row['failed_second']}", row["failed_first"]),
                ]
            )
    legend = (
        "Paired by trial, with a failed trial at the worst value. The p-value is corrected for the "
        "number of settings. Marked: p under 0.05. Failed: the learner's trials, then the other's."
    )
    if is_short:
        legend += (
            f" The trials are too few: an interval needs {FEWEST_TRIALS}, and a p under 0.05 needs "
            "6 or more."
        )
    header = ["learner", *keys, "difference", "95% interval", "p", "failed"]
    return Table(f"{find_measure(name).title}: each learner minus {against}", legend, header, rows)


def tidy_table(
    summary: pd.DataFrame, trials: pd.DataFrame | None, name: str, against: str | None
) -> pd.DataFrame:
    """For programs: a row for each setting and learner, at full precision."""
    found = best_learners(summary, trials, name)
    table = found[[*CELL_KEYS, "trials", "failed", "mean", "se", "best"]].copy()
    table.insert(len(MODEL_KEYS) + 1, "measure", name)
    if against is not None and trials is not None:
        pairs = pd.concat(
            compare(trials, x, against, name).assign(learner=x) for x in table["learner"].unique()
        )
        columns = [*CELL_KEYS, "difference", "low", "high", "p_value"]
        table = table.merge(pairs.loc[pairs["learner"] != against, columns], "left", CELL_KEYS)
    later = {"scored": found["scored"].astype("Int64").to_numpy(object)}
    later |= {key: summary[key].to_numpy() for key in ("told", "picked") if key in summary}
    return scenario_last(table).assign(**later)

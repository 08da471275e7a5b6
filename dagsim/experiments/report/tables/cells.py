"""A paper's tables: what stands in their cells. `formats` writes them."""

from collections.abc import Callable, Mapping, Sequence
from itertools import product
from math import floor, inf, isfinite, log10, nan
from typing import Any, NamedTuple

import pandas as pd

from dagsim.experiments.report.axis import swept_keys
from dagsim.experiments.report.compare.best import best_learners
from dagsim.experiments.report.compare.paired import (
    FEWEST_TRIALS,
    compare,
    find_measure,
    scenario_last,
)
from dagsim.experiments.report.figures.panels import value_text
from dagsim.experiments.store.measures import SAMPLE_COMPLEXITY
from dagsim.experiments.store.setting import CELL_KEYS, MODEL_KEYS


class Numbers(NamedTuple):
    """What a cell's text was made from, for a format that rounds a whole column alike."""

    template: str
    values: tuple[float, ...]
    error: float  # of the first value
    measure: str = ""

    def text(self, places: int | None = None) -> str:
        """By default to the second digit of the error, but no more than a reader can use."""
        if places is None:
            scale = self.error if 0 < self.error < inf else abs(self.values[0]) / 10
            most = 4 if 0 < abs(self.values[0]) < 0.1 else 2
            places = min(max(1 - floor(log10(scale)), 0), most) if 0 < scale < inf else 2
        form = ".3g" if abs(self.values[0]) >= 1e6 else f".{places}f"
        return self.template.format(*(format(value, form) for value in self.values))


class Cell(NamedTuple):
    text: str
    value: float | None = None  # None where the text is no number of ours
    is_bold: bool = False
    numbers: Numbers | None = None
    footnote: str = ""  # what the text says besides its numbers, as a sentence


NOT_RUN = Cell("", nan)


class Table(NamedTuple):
    title: str
    legend: str
    header: list[str]
    rows: list[list[Cell]]
    groups: Sequence[str] = ()  # for each column, a head that it shares with its neighbours
    key_count: int = 1  # the first columns, which say what a row is

    def legend_with(self, mark: str) -> str:
        """Users' labels come later in it, and keep their words."""
        return self.legend.replace("Marked: ", f"{mark}: ", 1)


class Layout(NamedTuple):
    labels: Sequence[str]  # the learners, in order
    title: Callable[[str], str] = str  # of a learner
    learners_are_rows: bool = False


def shown_keys(summary: pd.DataFrame) -> list[str]:
    return swept_keys(summary) or ["n"]


def mean_cell(row: Any, name: str, most_trials: int) -> Cell:
    """A standard error never reaches past a measure's range. With few trials, the values' range."""
    shown, remarks = None, []
    if row.failed:
        remarks.append(f"{row.failed} of {row.trials} trials failed.")
    if pd.isna(row.mean):
        text = "–"
    elif row.scored >= FEWEST_TRIALS and pd.notna(row.se):
        text = (shown := Numbers("{} ± {}", (row.mean, row.se), row.se, name)).text()
    else:
        text = (shown := Numbers("{}", (row.mean,), (row.most - row.least) / 2, name)).text()
        if row.most > row.least:
            text += f" ({row.least:.4g} to {row.most:.4g})"
            shown = Numbers("{} ({} to {})", (row.mean, row.least, row.most), shown.error, name)
    if pd.notna(row.mean) and row.scored < most_trials:
        text += f" [{row.scored:.0f} of {most_trials} trials]"
        remarks.append(f"The mean is over {row.scored:.0f} trials.")
    failed = f" ({row.failed} failed)" if row.failed else ""
    return Cell(text + failed, float(row.mean), bool(row.best), shown, " ".join(remarks))


def _key_cells(row: pd.Series, keys: Sequence[str]) -> list[Cell]:
    return [Cell("" if pd.isna(row[key]) else value_text(row[key])) for key in keys]


def mean_table(
    summary: pd.DataFrame, trials: pd.DataFrame | None, names: Sequence[str], layout: Layout
) -> Table:
    """Several measures stand side by side."""
    keys, most = shown_keys(summary), summary["trials"].max()
    tables = {name: best_learners(summary, trials, name) for name in names}
    settings: list[pd.Series] = []
    cells: dict[tuple[int, str, str], Cell] = {}
    for name, table in tables.items():
        groups = [rows for _, rows in table.groupby(list(MODEL_KEYS), dropna=False, sort=False)]
        settings = [rows.iloc[0] for rows in groups]
        for k, rows in enumerate(groups):
            cells |= {(k, x.learner, name): mean_cell(x, name, most) for x in rows.itertuples()}
    everything = pd.concat(tables.values())
    legend = _legend(everything[everything["mean"].notna()], names, most, trials is not None)
    if summary["failed"].any():
        legend += (
            " Failed trials count against their learner in the marks, and in shares recovered."
        )
    title = ", ".join(find_measure(name).title for name in names)
    return arranged(Table(title, legend, keys, []), settings, cells, names, layout)


_Cells = Mapping[tuple[int, str, str], Cell]  # by a setting's number, a label and a measure


def arranged(
    table: Table, settings: list[pd.Series], cells: _Cells, names: Sequence[str], layout: Layout
) -> Table:
    """`table` with its rows. So far its header holds the keys that tell the settings apart."""
    arrange = _by_learner if layout.learners_are_rows else _by_setting
    return arrange(table, settings, cells, names, layout)


def _short_title(name: str) -> str:
    if name == SAMPLE_COMPLEXITY:
        return "samples"
    return find_measure(name).short or find_measure(name).title


def _by_setting(
    table: Table, settings: list[pd.Series], cells: _Cells, names: Sequence[str], layout: Layout
) -> Table:
    keys, columns = table.header, list(product(names, layout.labels))
    rows = [
        _key_cells(setting, keys) + [cells.get((k, x, name), NOT_RUN) for name, x in columns]
        for k, setting in enumerate(settings)
    ]
    groups = [""] * len(keys) + [_short_title(name) for name, _ in columns]
    return table._replace(
        header=keys + [layout.title(label) for _, label in columns],
        rows=rows,
        groups=groups if len(names) > 1 else (),
        key_count=len(keys),
    )


def _by_learner(
    table: Table, settings: list[pd.Series], cells: _Cells, names: Sequence[str], layout: Layout
) -> Table:
    columns = list(product(range(len(settings)), names))
    rows = [
        [Cell(layout.title(x)), *(cells.get((k, x, name), NOT_RUN) for k, name in columns)]
        for x in layout.labels
    ]
    places = ["", *(_setting_text(settings[k], table.header) for k, _ in columns)]
    measures = ["learner", *(_short_title(name) for _, name in columns)]
    if len(settings) == 1:
        return table._replace(header=measures, rows=rows)
    if len(names) == 1:
        return table._replace(header=["learner", *places[1:]], rows=rows)
    return table._replace(header=measures, rows=rows, groups=places)


def _setting_text(setting: pd.Series, keys: Sequence[str]) -> str:
    """A name speaks for itself, and a number needs its key."""
    values = {key: setting[key] for key in keys if pd.notna(setting[key]) and setting[key] != ""}
    return ", ".join(
        value if isinstance(value, str) else f"{key} = {value_text(value)}"
        for key, value in values.items()
    )


def _legend(table: pd.DataFrame, names: Sequence[str], most: int, has_trials: bool) -> str:
    has_error = (table["scored"] >= FEWEST_TRIALS) & table["se"].notna()
    shown = "Mean ± standard error" if has_error.any() else "Mean"
    legend = f"{shown} over {most} trials."
    if (~has_error & (table["most"] > table["least"])).any():
        legend += " In round brackets: the least and the most of them."
    if not any(find_measure(name).sign for name in names):
        return legend
    if not has_trials:
        return f"{legend} Marked: the best. Paired tests need trials.csv, which is not here."
    is_short = ~table["is_tested"] & ~table["overlaps"] & ~table["is_ceiling"]
    if not table["is_tested"].any():
        why = "; the trials are too few for a test to tell learners apart" if is_short.any() else ""
        return f"{legend} Marked: the best mean{why}."
    legend += " Marked: the best, and those that paired tests at 5% do not tell from it."
    if is_short.any():
        legend += " Where the trials are too few for those, only the best."
    return legend


def picks_table(summary: pd.DataFrame, layout: Layout, remark: str) -> Table:
    """The point that tuning picked for each of these grids, and any that did as well."""
    keys, rows = shown_keys(summary), []
    for _, group in summary.groupby(list(MODEL_KEYS), dropna=False, sort=False):
        picks = {x.learner: Cell(_pick_text(x)) for x in group.itertuples()}
        own = [picks.get(label, Cell("")) for label in layout.labels]
        rows.append(_key_cells(group.iloc[0], keys) + own)
    header = [*keys, *map(layout.title, layout.labels)]
    return Table("options picked", remark, header, rows, key_count=len(keys))


def _pick_text(row: Any) -> str:
    options = row.picked[len(row.learner) + 1 : -1]
    return f"{options} (tied with {row.tied})" if row.tied else options


def difference_table(trials: pd.DataFrame, name: str, layout: Layout, against: str) -> Table:
    keys, rows, is_short, labels = shown_keys(trials), [], False, layout.labels
    for label in (label for label in labels if label != against):
        for _, row in compare(trials, label, against, name).iterrows():
            if not (row["pairs"] or row["failed_first"] or row["failed_second"]):
                continue  # one of the two does not run in this setting
            middle, low, high, p_value = row[["difference", "low", "high", "p_value"]]
            has_interval = isfinite(low) and row["pairs"] >= FEWEST_TRIALS
            low, high = (low, high) if has_interval else (nan, nan)
            is_short |= 0 < row["pairs"] <= FEWEST_TRIALS
            gap = Numbers("{}", (middle,), (high - low) / 2) if row["pairs"] else None
            ends = Numbers("{1} to {2}", (middle, low, high), (high - low) / 2)
            interval = Cell(ends.text(), low, False, ends) if has_interval else Cell("–", low)
            rows.append(
                [
                    Cell(layout.title(label)),
                    *_key_cells(row, keys),
                    Cell(gap.text() if gap else "–", middle, p_value < 0.05, gap),
                    interval,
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
    title = f"{find_measure(name).title}: each learner minus {layout.title(against)}"
    return Table(title, legend, header, rows, key_count=1 + len(keys))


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
    later |= {key: summary[key].to_numpy() for key in ("told", "picked", "tied") if key in summary}
    return scenario_last(table).assign(**later)

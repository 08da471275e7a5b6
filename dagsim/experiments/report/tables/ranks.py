"""Mean ranks as a table."""

import pandas as pd

from dagsim.core.errors import InputError, unknown
from dagsim.experiments.report.compare.paired import find_measure
from dagsim.experiments.report.compare.ranks import Ranks
from dagsim.experiments.report.tables.cells import Cell, Table
from dagsim.experiments.report.tables.formats import FORMATS
from dagsim.experiments.report.tables.request import csv_of


def _best_count(ranks: Ranks) -> int:
    return next((last + 1 for first, last in ranks.cliques if first == 0), 1)


def ranks_table(ranks: Ranks, has_titles: bool = False) -> Table:
    rows = [
        [
            Cell(ranks.titles[str(label)] if has_titles else str(label)),
            Cell(f"{rank:.2f}", rank, place < _best_count(ranks)),
        ]
        for place, (label, rank) in enumerate(ranks.means.items())
    ]
    legend = f"Marked: those that the test does not tell from the best. {ranks.legend}"
    title = f"mean ranks: {find_measure(ranks.measure).title}"
    return Table(title, legend, ["learner", "mean rank"], rows)


def ranks_text(ranks: Ranks, kind: str) -> str:
    if kind in FORMATS:
        return FORMATS[kind](ranks_table(ranks, has_titles=kind == "latex"))
    if kind != "csv":
        raise InputError(unknown("format", kind, (*FORMATS, "csv")))
    table = pd.DataFrame({"learner": ranks.means.index, "mean_rank": ranks.means.to_numpy()})
    table["best"] = table.index < _best_count(ranks)
    shared = ("measure", "settings", "p_value", "critical_difference")
    return csv_of([table.assign(**{name: getattr(ranks, name) for name in shared})])

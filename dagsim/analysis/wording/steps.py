"""What was done to a table."""

from dagsim.analysis.wording.phrases import cells_in_words, counted
from dagsim.auto.choice import STEPS
from dagsim.core.errors import flag, listed, wording
from dagsim.core.findings import Finding
from dagsim.core.text.ordering import natural_key

_MOST_GROUPS = 6


def way_to_skip(finding: Finding) -> str:
    """The end of a step's note."""
    if finding.name not in STEPS:
        return ""
    return f" ({wording(f'--skip {finding.name}', f'skip={finding.name!r}')} turns this step off.)"


def _unrelated(finding: Finding) -> str:
    return (
        f"No link of {listed(finding.columns, 4)} is clear enough for an edge, so the rest of the "
        "table was learned on its own. A weak one is still possible, though it gets no probability."
    )


def _logarithms(finding: Finding) -> str:
    shifted, columns, how = finding.figures["shifted"], finding.columns, ""
    if shifted:
        how = ", after a shift" if shifted == len(columns) else ", some after a shift"
    return (
        f"Skewed values were taken as logarithms{how}, in {counted(len(columns), 'column')} "
        f"({listed(columns, 5)}). Weights and effects are still in your units, but hold only near "
        "those columns' medians."
    )


def _outliers(finding: Finding) -> str:
    count, worst = finding.figures["cells"], cells_in_words(finding.figures["worst"])
    if count == 1:
        return f"One cell looks like a gross outlier, and was treated as missing: {worst}."
    return f"{count:,} cells look like outliers, and were treated as missing. The worst: {worst}."


def _conditions(finding: Finding) -> str:
    return f"Rows were compared within the groups of {listed(finding.figures['conditions'])}."


def _covariance_matrix(finding: Finding) -> str:
    return "A matrix shows no outliers, skew, curves or batches; those checks need the rows."


def _missing_cells(finding: Finding) -> str:
    figures = finding.figures
    place, column = finding.figures["first"]
    return (
        f"All {figures['rows']:,} rows were used, though {figures['incomplete_rows']:,} of them "
        f"lack some cells ({100 * figures['share']:.2g}% of all the cells; the first is on "
        f"{place}, in {column!r}). That is valid unless a cell is missing because of its own value."
    )


def _noisy_rows(finding: Finding) -> str:
    rows = finding.figures["rows"]
    return f"Some rows are far noisier than others, so the table counts as about {rows:,} rows."


def _hidden_causes(finding: Finding) -> str:
    where = f"{counted(len(finding.columns), 'column')} ({listed(finding.columns, 5)})"
    if (count := finding.figures["causes"]) == 1:
        what = f"A hidden common cause seems to reach {where}; the graph allows for it"
    else:
        what = f"{count} hidden common causes seem to reach {where}; the graph allows for them"
    return (
        f"{what}. Sites or batches look the same: if a column marks them, {flag('--condition')} is "
        "the surer remedy."
    )


def _measurement_error(finding: Finding) -> str:
    return (
        f"The columns seem to be measured with error, about {100 * finding.figures['share']:.2g}% "
        "of each one's variance; the graph and its weights are for the values without it."
    )


def _shifts(finding: Finding) -> str:
    figures, columns, by_group = finding.figures, finding.columns, finding.figures["by_group"]
    start = (
        f"Rows were compared within the {figures['groups']:,} groups of {figures['condition']!r}"
    )
    if not columns:
        return f"{start}, though no column is clearly shifted between them."
    if not by_group:
        return f"{start}, which shift {counted(len(columns), 'column')}: {listed(columns, 4)}."
    largest = sorted(list(by_group)[:_MOST_GROUPS], key=natural_key)
    parts = [f"{group} shifts {listed(by_group[group], 2)}" for group in largest]
    if rest := len(by_group) - len(largest):
        parts.append(f"there are smaller shifts in {counted(rest, 'other group')}")
    return f"{start}: {'; '.join(parts)}."


SENTENCES = {
    "covariance-matrix": _covariance_matrix,
    "conditions": _conditions,
    "shifts": _shifts,
    "unrelated": _unrelated,
    "logarithms": _logarithms,
    "outliers": _outliers,
    "missing-cells": _missing_cells,
    "noisy-rows": _noisy_rows,
    "hidden-causes": _hidden_causes,
    "measurement-error": _measurement_error,
}

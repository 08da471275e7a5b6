"""Warnings about the data: each fault in one line, with its remedy."""

from dagsim.analysis.wording.phrases import cells_in_words, counted, resampling, with_column
from dagsim.core.errors import flag, listed
from dagsim.core.findings import Finding
from dagsim.core.tables.kinds import FEW_LEVELS

_SMALLEST_P, _MOST_NAMED = 1e-12, 12


def _derived(finding: Finding) -> str:
    derived = finding.figures["derived"]
    cases = [f"{name!r} is a linear function of {listed(own, 4)}" for name, own in derived]
    more = f"; and {len(cases) - _MOST_NAMED} more" if len(cases) > _MOST_NAMED else ""
    return (
        f"left out {counted(len(cases), 'column')}, since a graph needs noise in each: "
        f"{'; '.join(cases[:_MOST_NAMED])}{more}. To keep such a column, leave out one that it "
        f"follows from with {flag('--drop')}"
    )


def _repeated_rows(finding: Finding) -> str:
    figures = finding.figures
    return (
        f"{figures['repeats']:,} of the {figures['rows']:,} rows are repeats of others, first on "
        f"{figures['first']}. Each counts as new evidence, which adds false edges; unless they "
        "were measured anew, delete them"
    )


def _group_codes(finding: Finding) -> str:
    (name,) = finding.columns
    are_few = finding.figures["groups"] <= FEW_LEVELS
    kind = "group codes" if are_few else "the ids of repeated measurements"
    remedy = with_column("condition", name) + (
        f", or {with_column('category', name)}" if are_few else ""
    )
    taken = "Left out" if finding.figures.get("was_left_out") else "Taken as a number"
    return (
        f"{name!r} looks like {kind}. {taken}, it leaves false edges between the columns that its "
        f"groups shift; if so, give {remedy}"
    )


def _missing_code(finding: Finding) -> str:
    figures = finding.figures
    if figures["code"]:
        what = f"{figures['code']:g} looks like a code for a missing value"
    else:
        what = f"{figures['cells']:,} zeros may stand for missing values"
    return (
        f"{what}, in {listed(finding.columns, 4)}, first on {figures['first']}. If so, empty those "
        "cells; their rows are still used"
    )


def _few_values(finding: Finding) -> str:
    return (
        f"only a few values in {listed(finding.columns, 4)}. Under straight lines, edges into such "
        f"a column are unreliable. If it marks groups, name it with {flag('--condition')}; if "
        "nothing here causes it, put it in the first tier of the knowledge"
    )


def _dependent_rows(finding: Finding) -> str:
    start = f"rows depend on their neighbours in {listed(finding.columns, 4)}"
    if finding.figures.get("is_sorted"):
        return f"{start}. They seem to be only sorted, which is harmless"
    return (
        f"{start}, which gives false edges. For a time series, give {flag('--lags')}; for pooled "
        f"experiments, name their column with {flag('--condition')}"
    )


def _skew(finding: Finding) -> str:
    if finding.figures["logarithms_tried"]:
        advice = f"logarithms did not help, and {resampling()} shows which edges hold"
    else:
        advice = "see whether the graph holds for the logarithms"
    return (
        f"strongly skewed: {listed(finding.columns, 4)}. A few rows then decide the fit; {advice}"
    )


def _gross_outliers(finding: Finding) -> str:
    return (
        f"{counted(finding.figures['cells'], 'gross outlier')}: "
        f"{cells_in_words(finding.figures['worst'])}. One such cell can add or turn edges; "
        "correct it, or empty it"
    )


def _far_cells(finding: Finding) -> str:
    return (
        f"{finding.figures['cells']:,} cells of {listed(finding.columns)} lie far out. They were "
        f"kept, since {finding.figures['predictor']!r} predicts which rows those are. Few rows "
        "then carry much of that column, so its probabilities and intervals are too sure"
    )


def _equal_variances(finding: Finding) -> str:
    if (p_value := finding.figures["p_value"]) is None:
        fault = (
            "every column has the same variance, as after standardising, which leaves the noise "
            "without equal variance"
        )
    else:
        shown = f"p = {p_value:.1g}" if p_value > _SMALLEST_P else f"p < {_SMALLEST_P:g}"
        fault = f"the noise does not appear to have equal variance ({shown})"
    ratios = zip(finding.columns, finding.figures["ratios"], strict=True)
    extremes = ", ".join(f"{name!r} {ratio:.3g}×" for name, ratio in ratios)
    return (
        f"{fault}: against the median residual variance, these columns stand out: "
        f"{extremes or 'none'}. Edge directions rest on that assumption and may be wrong. The "
        "default learner, auto, does without it unless it is told sigma; so do flop, ges and pc."
    )


SENTENCES = {
    "derived": _derived,
    "repeated-rows": _repeated_rows,
    "group-codes": _group_codes,
    "missing-code": _missing_code,
    "few-values": _few_values,
    "dependent-rows": _dependent_rows,
    "skew": _skew,
    "gross-outliers": _gross_outliers,
    "far-cells": _far_cells,
    "equal-variances": _equal_variances,
}

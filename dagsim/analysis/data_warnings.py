"""What in a table can make a graph wrong although it fits: each fault in one line, with its remedy.

Clean Gaussian tables are meant to pass all of these over 99 times in 100.
"""

from collections.abc import Iterator
from math import log, sqrt
from typing import NamedTuple

import numpy as np

from dagsim.adjust.table import Adjusted
from dagsim.adjust.words import Words
from dagsim.array_types import Flags, Floats
from dagsim.checks.group_codes import group_warnings
from dagsim.checks.missing_codes import missing_code_warning, missing_codes
from dagsim.errors import flag
from dagsim.graphs.graph import Graph
from dagsim.regression.factor import Samples
from dagsim.tables.quantiles import FEW_VALUES

_FEWEST_ROWS = 30
_SKEW, _GROSS_SKEW, _DEPENDENCE = 1.5, 3.0, 0.25
_GROSS = 6.5  # robust standard deviations, with many rows
_MOST_NAMED, _ROWS_AT_A_TIME, _ROWS_IN_CACHE = 3, 20_000, 500
_POOLED_SHARE = 0.25  # of the columns


class Fault(NamedTuple):
    text: str
    is_grave: bool = False  # enough to explain a graph that does not fit
    columns: tuple[int, ...] = ()  # it explains curves in these


def data_warnings(table: Adjusted, graph: Graph, words: Words) -> Iterator[Fault]:
    """Of what the adjustments have left. `graph` has weights, on column indices."""
    if not table.given.has_rows:
        return
    given, names, place = table.given.raw, words.names, words.place
    m, n = given.shape

    def columns(flags: Flags) -> str:
        return words.columns(np.flatnonzero(flags), 4)

    whole = np.flatnonzero(~np.isnan(given).any(axis=1)) if table.given.has_holes else None
    if repeats := _repeated_rows(given if whole is None else given[whole]):
        yield Fault(
            f"{repeats[0]:,} of the {m:,} rows are repeats of others, first on "
            f"{place(repeats[1] if whole is None else int(whole[repeats[1]]))}. Each counts as new "
            "evidence, which adds false edges; unless they were measured anew, delete them",
            is_grave=True,
        )
    is_named, has_groups = np.zeros(n, bool), False  # a column gets one warning
    for which, warning in group_warnings(given, names):
        is_named[which] = has_groups = True
        yield Fault(warning, is_grave=True)
    is_coarse = _coarse_columns(given) & ~is_named
    for code, is_coded in missing_codes(given, ~(is_coarse | is_named)):
        is_named |= is_coded
        yield Fault(missing_code_warning(given, code, is_coded, words), is_grave=True)
    if is_coarse.any():
        yield Fault(
            f"only a few values in {columns(is_coarse)}. Edges into such a column are unreliable. "
            f"If it marks groups, name it with {flag('--condition')}; if it is an amount that "
            "nothing here causes, put it in the first tier of the knowledge",
            columns=tuple(np.flatnonzero(is_coarse).tolist()),
        )
    if not has_groups:  # unmarked groups would explain all the rest
        yield from _shape_warnings(table, graph, words, is_named, is_coarse)


def _shape_warnings(
    table: Adjusted, graph: Graph, words: Words, is_named: Flags, is_coarse: Flags
) -> Iterator[Fault]:
    samples, is_judged = table.given, ~(is_named | is_coarse)
    if table.centred is not None:
        samples = Samples(
            table.groups.standardised(table.centred) if table.groups else table.centred
        )
    head = samples.raw[:_ROWS_AT_A_TIME]
    scores = _standardised(head)
    cells = [] if table.outliers is not None else _outliers(samples, graph, is_judged)
    # A few outliers must not pass for skew, nor a long tail for outliers.
    if worst := [i for i, _ in cells[: 2 + len(head) // 200] if i < len(head)]:
        scores = _standardised(np.delete(head, worst, axis=0))
    chance = sqrt(2 * log(1000 * samples.n) / len(scores))
    lagged = np.einsum("ij,ij->j", scores[1:], scores[:-1]) / len(scores)
    if (is_dependent := (np.abs(lagged) > max(_DEPENDENCE, 1.1 * chance)) & ~is_named).any():
        yield Fault(
            f"rows depend on their neighbours in {words.columns(np.flatnonzero(is_dependent), 4)}. "
            "If they were only sorted, that is harmless. A time series or pooled experiments give "
            "false edges: take differences, or name the experiments' column with "
            f"{flag('--condition')}",
            is_grave=(is_pooled := bool(is_dependent.mean() > _POOLED_SHARE)),
        )
        if is_pooled:  # pooling makes skew and outliers too
            return
    skews = np.einsum("ij,ij,ij->j", scores, scores, scores) / len(scores)
    # Where logarithms were tried and did not help, a mild skew is that of the noise, and harmless.
    least = _SKEW if not table.tried_scales else _GROSS_SKEW + np.median(np.abs(skews)) / 2
    is_skewed = (np.abs(skews) > max(least, 3 * chance)) & is_judged
    if is_skewed.any():
        yield Fault(
            f"strongly skewed: {words.columns(np.flatnonzero(is_skewed), 4)}. A few rows then "
            "decide the fit, and effects are often not linear; see whether the graph holds for "
            "the logarithms"
        )
    if (cells := [(i, j) for i, j in cells if not is_skewed[j]]) and is_skewed.mean() < 0.5:
        named = "; ".join(
            f"{table.given.raw[i, j]:g} on {words.place(i)}, column {words.names[j]!r}"
            for i, j in cells[:_MOST_NAMED]
        )
        yield Fault(
            f"{len(cells):,} row(s) hold a gross outlier: {named}. One such cell can add or turn "
            "edges; correct it, or empty it"
        )


def _standardised(values: Floats) -> Floats:
    centred = values - values.mean(axis=0)
    centred *= 1 / np.sqrt(np.einsum("ij,ij->j", centred, centred) / len(values) + 1e-300)
    return centred


def _repeated_rows(values: Floats) -> tuple[int, int] | None:
    """Their number and the first, if there are more than rounding would give by chance."""
    if len(values) < 4:
        return None
    bits, digests = values.view(np.uint64), np.zeros(len(values), np.uint64)
    for column in bits.T[:: max(1, bits.shape[1] // 4)]:  # a few columns clear most tables
        digests = digests * np.uint64(0x9E3779B97F4A7C15) + column
    if np.diff(np.sort(digests)).all():
        return None
    import pandas as pd

    is_repeat = pd.DataFrame(values).duplicated().to_numpy()
    if not (count := int(is_repeat.sum())) or count > len(values) - 3:
        return None
    distinct = values[~is_repeat][:_ROWS_AT_A_TIME]
    # The chance that two rows agree: that in each column, raised by the columns' correlation.
    shares = [np.square(np.unique(c, return_counts=True)[1] / len(c)).sum() for c in distinct.T]
    scores = _standardised(distinct)
    spread = np.linalg.eigvalsh(scores.T @ scores / len(scores))[-len(scores) + 1 :].clip(1e-4)
    expected = (
        np.exp(min(0, np.log(shares).sum() - np.log(spread).sum() / 2)) * len(values) ** 2 / 2
    )
    # With all values distinct a share is 1/rows, which says only that the true one is less.
    expected *= np.prod([1 - 1 / (share * len(distinct)) for share in shares]).clip(0)
    return (
        (count, int(is_repeat.argmax()))
        if count > 2 * expected + 30 * min(expected, 0.15)
        else None
    )


def _coarse_columns(values: Floats) -> Flags:
    if len(values) < _FEWEST_ROWS:
        return np.zeros(values.shape[1], bool)
    flags = (np.diff(np.sort(values[:_FEWEST_ROWS], axis=0), axis=0) > 0).sum(axis=0) < FEW_VALUES
    for j in np.flatnonzero(flags):
        flags[j] = len(np.unique(values[~np.isnan(values[:, j]), j])) <= FEW_VALUES
    return np.asarray(flags)


def _are_all_within(screen: float, values: Floats, unmixing: Floats) -> bool:
    """Whether every cell is near both its column's mean and the others' forecast."""
    head = values[:_ROWS_AT_A_TIME]
    means, scales = head.mean(axis=0), 1 / (head.std(axis=0) + 1e-150)
    for start in range(0, len(values), _ROWS_IN_CACHE):
        scores = (values[start : start + _ROWS_IN_CACHE] - means) * scales
        if not all(-screen < z.min() and z.max() < screen for z in (scores, scores @ unmixing)):
            return False
    return True


def _outliers(samples: Samples, graph: Graph, is_judged: Flags) -> list[tuple[int, int]]:
    """Each (row, column) that is far from its column or from the others' forecast, worst first."""
    n, m = samples.n, samples.m
    if m < 10 or not is_judged.any():
        return []
    values, deviations = samples.raw, np.sqrt(samples.variances)
    # An outlier widens the usual deviation too, but not so far as to hide under this.
    screen = min(5.0, 0.45 * sqrt(m)) if m <= _ROWS_AT_A_TIME else 6.0
    if m >= 2 * n + 10 and samples.factor.gram_error < 1e-3:
        precision = np.linalg.inv(samples.factor.gram / deviations / deviations[:, None])
        precision /= np.sqrt(precision.diagonal())
        if _are_all_within(screen, values, np.asarray(precision, float)):
            return []
        unmixing = precision / deviations[:, None]
    else:
        unmixing = np.eye(n)
        for edge, weight in graph.weights.items():
            unmixing[edge] = -weight
    head, worst = values[:_ROWS_AT_A_TIME], np.zeros((2, m))
    views = [(None, head), (unmixing, head @ unmixing)]
    for matrix, sample in views:
        centre = np.median(sample, axis=0)
        gaps = np.abs(sample - centre)
        scale = np.maximum(
            np.quantile(gaps, 0.75, axis=0) / 1.15, np.quantile(gaps, 0.9, axis=0) / 1.645
        )
        scale = np.where(is_judged & (scale > 0), scale, np.inf)
        usual = np.where(is_judged, sample.std(axis=0) + 1e-300, np.inf)
        for start in range(0, m, _ROWS_AT_A_TIME):
            rows = slice(start, start + _ROWS_AT_A_TIME)
            gaps = np.abs((values[rows] if matrix is None else values[rows] @ matrix) - centre)
            sizes = (gaps / scale).max(axis=1)
            # The likeliest single culprit is the largest in ordinary units.
            found = np.array([sizes, (gaps / usual).argmax(axis=1)])
            worst[:, rows] = np.where(sizes > worst[0, rows], found, worst[:, rows])
    far = np.flatnonzero(worst[0] > _GROSS * (1 + 20 / m))
    # In a heavy tail each far cell has several nearly as far, and only the very farthest stand out.
    nearly = (worst[0] > 0.65 * _GROSS * (1 + 20 / m)).sum() - len(far)
    if nearly > len(far) + 1 + 1e-4 * m * n:
        far = far[worst[0, far] > 4 * _GROSS]
    return [(int(i), int(worst[1, i])) for i in far[np.argsort(-worst[0, far], kind="stable")]]

"""What in a table can make a graph wrong although it fits: each fault in one line, with its remedy.

Clean Gaussian tables are meant to pass all of these over 99 times in 100.
"""

from collections.abc import Callable, Iterator, Sequence
from math import log, sqrt

import numpy as np

from dagsim.errors import flag, listed
from dagsim.graphs.edges import Node
from dagsim.graphs.graph import Graph
from dagsim.regression.arrays import Flags, Floats
from dagsim.regression.factor import Samples

_CODES = frozenset(
    sign * int(digit * length) for sign in (-1, 1) for digit in "789" for length in range(2, 8)
) | {-1, -9, 9, -998, 998, -999.9, 999.9, -99.9, 99.9, -9999.9, -99.99, -999.99}
_FEW_VALUES, _FEWEST_ROWS = 7, 30
_SKEW, _DEPENDENCE = 1.5, 0.25
_GROSS = 6.5  # robust standard deviations, with many rows
_MOST_NAMED, _ROWS_AT_A_TIME = 3, 20_000
Place = Callable[[int], str]  # a row's position in words, such as "line 7"


def data_warnings(
    samples: Samples, graph: Graph, names: Sequence[Node], place: Place
) -> Iterator[str]:
    """`graph` has weights, on column indices."""
    values, m = samples.raw, samples.m

    def columns(flags: Flags) -> str:
        return listed([names[j] for j in np.flatnonzero(flags).tolist()], 4)

    if repeats := _repeated_rows(values):
        yield (
            f"{repeats[0]:,} of the {m:,} rows are repeats of others, first on "
            f"{place(repeats[1])}. Each counts as new evidence, which adds false edges; unless "
            "they were measured anew, delete them"
        )
    is_coded, is_coarse = np.zeros(samples.n, bool), _coarse_columns(values)
    if codes := [code for code in _missing_codes(values) if not is_coarse[code[1]]]:
        is_coded[[j for _, j in codes]] = True
        i, j = codes[0]
        yield (
            f"{values[i, j]:g} looks like a code for a missing value, in {columns(is_coded)}, "
            f"first on {place(i)}. Empty those cells, and use {flag('--drop-missing')}"
        )
    head = values[:_ROWS_AT_A_TIME]
    scores = _standardised(head)
    cells = _outliers(samples, graph, scores, ~(is_coded | is_coarse))
    # A few outliers must not pass for skew, nor a long tail for outliers.
    if worst := [i for i, _ in cells[: 2 + len(head) // 200] if i < len(head)]:
        scores = _standardised(np.delete(head, worst, axis=0))
    chance = sqrt(2 * log(1000 * samples.n) / len(scores))
    skews = np.einsum("ij,ij,ij->j", scores, scores, scores) / len(scores)
    is_skewed = (np.abs(skews) > max(_SKEW, 3 * chance)) & ~(is_coded | is_coarse)
    if cells := [(i, j) for i, j in cells if not is_skewed[j]]:
        named = "; ".join(
            f"{values[i, j]:g} on {place(i)}, column {names[j]!r}" for i, j in cells[:_MOST_NAMED]
        )
        yield (
            f"{len(cells):,} row(s) hold a gross outlier: {named}. One such cell can add or turn "
            "edges; correct it, or delete its row"
        )
    if is_coarse.any():
        yield (
            f"only a few values in {columns(is_coarse)}. That is harmless in a cause, but edges "
            "into such a column are unreliable; if it is no effect, put it in the first tier of "
            "the knowledge"
        )
    if is_skewed.any():
        yield (
            f"strongly skewed: {columns(is_skewed)}. A few rows then decide the fit, and effects "
            "are often not linear; try the logarithm"
        )
    lagged = np.einsum("ij,ij->j", scores[1:], scores[:-1]) / len(scores)
    if (is_dependent := (np.abs(lagged) > max(_DEPENDENCE, 1.1 * chance)) & ~is_coded).any():
        yield (
            f"rows depend on their neighbours in {columns(is_dependent)}. If they were only "
            "sorted, that is harmless. A time series or pooled experiments give false edges: take "
            "differences, or one experiment at a time"
        )


def _standardised(values: Floats) -> Floats:
    centred = values - values.mean(axis=0)
    centred *= 1 / np.sqrt(np.einsum("ij,ij->j", centred, centred) / len(values) + 1e-300)
    return centred


def _repeated_rows(values: Floats) -> tuple[int, int] | None:
    """Their number and the first, if there are more than rounding would give by chance."""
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
    flags = (
        np.count_nonzero(np.diff(np.sort(values[:_FEWEST_ROWS], axis=0), axis=0), axis=0)
        < _FEW_VALUES
    )
    for j in np.flatnonzero(flags):
        flags[j] = len(np.unique(values[:, j])) <= _FEW_VALUES
    return np.asarray(flags)


def _missing_codes(values: Floats) -> Iterator[tuple[int, int]]:
    """The first row and the column of each usual code that lies far from the other values."""
    for ends in (values.min(axis=0), values.max(axis=0)):
        for j, end in enumerate(ends.tolist()):
            if end not in _CODES or len(rest := values[values[:, j] != end, j]) < 5:
                continue
            if np.abs(rest - end).min() > 3 * rest.std() > 0:
                yield int(np.argmax(values[:, j] == end)), j


def _outliers(
    samples: Samples, graph: Graph, scores: Floats, is_judged: Flags
) -> list[tuple[int, int]]:
    """Each (row, column) that is far from its column or from the others' forecast, worst first."""
    n, m = samples.n, samples.m
    if m < 10 or not is_judged.any():
        return []
    values, deviations = samples.raw, np.sqrt(samples.variances)
    # An outlier widens the usual deviation too, but not so far as to hide under this.
    screen = min(5.0, 0.45 * sqrt(m))
    if m >= 2 * n + 10 and samples.factor.gram_error < 1e-3:
        precision = np.linalg.inv(samples.factor.gram / deviations / deviations[:, None])
        precision /= np.sqrt(precision.diagonal())
        parts = (scores, precision.T @ scores.T)
        if m == len(scores) and all(-screen < z.min() and z.max() < screen for z in parts):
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
    return [(int(i), int(worst[1, i])) for i in far[np.argsort(-worst[0, far], kind="stable")]]

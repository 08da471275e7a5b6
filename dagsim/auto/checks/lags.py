"""What the edges say of the largest lag, and whether longer lags are missed."""

from collections.abc import Iterator
from math import log

import numpy as np

from dagsim.auto.checks.in_time import leftover_of
from dagsim.auto.fit import Fit
from dagsim.core.findings import Finding
from dagsim.core.graphs.lags import lag_of, series_of

_FURTHER_LAGS = 12
_LEVEL = 0.002  # for the whole table
_LEAST_SHARE = 0.02  # of a residual's variance; with very many rows, trifles pass any test


def check(fit: Fit) -> Iterator[Finding]:
    edges = [fit.table.named(edge) for edge in fit.graph.edges]
    lags = fit.settings.lags
    if last := [(series_of(parent), child) for parent, child in edges if lag_of(parent) == lags]:
        columns = tuple(dict.fromkeys(child for _, child in last))
        yield Finding("largest-lag", columns, {"lags": lags, "edges": last})
    if not fit.found("seasons", "jumps", "shared-cause", "short-series"):  # each would explain it
        yield from _longer_lags(fit)


def _longer_lags(fit: Fit) -> Iterator[Finding]:
    """With all the lags in the graph, no residual says anything of a later one."""
    assert fit.table.timeline
    nodes, rows, _, residuals = leftover_of(fit)
    if not nodes:
        return
    depths, first = fit.table.timeline.depths[rows], fit.settings.lags + 1
    limit = 2 * log(len(nodes) ** 2 * _FURTHER_LAGS / _LEVEL)
    shares = np.zeros((_FURTHER_LAGS, len(nodes), len(nodes)))
    for k in range(_FURTHER_LAGS):
        places = np.searchsorted(rows, rows - first - k)
        is_paired = (depths >= first + k) & (rows[places] == rows - first - k)
        earlier, later = residuals[:, places[is_paired]], residuals[:, is_paired]
        overlaps, count = np.square(earlier @ later.T), max(int(is_paired.sum()), 1)
        scatter = (np.square(earlier) @ np.square(later).T).clip(count)
        shares[k] = np.where(overlaps / scatter > limit, overlaps / count**2, 0)
    worst = shares.max(axis=(0, 1))
    if len(children := np.flatnonzero(worst > _LEAST_SHARE)):
        children = children[np.argsort(-worst[children], kind="stable")]
        further, parent, _ = np.unravel_index(shares.argmax(), shares.shape)
        figures = {
            "parent": fit.table.names[nodes[parent]],
            "lag": first + int(further),
            "shares": worst[children].tolist(),
        }
        columns = fit.table.named(nodes[j] for j in children)
        yield Finding("longer-lags", columns, figures, "warning", ("weak-links", "evidence"))

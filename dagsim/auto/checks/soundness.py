"""Which links stand, despite what the checks have found.

A fault can fake a link only about as strong as itself, and a link that rests on a few rows or on
a run of like rows is weaker than it looks.
"""

from collections import defaultdict
from collections.abc import Mapping
from math import sqrt

import numpy as np

from dagsim.auto.fit import Fit
from dagsim.auto.scores.misfit import edge_penalty
from dagsim.core.array_types import Floats
from dagsim.core.graphs.edges import Edge

# False edges take up a part of a fault, so what the checks see of it is too small.
_TIMES_THE_FAULT = 3.0


def sound_edges(fit: Fit, strengths: Mapping[Edge, float]) -> set[Edge]:
    """`fit` has been through all its checks. Each finding says what it `doubts`."""
    if fit.doubting("all"):
        return set()
    faults, rows = _fault_sizes(fit), fit.dof
    penalty = edge_penalty(rows, len(faults))
    for finding in fit.found("repeated-rows"):
        rows *= 1 - finding.figures["repeats"] / finding.figures["rows"]
    is_spoiled, is_shared = fit.is_doubted("links"), fit.is_doubted("shared-links")
    is_tested = fit.is_doubted("evidence")
    shortcuts = _weakest_in_triangles(strengths) if fit.doubting("shortcuts") else set()

    def is_sound(edge: Edge) -> bool:
        ends, strength = list(edge), min(strengths[edge], 1 - 1e-9)
        odds = strength / (1 - strength)
        if is_spoiled[ends].any() or is_shared[ends].all() or edge in shortcuts:
            return False
        if odds < _TIMES_THE_FAULT * faults[ends].max():
            return False
        return not is_tested[ends].any() or rows * odds > penalty * _inflation(fit, edge)

    return set(filter(is_sound, fit.graph.edges))


def _fault_sizes(fit: Fit) -> Floats:
    """For each column, the largest share of its residual that a failed check has explained."""
    faults = np.zeros(len(fit.table.names))
    for finding in fit.doubting("weak-links"):
        shares = np.zeros(len(faults))
        shares[[*map(fit.table.names.index, finding.columns)]] = finding.figures["shares"]
        if "shortcuts" in finding.doubts:  # their cause may reach any column
            shares = shares.clip(shares.mean())
        faults = np.maximum(faults, shares)
    return faults


def _weakest_in_triangles(strengths: Mapping[Edge, float]) -> set[Edge]:
    """A hidden cause links all the columns that it reaches, so its false edges lie in those."""
    stronger: dict[int, set[int]] = defaultdict(set)
    weakest = set()
    for a, b in sorted(strengths, key=lambda edge: -strengths[edge]):
        if stronger[a] & stronger[b]:
            weakest.add((a, b))
        stronger[a].add(b)
        stronger[b].add(a)
    return weakest


def _inflation(fit: Fit, edge: Edge) -> float:
    """By how much the evidence for an edge scatters more than with even, independent noise."""
    if fit.statistic.rows is None:
        return 1.0
    parent, child = edge
    left = fit.family_residuals(child, fit.families[child])
    effects = fit.family_residuals(child, fit.families[child] - {parent}) - left
    usual = np.square(effects).sum(axis=0).mean() * np.square(left).mean() + 1e-300
    parts = (effects * left).sum(axis=0)
    parts -= parts.mean()
    scatter = parts @ parts
    if fit.found("dependent-rows"):
        runs = np.add.reduceat(parts, np.arange(0, len(parts), int(sqrt(len(parts)))))
        scatter = max(scatter, runs @ runs)
    return float(max(scatter / len(parts) / usual, 1))

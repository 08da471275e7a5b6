"""Which links stand, despite what the checks have found.

A fault can fake a link only about as strong as itself, and a link that rests on a few rows or on
a run of like rows is weaker than it looks.
"""

from collections import defaultdict
from collections.abc import Mapping
from math import sqrt

import numpy as np

from dagsim.auto.fit import MISFITS, Fit
from dagsim.auto.scores.local import Parents
from dagsim.auto.scores.misfit import edge_penalty
from dagsim.core.graphs.edges import Edge

# False edges take up a part of a fault, so what the checks see of it is too small.
_TIMES_THE_FAULT = 3.0
_UNEVEN_ROWS = ("skew", "far-cells", "gross-outliers", "dependent-rows")
# These have no size, and spoil every link of their columns.
_SPOILERS = ("missing-code", "group-codes", "hubs", "few-values")


def sound_edges(fit: Fit, strengths: Mapping[Edge, float]) -> set[Edge]:
    """`fit` has been through all its checks."""
    names, families = fit.table.names, fit.families
    faults = dict.fromkeys(names, 0.0)
    for finding in fit.found(*MISFITS):
        for name, share in zip(finding.columns, finding.figures["shares"], strict=True):
            faults[name] = max(faults[name], share)
        if finding.name == "unexplained":  # its cause may reach any column
            floor = sum(finding.figures["shares"]) / len(names)
            faults = {name: max(share, floor) for name, share in faults.items()}
    rows = fit.dof
    penalty = edge_penalty(rows, len(names))
    for finding in (repeats := fit.found("repeated-rows")):
        rows *= 1 - finding.figures["repeats"] / finding.figures["rows"]
    is_spoiled, is_shared = fit.is_named_by(*_SPOILERS), fit.is_named_by("possible-hidden-cause")
    is_tested = fit.is_named_by(*_UNEVEN_ROWS, *MISFITS) | bool(repeats)

    shortcuts = _weakest_in_triangles(strengths) if fit.found("unexplained") else set()

    def is_sound(edge: Edge) -> bool:
        (a, b), strength = edge, min(strengths[edge], 1 - 1e-9)
        if is_spoiled[a] or is_spoiled[b] or (is_shared[a] and is_shared[b]) or edge in shortcuts:
            return False
        if strength / (1 - strength) < _TIMES_THE_FAULT * max(faults[names[j]] for j in edge):
            return False
        if not (is_tested[a] or is_tested[b]):
            return True
        return rows * strength / (1 - strength) > penalty * _inflation(fit, edge, families[edge[1]])

    return set(filter(is_sound, fit.graph.edges))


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


def _inflation(fit: Fit, edge: Edge, parents: Parents) -> float:
    """By how much the evidence for an edge scatters more than with even, independent noise."""
    if fit.statistic.rows is None:
        return 1.0
    left = fit.family_residuals(edge[1], parents)
    effects = fit.family_residuals(edge[1], parents - {edge[0]}) - left
    usual = np.square(effects).sum(axis=0).mean() * np.square(left).mean() + 1e-300
    parts = (effects * left).sum(axis=0)
    parts -= parts.mean()
    scatter = parts @ parts
    if fit.found("dependent-rows"):
        runs = np.add.reduceat(parts, np.arange(0, len(parts), int(sqrt(len(parts)))))
        scatter = max(scatter, runs @ runs)
    return float(max(scatter / len(parts) / usual, 1))

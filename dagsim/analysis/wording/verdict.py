"""The last word on a fit: whether the model suits the table, and what to do if it does not."""

import numpy as np

from dagsim.adjust.table import Adjusted
from dagsim.adjust.words import Words
from dagsim.analysis.data_warnings import Fault
from dagsim.checks.unexplained import Checks
from dagsim.errors import flag
from dagsim.graphs.graph import Graph
from dagsim.regression.least_squares import edge_array

_ROWS_A_PARENT = 12  # with fewer, a node's weaker parents are lost among chance correlations


def complaints(
    checks: Checks, table: Adjusted, graph: Graph, words: Words, faults: list[Fault]
) -> list[str]:
    """What no adjustment could mend. Curves leave dependence too, so they are named alone."""
    if checks.fail and any(fault.is_grave for fault in faults):
        return [
            "Do not rely on this graph: it does not fit the table near "
            f"{words.columns(checks.curved or checks.unexplained, 4)}. The warning about the data "
            "gives the likely cause; mend that first."
        ]
    found = []
    counts = np.bincount(edge_array(graph)[:, 1], minlength=len(graph.nodes))
    if len(hubs := np.flatnonzero(counts > max(table.samples.dof / _ROWS_A_PARENT, 5))):
        found.append(
            "Too few rows for the many parents of "
            f"{words.columns(hubs[np.argsort(-counts[hubs])], 3)} (up to {counts.max()} found): "
            "some are probably missed, and edges nearby may be wrong."
        )
    named = {column for fault in faults for column in fault.columns}
    if curved := {node: share for node, share in checks.curved.items() if node not in named}:
        share = max(curved.values())
        found.append(
            f"Do not rely on this graph near {words.columns(curved, 4)}: the relations "
            f"there look curved (curves explain up to {share:.0%} of what the graph leaves), which "
            "adds false edges and turns true ones. Plot those columns against their parents, and "
            "transform them or use a nonlinear method."
        )
    elif checks.unexplained and not (found or checks.curved):
        found.append(
            "Do not rely on this graph yet: it leaves dependence unexplained, most of all in "
            f"{words.columns(checks.unexplained)}. Measurement error, hidden causes, batches or "
            "too few rows do that, and give false edges. If the rows come in groups, name their "
            f"column with {flag('--condition')}."
        )
    if table.suspects and not found:
        found.append(
            f"Do not rely on the edges among {words.columns(table.suspects)}: a hidden common "
            "cause of those columns would explain the table about as well."
        )
    return found


def all_clear(table: Adjusted, was_warned: bool) -> str:
    if was_warned:
        return (
            "The checks of the fit found nothing more, but heed the warning about the data first."
        )
    if table.hidden_causes and not table.groups:
        return (
            "With that, the graph fits the table. Sites or batches look just like hidden causes: "
            f"if a column marks them, {flag('--condition')} is the surer remedy."
        )
    return "The graph fits the table: the checks of the fit found nothing wrong."

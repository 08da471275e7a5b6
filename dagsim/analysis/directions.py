"""Which edges' directions the data leave open."""

import numpy as np

from dagsim.adjust.table import Adjusted
from dagsim.array_types import Floats
from dagsim.checks.directions import Told, table_posterior
from dagsim.checks.unexplained import Checks
from dagsim.errors import flag
from dagsim.graphs.edges import Edge
from dagsim.graphs.graph import Graph
from dagsim.posterior.exact import MOST_NODES, QUICK_NODES
from dagsim.search.driver import Progress
from dagsim.search.equivalents import equivalents

# The chance of the reverse, given that the two are linked, past which a direction is open.
_OPEN, _OPEN_IF_MISFIT = 0.1, 0.05


def open_edges(
    table: Adjusted,
    graph: Graph,
    checks: Checks,
    priors: Floats,
    told: Told,
    progress: Progress | None,
) -> tuple[list[Edge], str]:
    """From the posterior, if that is at hand or cheap. If not, also what the answer rests on."""
    chances, known = graph.probabilities, told.constraints
    if chances is None and table.samples.n <= (MOST_NODES if checks.fail else QUICK_NODES):
        rng = np.random.default_rng(0)  # the sums draw nothing
        chances = table_posterior(table, graph, checks, told, rng, progress, 0).probabilities
    if chances is not None:
        limits = (chances + chances.T) * (_OPEN_IF_MISFIT if checks.fail else _OPEN)
        return [(a, b) for a, b in graph.edges if chances[b, a] > limits[a, b]], ""
    if checks.fail:
        return [
            (a, b)
            for a, b in graph.edges
            if not known or (known.allowed[b, a] and not known.precedes[a, b])
        ], (
            "Since the graph does not fit, only knowledge settles a direction here; "
            f"{flag('--probabilities')} weighs each one."
        )
    return equivalents(table.samples, graph, priors, table.constraints).open_edges, (
        "A direction counts as settled if this graph's links imply it. Any link may be wrong: "
        f"{flag('--probabilities')} weighs other graphs too, and says how sure each edge is."
    )

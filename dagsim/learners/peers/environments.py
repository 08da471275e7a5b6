"""What GIES and GnIES share: a table for each condition in, and a partly directed graph out."""

from dagsim.core.array_types import Floats, Ints
from dagsim.core.errors import Stalled
from dagsim.core.graphs.edges import true_pairs
from dagsim.core.graphs.equivalence import extension
from dagsim.core.graphs.graph import Graph


def environments(
    data: Floats, condition: Ints | None, targets: list[list[int]] | None
) -> tuple[list[Floats], list[list[int]]]:
    """Each condition's rows and targets. A single row has no variance, and is left out."""
    if condition is None or targets is None:
        return [data.copy()], [[]]
    kept = [k for k in range(len(targets)) if (condition == k).sum() > 1]
    if not kept:
        raise Stalled("no condition has two rows")
    return [data[condition == k] for k in kept], [targets[k] for k in kept]


def member_of(matrix: Floats) -> Graph:
    """One DAG of the class that `matrix` stands for, with its undirected edges marked as open.

    Experiments direct more edges than a Markov class has. Scored as a class, those would count as
    errors.
    """
    arcs = matrix != 0
    both = arcs & arcs.T
    found = Graph(len(arcs), true_pairs(arcs & ~both), undirected=true_pairs(both), is_class=True)
    if (dag := extension(found)) is None:
        return found
    dag.open_edges = [edge for edge in dag.edges if both[edge]]
    return dag

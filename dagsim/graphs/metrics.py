"""How far an estimated graph is from the truth."""

from dataclasses import dataclass

from dagsim.errors import InputError, listed
from dagsim.graphs.equivalence import equivalence_class
from dagsim.graphs.graph import Graph, respects


@dataclass(frozen=True)
class Score:
    """`exact` and `order_valid` are None if either graph is a class."""

    exact: bool | None
    class_exact: bool
    skeleton_exact: bool
    order_valid: bool | None
    false_positives: int
    false_negatives: int
    shd: int
    skeleton_errors: int
    precision: float
    recall: float


def score(estimate: Graph, truth: Graph) -> Score:
    """Compare two graphs on the same nodes; if either is a class, compare their classes.

    An edge of the wrong direction or kind is one false positive, one false negative and one unit
    of `shd`. Precision and recall are 1 where there is no edge to be wrong about.
    """
    if estimate.nodes != truth.nodes and (strays := set(estimate.nodes) ^ set(truth.nodes)):
        raise InputError(
            f"the graphs have different nodes: only one has {listed(sorted(strays, key=str))}"
        )
    as_classes = estimate.is_class or truth.is_class
    if as_classes:
        estimate, truth = equivalence_class(estimate), equivalence_class(truth)
        found, true = estimate.marks(), truth.marks()
    else:
        found, true = set(estimate.edges), set(truth.edges)
    extra, missing = found - true, true - found
    extra_pairs = {frozenset(edge[1] if as_classes else edge) for edge in extra}
    missing_pairs = {frozenset(edge[1] if as_classes else edge) for edge in missing}
    same = not extra and not missing
    skeleton_errors = len(extra_pairs ^ missing_pairs)
    return Score(
        exact=None if as_classes else same,
        class_exact=same
        or (not skeleton_errors and equivalence_class(estimate) == equivalence_class(truth)),
        skeleton_exact=not skeleton_errors,
        order_valid=None if estimate.order is None else respects(estimate.order, truth.edges),
        false_positives=len(extra),
        false_negatives=len(missing),
        shd=len(extra_pairs | missing_pairs),
        skeleton_errors=skeleton_errors,
        precision=1 - len(extra) / len(found) if found else 1.0,
        recall=1 - len(missing) / len(true) if true else 1.0,
    )

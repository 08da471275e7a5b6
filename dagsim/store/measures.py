"""Every measure of a trial, declared once. Columns, summaries and axis labels follow from it."""

from typing import NamedTuple


class Measure(NamedTuple):
    title: str
    is_recovery: bool = False  # 1 for a success; a trial that fails counts as 0
    needs_dag: bool = False  # empty for a learner that returns a class


FIRST_MEASURES = {
    "exact": Measure("exact recovery", is_recovery=True, needs_dag=True),
    "class_exact": Measure("class recovered", is_recovery=True),
    "skeleton_exact": Measure("skeleton recovered", is_recovery=True),
    "order_valid": Measure("order valid", is_recovery=True, needs_dag=True),
    "false_positives": Measure("false positive edges"),
    "false_negatives": Measure("false negative edges"),
    "shd": Measure("structural Hamming distance"),
    "kappa": Measure("κ"),
    "tau": Measure("τ"),
    "max_variance": Measure("R"),
    "varsortability": Measure("varsortability"),
    "r2_sortability": Measure("R²-sortability"),
    "parent_aid": Measure("parent adjustment distance"),
    "ancestor_aid": Measure("ancestor adjustment distance"),
    "oset_aid": Measure("optimal adjustment distance"),
}
# Those that format 1 lacks.
ADDED_MEASURES = {
    "edges": Measure("edges found"),
    "true_edges": Measure("true edges"),
    "tpr": Measure("true positive rate"),
    "fdr": Measure("false discovery rate"),
    "fpr": Measure("false positive rate"),
    "f1": Measure("F1"),
    "class_shd": Measure("SHD between classes"),
    "auroc": Measure("area under the ROC curve"),
    "auprc": Measure("average precision"),
}
MEASURES = FIRST_MEASURES | ADDED_MEASURES


def misses(returns_class: bool) -> dict[str, float]:
    """What a trial scores if it gives no graph."""
    return {
        name: 0
        for name, measure in MEASURES.items()
        if measure.is_recovery and not (measure.needs_dag and returns_class)
    }

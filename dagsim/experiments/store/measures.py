"""Every measure of a trial, declared once. Columns, summaries and axis labels follow from it."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

# For a measure's name: whether each row of a summary has a mean of it.
Filled: TypeAlias = Callable[[str], Iterable[bool]]


class Measure(NamedTuple):
    title: str
    is_recovery: bool = False  # 1 for a success; a trial that fails counts as 0
    needs_dag: bool = False  # empty for a learner that returns a class
    sign: int = 1  # 1 if more is better, −1 if less is, and 0 if neither
    is_count: bool = False  # of wrong edges, or of wrong pairs
    # Where a DAG and a class are scored on different scales: a measure that treats them alike.
    on_one_scale: str = ""
    short: str = ""  # for the head of a column, where the title is long

    @property
    def is_share(self) -> bool:
        return bool(self.sign) and not self.is_count and self.title != "seconds"


_FORMAT_1 = {
    "exact": Measure("exact recovery", is_recovery=True, needs_dag=True),
    "class_exact": Measure("class recovered", is_recovery=True),
    "skeleton_exact": Measure("skeleton recovered", is_recovery=True),
    "order_valid": Measure("order valid", is_recovery=True, needs_dag=True),
    "false_positives": Measure(
        "false positive edges", sign=-1, is_count=True, on_one_scale="class_shd", short="FP"
    ),
    "false_negatives": Measure(
        "false negative edges", sign=-1, is_count=True, on_one_scale="class_shd", short="FN"
    ),
    "shd": Measure(
        "structural Hamming distance", sign=-1, is_count=True, on_one_scale="class_shd", short="SHD"
    ),
    "kappa": Measure("κ", sign=0),
    "tau": Measure("τ", sign=0),
    "max_variance": Measure("R", sign=0),
    "varsortability": Measure("varsortability", sign=0),
    "r2_sortability": Measure("R²-sortability", sign=0),
    "parent_aid": Measure("parent adjustment distance", sign=-1, short="parent AID"),
    "ancestor_aid": Measure("ancestor adjustment distance", sign=-1, short="ancestor AID"),
    "oset_aid": Measure("optimal adjustment distance", sign=-1, short="oset AID"),
}
_FORMAT_2 = {
    "edges": Measure("edges found", sign=0),
    "true_edges": Measure("true edges", sign=0),
    "tpr": Measure("true positive rate", on_one_scale="class_f1", short="TPR"),
    "fdr": Measure("false discovery rate", sign=-1, on_one_scale="class_f1", short="FDR"),
    "fpr": Measure("false positive rate", sign=-1, on_one_scale="class_f1", short="FPR"),
    "f1": Measure("F1", on_one_scale="class_f1"),
    "class_shd": Measure("SHD between classes", sign=-1, is_count=True, short="class SHD"),
    "auroc": Measure("area under the ROC curve", short="AUROC"),
    "auprc": Measure("average precision", short="AUPRC"),
}
_FORMAT_3 = {
    "class_f1": Measure("F1 between classes", short="class F1"),
    "skeleton_f1": Measure("F1 between skeletons", short="skeleton F1"),
    "sid": Measure(
        "structural intervention distance", needs_dag=True, sign=-1, is_count=True, short="SID"
    ),
}
_FORMAT_4 = {"pag_shd": Measure("SHD between PAGs", sign=-1, is_count=True, short="PAG SHD")}
MEASURES_BY_FORMAT = (_FORMAT_1, _FORMAT_2, _FORMAT_3, _FORMAT_4)
MEASURES = _FORMAT_1 | _FORMAT_2 | _FORMAT_3 | _FORMAT_4
RECOVERIES = {name: x for name, x in MEASURES.items() if x.is_recovery}.keys()
# These come from the model's covariance, and are empty where a scenario gives the data another.
OF_THE_COVARIANCE = ("kappa", "max_variance", "varsortability", "r2_sortability")
WHY_NO_COVARIANCE = (
    "κ, R and the sortabilities of the linear model, where the data do not follow it"
)
# Time differs from run to run, so it stays out of the summary.
MEASURES_AND_TIME = MEASURES | {"seconds": Measure("seconds", sign=-1)}


# The m at which a recovery reaches a target. It belongs to a curve over m, and to no one trial.
SAMPLE_COMPLEXITY = "sample_complexity"


def misses(returns_class: bool) -> dict[str, float]:
    """What a trial scores if it gives no graph."""
    return {name: 0 for name in RECOVERIES if not (MEASURES[name].needs_dag and returns_class)}


def has_class_learner(filled: Filled) -> bool:
    return any(b and not a for a, b in zip(filled("exact"), filled("class_exact"), strict=True))


def default_measure(filled: Filled) -> str:
    """The SHD: between classes if any learner returns one, unless old rows lack that."""
    is_known = list(filled("class_shd")) == list(filled("shd"))
    return "class_shd" if has_class_learner(filled) and is_known else "shd"

"""The sweeps behind the page, and who takes part in each phase."""

from typing import NamedTuple

from dagsim.experiments.report.figures.style import looks


class Study(NamedTuple):
    key: str  # that is varied, and that names its configs
    symbol: str
    family: str


class Phase(NamedTuple):
    title: str
    prefix: str  # of its configs
    learners: tuple[str, ...]
    suffix: str = ""  # of their labels there


STUDIES = (
    Study("b_min", "b_min", "matching"),
    Study("tau", "τ", "triangles"),
    Study("d", "d", "random"),
)
_PAPERS = ("gao22", "gao22-oracle", "alg1", "alg2", "alg2-theory")
PHASES = (
    Phase("The whole graph", "samples", (*_PAPERS, "order_search", "limit")),
    Phase("Phase 1: a valid order", "order", ("alg1", "alg2", "alg2-theory", "order_search")),
    Phase("Phase 2: parents, given the order", "samples", _PAPERS, "-true-order"),
)
LOOKS = looks(PHASES[0].learners)
LARGE_SWEEPS = {"random": "samples_large_random", "tree": "samples_large_tree"}  # by family

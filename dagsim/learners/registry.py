"""The built-in learners. Each is the `LEARNER` of the module of its name, imported on demand."""

from importlib import import_module
from typing import TYPE_CHECKING

from dagsim.errors import InputError, unknown

if TYPE_CHECKING:
    from dagsim.learners.learner import Learner

NAMES = (
    "order_search",
    "alg1",
    "alg2",
    "alg1_adaptive",
    "gao22",
    "top_down",
    "sortnregress",
    "pc",
    "ges",
    "flop",
)


def find_learner(name: str) -> "Learner":
    if name not in NAMES:
        raise InputError(unknown("learner", name, NAMES))
    learner: Learner = import_module(f"dagsim.learners.{name}").LEARNER
    return learner

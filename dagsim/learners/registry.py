"""The built-in learners. Each is the `LEARNER` of the module of its name, imported on demand."""

from importlib import import_module
from typing import TYPE_CHECKING

from dagsim.core.errors import InputError, unknown

if TYPE_CHECKING:
    from dagsim.learners.learner import Learner

_MODULES = (
    "auto",
    "order_search",
    "paper.alg1",
    "paper.alg2",
    "paper.alg1_adaptive",
    "paper.gao22",
    "bayes.limit",
    "peers.empty",
    "peers.top_down",
    "peers.bottom_up",
    "peers.sortnregress",
    "peers.pc",
    "peers.fci",
    "peers.gfci",
    "peers.ges",
    "peers.flop",
    "peers.boss",
    "peers.grasp",
    "peers.direct_lingam",
    "peers.cam",
    "peers.mixed_pc",
    "peers.mixed_boss",
    "peers.gies",
    "peers.gnies",
    "peers.pcmci_plus",
    "peers.var_lingam",
    "peers.dagma",
    "peers.dagma_mlp",
    "peers.notears",
    "peers.golem",
    "command",
)
_HOMES = {module.rpartition(".")[2]: module for module in _MODULES}
NAMES = tuple(_HOMES)


def find_learner(name: str) -> "Learner":
    if name not in NAMES:
        raise InputError(unknown("learner", name, NAMES))
    learner: Learner = import_module(f"dagsim.learners.{_HOMES[name]}").LEARNER
    return learner

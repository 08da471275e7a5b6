"""Simulate linear Gaussian DAGs, learn them back and score the result."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dagsim.analysis.effects.api import effect
    from dagsim.analysis.pipeline import learn
    from dagsim.core.graphs.graph import Graph
    from dagsim.core.graphs.metrics import score
    from dagsim.experiments.api import load, run
    from dagsim.experiments.sweep.simulation import random_model
    from dagsim.models.model import Model

__version__ = "0.1.0"
__all__ = ["Graph", "Model", "effect", "learn", "load", "random_model", "run", "score"]

# Loaded on first use, so that `dagsim --help` imports no numeric library.
_HOMES = {
    "Graph": "core.graphs.graph",
    "Model": "models.model",
    "effect": "analysis.effects.api",
    "learn": "analysis.pipeline",
    "load": "experiments.api",
    "run": "experiments.api",
    "random_model": "experiments.sweep.simulation",
    "score": "core.graphs.metrics",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dagsim' has no attribute {name!r}")
    return getattr(import_module(f"dagsim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

"""Simulate linear Gaussian DAGs, learn them back and score the result."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dagsim.analysis.effect import effect
    from dagsim.analysis.pipeline import learn
    from dagsim.api import load, run
    from dagsim.graphs.graph import Graph
    from dagsim.graphs.metrics import score
    from dagsim.models.model import Model
    from dagsim.sweep.simulation import random_model

__version__ = "0.1.0"
__all__ = ["Graph", "Model", "effect", "learn", "load", "random_model", "run", "score"]

# Loaded on first use, so that `dagsim --help` imports no numeric library.
_HOMES = {
    "Graph": "graphs.graph",
    "Model": "models.model",
    "effect": "analysis.effect",
    "learn": "analysis.pipeline",
    "load": "api",
    "run": "api",
    "random_model": "sweep.simulation",
    "score": "graphs.metrics",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dagsim' has no attribute {name!r}")
    return getattr(import_module(f"dagsim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

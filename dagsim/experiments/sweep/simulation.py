"""`dagsim.random_model`: one model of any family that a sweep can use."""

import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from dagsim.core.errors import DagsimWarning, about
from dagsim.core.graphs.graph import Graph
from dagsim.models.drawing import Mechanism, draw_model, draw_series
from dagsim.models.families import FAMILIES, find_family
from dagsim.models.family import Family, check_shape
from dagsim.models.given import function_family, graph_family
from dagsim.models.model import Seed


def random_model(
    n: int | None = None,
    d: int | None = None,
    b_min: float = 0.5,
    b_max: float = 1.0,
    seed: Seed = None,
    *,
    family: str | os.PathLike[str] | Graph | Callable[..., Any] | Mapping[str, Any] = "random",
    sigma: float = 1.0,
    noise: str = "gaussian",
    weights: str = "uniform",
    variance_ratio: float = 1.0,
    variance_range: tuple[float, float] | None = None,
    **options: Any,
) -> Any:
    """Draw a linear model on a random DAG, with its nodes' labels shuffled.

    Parameters
    ----------
    n, d
        The number of nodes, and the largest number of parents. Leave out what the family fixes.
    b_min, b_max
        The range of the weights' sizes.
    seed
        Makes the draw repeatable.
    family
        A family's name, a graph file, a Graph, or a function of (n, rng) that returns a weight
        matrix, a Graph or a Model; or, as in a config, a mapping of `name` and `options`.
    sigma, noise
        The noise's standard deviation and distribution.
    weights
        "uniform", "iscm", "dao", or "file" for the weights that a given graph has.
    variance_ratio, variance_range
        Unequal noise variances: log-uniform with this ratio, or uniform on this range.
    options
        The family's own, such as `k`.

    Returns
    -------
    Model
        For the family `lagged`, a model of time series, with `graph`, `weights` and `sample`.

    Examples
    --------
    >>> model = random_model(20, family="er", k=2, weights="iscm", seed=0)
    >>> len(model.graph.edges), round(model.max_variance, 6)
    (40, 1.0)
    """
    source: Any = family
    if isinstance(family, Mapping):
        source, options = family.get("name"), {**family.get("options", {}), **options}
    if callable(source):
        chosen = function_family(source, options)
    elif isinstance(source, Graph):
        chosen = graph_family(source, weights == "file").with_options(options)
    else:
        chosen = named_family(str(source), Path(), weights == "file").with_options(options)
    mechanism = Mechanism(weights, noise, sigma, variance_ratio, variance_range)
    mechanism.check(chosen)
    if d is not None and not chosen.uses_d:
        warn_of_unused_d()
    shape = check_shape(chosen, n, d, b_min, b_max)
    if chosen.is_series:
        return draw_series(chosen, shape, mechanism, np.random.default_rng(seed))
    return draw_model(chosen, shape, mechanism, np.random.default_rng(seed)).model


def named_family(name: str, folder: Path, own_weights: bool) -> Family:
    """A built-in family, or that of a graph file. A relative path starts from `folder`."""
    path = folder / Path(name).expanduser()
    if name in FAMILIES or not (path.suffix or path.is_file()):
        return find_family(name)
    from dagsim.files.graphs.formats import read_graph

    with about(path):
        graph = read_graph(path, by_id=True)  # the nodes' order enters the seeds
        family = graph_family(graph, own_weights)
    if set(graph.weights.values()) - {1.0} and not own_weights:
        message = f"{path}: its weights are ignored and drawn anew; set weights to 'file' for them"
        warnings.warn(message, DagsimWarning, stacklevel=3)
    return family


def warn_of_unused_d() -> None:
    message = "d is ignored: this family has no bound on parents. er and sf take the option k"
    warnings.warn(message, DagsimWarning, stacklevel=3)

"""A sample under any number of scenarios."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from dagsim.core.errors import InputError
from dagsim.core.graphs.edges import Edge
from dagsim.models.family import Shape
from dagsim.models.model import Model
from dagsim.models.scenarios.scenario import Equations, Sample, Scenario

# The generator for a scenario's name and for how often that name came before. So a scenario draws
# the same alone and in any combination.
Generators: TypeAlias = Callable[[str, int], np.random.Generator]


def _with_generators(
    steps: Sequence[Scenario], generators: Generators, on_table: bool
) -> Iterator[tuple[Scenario, np.random.Generator]]:
    seen: Counter[str] = Counter()
    for step in steps:
        if step.acts_on_table == on_table:
            yield step, generators(step.name, seen[step.name])
            seen[step.name] += 1


def solved_sample(
    model: Model, shape: Shape, noise: NDArray, steps: Sequence[Scenario], generators: Generators
) -> Sample:
    """What the model makes of this noise, under the `steps` that act on its equations."""
    equations = Equations(shape, model.sigmas, noise.copy(order="K"))
    for step, rng in _with_generators(steps, generators, on_table=False):
        step.apply(equations, rng, **step.options)
    for node in equations.categories:  # those have chance of their own
        equations.noise[:, node] -= noise[:, node]
    data = (
        model.solve(equations.noise) if equations.are_linear else _solve_by_node(model, equations)
    )
    kinds = ("category" if j in equations.categories else "number" for j in range(shape.n))
    condition, targets = equations.condition, equations.targets
    return Sample(data, condition, targets, _unless_numbers(kinds), equations.hidden_causes)


def _solve_by_node(model: Model, equations: Equations) -> NDArray:
    assert model.graph.order
    data = np.asfortranarray(equations.noise)
    passed_on = np.empty_like(data)
    with np.errstate(over="ignore", invalid="ignore"):
        for node in model.graph.order:
            parents = np.flatnonzero(model.weights[:, node])
            inputs, weights = passed_on[:, parents], model.weights[parents, node]
            for scale in equations.noise_scales if len(parents) else ():
                is_cut = False if equations.is_cut is None else equations.is_cut[:, node]
                data[:, node] *= np.where(is_cut, 1, scale(node, inputs))
            for k, parent in enumerate(parents.tolist()):
                inputs[:, k] = _along((parent, node), inputs[:, k], equations)
            if equations.network and len(parents):
                inputs, weights = equations.network(node, inputs)[:, None], np.ones(1)
                parents = parents[:1]
            if equations.is_cut is not None:
                inputs[equations.is_cut[:, node]] = 0
            if category := equations.categories.get(node):
                # What other scenarios have added to its noise acts like one more cause.
                added = np.outer(data[:, node], category.pulls[node])
                pulls = (inputs * weights) @ category.pulls[parents] + added
                data[:, node] = (category.chance + pulls / model.sigmas[node]).argmax(axis=1)
            else:
                data[:, node] += inputs @ weights
                for bend in equations.bends:
                    data[:, node] = bend(node, data[:, node])
            passed_on[:, node] = data[:, node]
            for link in () if category else equations.links:
                passed_on[:, node] = link(passed_on[:, node])
    if not np.abs(data).max() < 1e140:
        raise InputError("the scenario's samples overflow float64; use a smaller strength")
    return data


def _along(edge: Edge, values: NDArray, equations: Equations) -> NDArray:
    """What the edge's weight multiplies."""
    if category := equations.categories.get(edge[0]):
        return np.asarray(category.shifts[edge[1], values.astype(int)])
    for curve in equations.curves:
        values = curve(edge, values)
    return values


def corrupted(sample: Sample, steps: Sequence[Scenario], generators: Generators) -> Sample:
    """After the `steps` that act on the recorded table. Its data are changed in place."""
    data = sample.data
    kinds = list(sample.kinds or ["number"] * data.shape[1])
    for step, rng in _with_generators(steps, generators, on_table=True):
        columns = [j for j, x in enumerate(kinds) if x != "category" or not step.spares_categories]
        part = data if len(columns) == len(kinds) else data[:, columns]
        for k in (step.apply(part, rng, **step.options) if columns else None) or ():
            kinds[columns[k]] = "ordered"
        if part is not data:
            data[:, columns] = part
    return sample._replace(kinds=_unless_numbers(kinds))


def _unless_numbers(kinds: Iterable[str]) -> tuple[str, ...] | None:
    kinds = tuple(kinds)
    return None if set(kinds) == {"number"} else kinds

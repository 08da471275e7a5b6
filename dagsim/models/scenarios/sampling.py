"""A sample under any number of scenarios."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from dagsim.errors import InputError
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
    equations = Equations(shape, model.sigmas, noise)
    for step, rng in _with_generators(steps, generators, on_table=False):
        step.apply(equations, rng, **step.options)
    data = (
        _solve_by_node(model, equations)
        if equations.links or equations.is_cut is not None
        else model.solve(noise)
    )
    return Sample(data, equations.condition, equations.targets)


def _solve_by_node(model: Model, equations: Equations) -> NDArray:
    assert model.graph.order
    data = np.asfortranarray(equations.noise)
    passed_on = np.empty_like(data)
    with np.errstate(over="ignore", invalid="ignore"):
        for node in model.graph.order:
            parents = np.flatnonzero(model.weights[:, node])
            effect = passed_on[:, parents] @ model.weights[parents, node]
            if equations.is_cut is not None:
                effect[equations.is_cut[:, node]] = 0
            data[:, node] += effect
            passed_on[:, node] = data[:, node]
            for link in equations.links:
                passed_on[:, node] = link(passed_on[:, node])
    if not np.abs(data).max() < 1e140:
        raise InputError("the scenario's samples overflow float64; use a smaller strength")
    return data


def corrupt(data: NDArray, steps: Sequence[Scenario], generators: Generators) -> None:
    """Apply the `steps` that act on the recorded table, in place."""
    for step, rng in _with_generators(steps, generators, on_table=True):
        step.apply(data, rng, **step.options)

"""A config's scenarios: built in, a user's function, or several of those together."""

from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from inspect import signature
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dagsim.core.errors import InputError, about
from dagsim.experiments.sweep.plan.config import ScenarioConfig
from dagsim.experiments.sweep.plan.family_sources import check_plain
from dagsim.experiments.workers.fingerprint import Fingerprint
from dagsim.experiments.workers.plugins import Plugin, as_imported, is_plugin, load_function
from dagsim.experiments.workers.process import checked_in_a_worker
from dagsim.models.given import call_with, check_arguments
from dagsim.models.model import Model
from dagsim.models.scenarios.registry import SCENARIOS, find_scenario
from dagsim.models.scenarios.scenario import Scenario


class ScenarioSource(NamedTuple):
    """How one label's samples come about: from the model or a user's function, then `steps`."""

    steps: tuple[Scenario, ...] = ()
    function: str = ""  # the name of the user's
    options: dict[str, Any] | None = None  # and its options
    plugin: Plugin | None = None  # None where it is read from a record, and cannot run

    @property
    def is_ideal(self) -> bool:
        return not (self.steps or self.function)

    @property
    def needs_model(self) -> bool:
        return bool(self.function) or not all(step.acts_on_table for step in self.steps)

    def keeps(self, fact: str) -> bool:
        """Whether what the model says of `b_min`, `sigma` or `covariance` is true of the data."""
        return not self.function and all(fact in step.keeps for step in self.steps)

    def fingerprint(self) -> Fingerprint:
        parts = [(step.name, step.options) for step in self.steps]
        parts[:0] = [(self.function, self.options or {})] if self.function else []
        names, options = zip(*parts or [("ideal", {})], strict=True)
        values = {"name": "+".join(names), "options": options if len(parts) > 1 else options[0]}
        return self.plugin.fingerprint(values) if self.plugin else Fingerprint(values)


def scenario_outline(config: ScenarioConfig) -> ScenarioSource:
    """All that can be known without the user's code."""
    own = [part for part in config.parts() if is_plugin(part.name)]
    steps = [find_scenario(p.name).with_options(p.options) for p in config.parts() if p not in own]
    steps = [step for step in steps if step.name != "ideal"]
    steps.sort(key=lambda step: list(SCENARIOS).index(step.name))
    if not own:
        return ScenarioSource(tuple(steps))
    if others := [x.name for x in own[1:]] or [x.name for x in steps if not x.acts_on_table]:
        later = ", ".join(name for name, x in SCENARIOS.items() if x.acts_on_table and x.declared)
        raise InputError(
            f"{own[0].name} draws the samples itself, so it cannot be combined with "
            f"{others[0]}; it can with {later}"
        )
    check_plain(own[0].name, own[0].options)
    return ScenarioSource(tuple(steps), own[0].name, own[0].options)


def find_scenario_source(
    config: ScenarioConfig, folder: Path, timeout: float | None = None
) -> ScenarioSource:
    """A relative path starts from `folder`."""
    source = scenario_outline(config)
    if source.function:
        (plugin,) = (part.plugin(folder) for part in config.parts() if is_plugin(part.name))
        plugin = checked_in_a_worker(source.function, timeout, _check, plugin, source.options)
        return source._replace(plugin=plugin)
    return source


def _check(plugin: Plugin, options: Mapping[str, Any]) -> Iterator[Plugin]:
    function = load_function(plugin)
    with about(plugin.name):
        check_arguments(function, ("model", "m", "rng"), options, ("structure_rng",))
    yield as_imported(plugin)


def takes_structure_rng(function: Callable[..., Any]) -> bool:
    """By name only: a function may pass its other keywords on."""
    return "structure_rng" in signature(function).parameters


def users_samples(
    function: Callable[..., Any],
    options: dict[str, Any] | None,
    model: Model,
    m: int,
    rng: np.random.Generator,
    structure_rng: np.random.Generator,
) -> NDArray[np.float64]:
    arguments = {"structure_rng": structure_rng} if takes_structure_rng(function) else {}
    arguments |= deepcopy(options or {})
    answer = call_with(function, {"model": model, "m": m, "rng": rng}, arguments)
    n = len(model.weights)
    data = (
        np.ma.filled(answer.astype(float), np.nan)
        if np.ma.isMaskedArray(answer)
        else np.asarray(answer)
    )
    if data.dtype.kind not in "fiub" or data.shape != (m, n):
        found = f"{data.dtype} of shape {data.shape}" if data.ndim else type(answer).__name__
        raise InputError(f"returned {found}; expected an array of {m} × {n} numbers")
    if np.isinf(data).any():
        raise InputError("returned an infinite value; a missing cell is NaN")
    return data.astype(float)

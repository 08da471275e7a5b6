"""The plan: all that a sweep has to do, worked out once from its config."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import packages_distributions
from pathlib import Path
from typing import Any

from dagsim.core.errors import InputError, about
from dagsim.experiments.store.record import SECTIONS, Part, is_record, read_record
from dagsim.experiments.store.setting import Grid
from dagsim.experiments.sweep.plan.config import (
    Config,
    expand,
    is_bundled,
    overridden,
    read_config,
    shown,
)
from dagsim.experiments.sweep.plan.family_sources import Source, find_source
from dagsim.experiments.sweep.plan.grid import grid_of
from dagsim.experiments.sweep.plan.learner_entries import Entry, find_entry
from dagsim.experiments.sweep.plan.readiness import check_search, checked_grid
from dagsim.experiments.sweep.plan.rerun import home_of, named_files
from dagsim.experiments.sweep.plan.scenario_sources import ScenarioSource, find_scenario_source
from dagsim.experiments.sweep.simulation import warn_of_unused_d
from dagsim.experiments.workers.fingerprint import Fingerprint
from dagsim.learners.learner import Learner
from dagsim.learners.registry import find_learner


@dataclass(frozen=True)
class TrialPlan:
    """The part of a plan that travels to the workers: how to compute any row."""

    seed: int
    sources: Mapping[str, Source]
    scenarios: Mapping[str, ScenarioSource]
    entries: Mapping[str, Entry]
    timeout: float | None
    sweeps_m: bool = False

    def owner(self, label: str) -> str:
        """Whose process computes this label's rows. The built-in learners share theirs."""
        entry = self.entries.get(label)
        return label if entry and (entry.plugin or entry.command) else ""

    def parts(self) -> dict[Part, Entry | Source | ScenarioSource]:
        sections: Any = zip(SECTIONS, (self.entries, self.sources, self.scenarios), strict=True)
        return {(section, label): x for section, own in sections for label, x in own.items()}


@dataclass(frozen=True)
class Plan:
    name: str
    grid: Grid
    trials: int
    trial: TrialPlan
    fingerprints: Mapping[Part, Fingerprint]
    config: Mapping[str, Any]  # for the record alone
    folder: Path  # where the config's relative paths start

    @property
    def built_in(self) -> list[Learner]:
        """With those that they call."""
        own = [(find_learner(e.name), e) for e in self.trial.entries.values() if not e.plugin]
        helpers = (learner.helper(entry.options) for learner, entry in own)
        return [*(learner for learner, _ in own), *filter(None, helpers)]

    @property
    def reads_files(self) -> bool:
        """Whether it needs any file of the user's."""
        trial = self.trial
        has_graph = any(source.family.digest for source in trial.sources.values())
        has_command = any(entry.command for entry in trial.entries.values())
        has_plugin = any(x.plugin and not x.plugin.frozen for x in trial.parts().values())
        return has_graph or has_command or has_plugin

    @cached_property
    def libraries(self) -> set[str]:
        """The distributions whose version can alter a row. NumPy draws every sample."""
        found = {"numpy", *(package for learner in self.built_in for package in learner.packages)}
        plugins = [part.plugin for part in self.trial.parts().values() if part.plugin]
        if modules := {name for plugin in plugins for name in plugin.libraries()}:
            homes = packages_distributions()
            found |= {package for name in modules - {"dagsim"} for package in homes.get(name, ())}
        return found | ({"gadjid"} if self.trial.entries else set())


def read_plan(path: Path, overrides: Sequence[str] = ()) -> Plan:
    """From a config's file, or from the run.json of a results folder."""
    if record := read_record(path.parent, path.name) if is_record(path) else None:
        config = overridden(record["config"], overrides, path)
        with about(path):
            return plan_of(config, home_of(path.parent, record, config))
    config = read_config(path, overrides)
    # The files that a bundled config lacks, such as a plug-in from --set, are the user's.
    is_users = is_bundled(path) and not all((path.parent / x).exists() for x in named_files(config))
    with about(shown(path)):
        return plan_of(config, Path() if is_users else path.parent)


def plan_of(config: Config, folder: Path) -> Plan:
    """The config's relative paths start from `folder`."""
    if bool(config.learners) != bool(config.m):
        missing, given = ("m", "learners") if config.learners else ("learners", "m")
        raise InputError(f"{missing}: is needed where there is {given}; give both or neither")
    own_weights = "file" in config.weights
    with about("family"):
        sources = {
            label: find_source(point, folder, own_weights, config.timeout)
            for label, point in expand(config.family).items()
        }
    families = {label: source.family for label, source in sources.items()}
    if config.d and not any(family.uses_d for family in families.values()):
        warn_of_unused_d()
    with about("learners"):
        points = expand(config.learners)
    grid = grid_of(config, families)
    with about("scenario"):
        scenarios = {
            label: find_scenario_source(point, folder, config.timeout)
            for label, point in expand(config.scenario).items()
        }
    with about("learners"):
        entries = {label: find_entry(p, folder, config.timeout) for label, p in points.items()}
    sweeps_m = bool(config.search) or len(config.sample_sizes) > 1
    trial = TrialPlan(config.seed, sources, scenarios, entries, config.timeout, sweeps_m)
    grid = checked_grid(grid, entries, sources, scenarios)
    if config.search:
        check_search(config.search, config.trials, entries.values())
    return Plan(
        name=config.name,
        grid=grid,
        trials=config.trials,
        trial=trial,
        fingerprints={key: part.fingerprint() for key, part in trial.parts().items()},
        config=config.stored(),
        folder=folder.absolute(),
    )

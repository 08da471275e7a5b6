"""A config checked as a whole and resolved into settings and learners, before any work starts."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import packages_distributions, version
from pathlib import Path
from typing import Any

from dagsim.errors import InputError, about
from dagsim.learners.command import program_files
from dagsim.learners.learner import Learner, fewest_for_candidate_test
from dagsim.learners.registry import find_learner
from dagsim.models.family import Family
from dagsim.store.record import Part, Record, new_record
from dagsim.store.setting import Setting
from dagsim.store.summary import Summary
from dagsim.sweep.plan.config import Config, NamedConfig, expand, read_config
from dagsim.sweep.plan.family_sources import check_plain, find_source
from dagsim.sweep.plan.grid import settings_of
from dagsim.sweep.plan.learner_entries import Entry, Recipe, check_plugin
from dagsim.sweep.simulation import warn_of_unused_d
from dagsim.sweep.trial.draw import TRIAL_REVISION, facts_of
from dagsim.workers.fingerprint import plugin_identity
from dagsim.workers.plugins import Plugin
from dagsim.workers.process import checked_in_a_worker


@dataclass(frozen=True)
class Experiment:
    config: Config
    settings: list[Setting]
    recipe: Recipe
    folder: Path

    @property
    def labels(self) -> list[str]:
        return list(self.recipe.entries) or [""]

    @property
    def built_in(self) -> list[Learner]:
        return [find_learner(e.name) for e in self.recipe.entries.values() if not e.plugin]

    @property
    def plugins(self) -> dict[Part, Plugin]:
        learners = {("learners", k): e.plugin for k, e in self.recipe.entries.items() if e.plugin}
        return learners | {
            ("graphs", k): s.plugin for k, s in self.recipe.sources.items() if s.plugin
        }

    @cached_property
    def libraries(self) -> set[str]:
        """The distributions whose version can alter a row."""
        found = {package for learner in self.built_in for package in learner.packages}
        if modules := {name for plugin in self.plugins.values() for name in plugin.libraries()}:
            homes = packages_distributions()
            found |= {package for name in modules - {"dagsim"} for package in homes.get(name, ())}
        return found | ({"gadjid"} if self.recipe.entries else set())

    def empty_summary(self) -> Summary:
        return Summary(self.settings, self.labels, self.config.trials)

    def record(self) -> Record:
        return new_record(
            config=self.config.stored(),
            trial_revision=TRIAL_REVISION,
            learners=self._identities(),
            graphs={label: source.identity() for label, source in self.recipe.sources.items()},
        )

    def _identities(self) -> dict[str, dict[str, Any]]:
        """For each label, everything that its rows depend on, as JSON would give it back."""
        identities = {}
        for label, entry in self.recipe.entries.items():
            identity: dict[str, Any] = {"name": entry.name, "options": entry.options}
            if entry.plugin:
                identity |= plugin_identity(entry.plugin)
            else:
                learner = find_learner(entry.name)
                identity["revision"] = learner.revision
                identity["packages"] = {package: version(package) for package in learner.packages}
            if entry.command:
                identity["programs"] = entry.command[1]
            identities[label] = identity
        return dict(json.loads(json.dumps(identities)))


def load_experiment(path: Path, overrides: Sequence[str] = ()) -> Experiment:
    config = read_config(path, overrides)
    with about(path):
        return experiment_of(config, path.parent)


def experiment_of(config: Config, folder: Path) -> Experiment:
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
    settings = settings_of(config, families)
    with about("learners"):
        entries = {label: _entry(p, folder, config.timeout) for label, p in points.items()}
    _check_settings(settings, families, list(entries.values()))
    return Experiment(
        config, settings, Recipe(config.seed, sources, entries, config.timeout), folder.absolute()
    )


def _entry(config: NamedConfig, folder: Path, timeout: float | None) -> Entry:
    if not (plugin := config.plugin(folder)):
        learner = find_learner(config.name)
        learner.require_installed()
        options = learner.validate(config.options)
        check_plain(config.name, options)
        command = (
            (folder.absolute(), program_files(options, folder))
            if config.name == "command"
            else None
        )
        return Entry(config.label, config.name, options, None, learner.returns_class, command)
    check_plain(config.name, config.options)
    entry = Entry(config.label, config.name, config.options, plugin)
    checked: Entry = checked_in_a_worker(config.name, timeout, check_plugin, entry)
    return checked


def _check_settings(
    settings: list[Setting], families: dict[str, Family], entries: list[Entry]
) -> None:
    built_in = [(find_learner(e.name), e.options) for e in entries if not e.plugin]
    largest: dict[str, tuple[int, int]] = {}
    for setting in settings:
        if setting.m is None:
            return
        facts = facts_of(setting, families[setting.family])
        facts["d"] = facts["d"] or 1  # otherwise each draw has its own
        if setting.m <= (too_few := max(1, fewest_for_candidate_test(setting.n, facts["d"]) - 1)):
            raise InputError(
                f"m: {setting.m} is too few samples for d = {facts['d']}; use more than {too_few}"
            )
        for learner, options in built_in:
            with about("learners"):
                learner.check_ready(facts | options, setting.n, setting.m)
            size = (setting.n, (facts | options)["d"] or 0)
            largest[learner.name] = max(size, largest.get(learner.name, size))
    for name, (n, d) in largest.items():
        find_learner(name).warn_if_endless({"d": d}, n)

"""A config checked as a whole and resolved into settings and learners, before any work starts."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import packages_distributions, version
from pathlib import Path
from typing import Any

from dagsim.errors import InputError, about
from dagsim.learners.learner import Learner, fewest_for_rivals
from dagsim.learners.registry import find_learner
from dagsim.models.family import Family
from dagsim.store.record import Record, new_record
from dagsim.store.setting import Setting
from dagsim.store.sources import stored_files
from dagsim.store.summary import Summary
from dagsim.sweep.config import Config, LearnerConfig, read_config
from dagsim.sweep.draw import TRIAL_REVISION, facts_of
from dagsim.sweep.grid import settings_of
from dagsim.sweep.recipe import Entry, Recipe, check_plugin
from dagsim.sweep.simulation import named_family
from dagsim.workers.plugins import Plugin, is_plugin, read_plugin
from dagsim.workers.process import Died, Worker

_IMPORT_SECONDS = 120


@dataclass(frozen=True)
class Experiment:
    config: Config
    settings: list[Setting]
    recipe: Recipe

    @property
    def labels(self) -> list[str]:
        return list(self.recipe.entries) or [""]

    @property
    def built_in(self) -> list[Learner]:
        return [find_learner(e.name) for e in self.recipe.entries.values() if not e.plugin]

    @property
    def plugins(self) -> dict[str, Plugin]:
        return {label: e.plugin for label, e in self.recipe.entries.items() if e.plugin}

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
            config=self.config.model_dump(),
            trial_revision=TRIAL_REVISION,
            learners=self._identities(),
            graphs={
                name: {"n": family.n, "d": family.d, "digest": family.digest}
                for name, family in self.recipe.families.items()
                if family.digest
            },
        )

    def _identities(self) -> dict[str, dict[str, Any]]:
        """For each label, everything that its rows depend on, as JSON would give it back."""
        identities = {}
        for label, entry in self.recipe.entries.items():
            identity: dict[str, Any] = {"name": entry.name, "options": entry.options}
            if entry.plugin:
                identity["files"] = stored_files(entry.plugin, entry.plugin.files)
            else:
                learner = find_learner(entry.name)
                identity["revision"] = learner.revision
                identity["packages"] = {package: version(package) for package in learner.packages}
            identities[label] = identity
        return dict(json.loads(json.dumps(identities)))


def load_experiment(path: Path, overrides: Sequence[str] = ()) -> Experiment:
    config = read_config(path, overrides)
    with about(path):
        if bool(config.learners) != bool(config.m):
            missing, given = ("m", "learners") if config.learners else ("learners", "m")
            raise InputError(f"{missing}: is needed where there is {given}; give both or neither")
        with about("family"):
            families = {name: named_family(name, path.parent, False) for name in config.family}
        settings = settings_of(config, families)
        entries: dict[str, Entry] = {}
        with about("learners"):
            for learner in config.learners:
                if learner.label in entries:
                    raise InputError(f"{learner.label!r} is repeated; give each its own label")
                entries[learner.label] = _entry(learner, path.parent, config.timeout)
        _check_settings(settings, families, list(entries.values()))
    return Experiment(config, settings, Recipe(config.seed, families, entries, config.timeout))


def _entry(config: LearnerConfig, folder: Path, timeout: float | None) -> Entry:
    if not is_plugin(config.name):
        learner = find_learner(config.name)
        learner.require_installed()
        options = learner.validate(config.options)
        return Entry(config.label, config.name, options, None, learner.returns_class)
    try:
        json.dumps(config.options)
    except TypeError:
        raise InputError(f"{config.name}: options must be numbers, text, lists or maps") from None
    entry = Entry(config.label, config.name, config.options, read_plugin(config.name, folder))
    # Importing runs the user's code, which may crash or hang.
    worker, patience = Worker(), max(_IMPORT_SECONDS, timeout or 0)
    try:
        worker.start(check_plugin, entry)
        checked: Entry = worker.receive(patience)
        return checked
    except Died as death:
        raise InputError(f"{config.name}: on import, {death}") from None
    except TimeoutError:
        raise InputError(f"{config.name}: importing it took over {patience:g} s") from None
    finally:
        worker.close()


def _check_settings(
    settings: list[Setting], families: dict[str, Family], entries: list[Entry]
) -> None:
    built_in = [(find_learner(e.name), e.options) for e in entries if not e.plugin]
    largest: dict[str, tuple[int, int]] = {}
    for setting in settings:
        if setting.m is None:
            return
        facts = facts_of(setting, families[setting.family])
        if setting.m <= (too_few := max(1, fewest_for_rivals(setting.n, facts["d"]) - 1)):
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

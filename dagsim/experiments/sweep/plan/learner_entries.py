"""A config's learners: checking each, and turning it into a learner inside a worker."""

import gc
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from dagsim.core.errors import Stalled
from dagsim.core.regression.factor import Samples
from dagsim.experiments.sweep.plan.config import NamedConfig
from dagsim.experiments.sweep.plan.family_sources import check_plain
from dagsim.experiments.sweep.simulation import random_model
from dagsim.experiments.workers.fingerprint import Fingerprint
from dagsim.experiments.workers.plugins import Plugin, as_imported, load_function
from dagsim.experiments.workers.process import checked_in_a_worker
from dagsim.learners.command import program_files
from dagsim.learners.custom import CustomLearner, custom_learner
from dagsim.learners.learner import FACTS, Learner
from dagsim.learners.peers.side_effects import quietly
from dagsim.learners.registry import find_learner


class Entry(NamedTuple):
    """One line of a config's learners."""

    label: str
    name: str
    options: dict[str, Any]
    plugin: Plugin | None = None
    returns_class: bool = False
    command: tuple[Path, dict[str, str]] | None = None  # its folder, and its files' digests
    takes: Sequence[str] = ()  # see `Learner.takes`
    bound: Sequence[str] = ()  # the arguments that a partial has fixed, and that are not supplied
    uses_missing: bool = False

    def fingerprint(self) -> Fingerprint:
        values: dict[str, Any] = {"name": self.name, "options": self.options}
        if self.plugin:
            return self.plugin.fingerprint(values | ({"bound": self.bound} if self.bound else {}))
        learner = find_learner(self.name)
        values["revision"] = learner.revision
        packages = learner.packages
        if helper := learner.helper(self.options):
            values["revision"] = [learner.revision, helper.revision]
            packages += helper.packages
        values["packages"] = {package: version(package) for package in packages}
        return Fingerprint(values | ({"programs": self.command[1]} if self.command else {}))


def find_entry(config: NamedConfig, folder: Path, timeout: float | None) -> Entry:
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
        entry = Entry(config.label, config.name, options, None, learner.returns_class, command)
        return _with_needs(entry, learner)
    check_plain(config.name, config.options)
    entry = Entry(config.label, config.name, config.options, plugin)
    checked: Entry = checked_in_a_worker(config.name, timeout, _check_plugin, entry)
    return checked


_loaded: dict[tuple[str, str], Learner] = {}


def plugin_learner(plugin: Plugin) -> Learner:
    return custom_learner(plugin.name, load_function(plugin))


def load_learner(entry: Entry) -> Learner:
    if (key := (entry.label, entry.name)) not in _loaded:
        learner = plugin_learner(entry.plugin) if entry.plugin else find_learner(entry.name)
        if not (entry.plugin or entry.command):
            _warm_up(learner, entry.options)
        _loaded[key] = learner
        gc.freeze()  # or collecting over the libraries' objects lands in some learner's time
    return _loaded[key]


def _check_plugin(entry: Entry) -> Iterator[Entry]:
    """Yields the entry with its options checked and its imports known, or raises an InputError."""
    assert entry.plugin
    learner = load_learner(entry)
    assert isinstance(learner, CustomLearner)
    options, plugin = learner.validate(entry.options), as_imported(entry.plugin)
    entry = entry._replace(options=options, plugin=plugin, bound=[*learner.bound])
    yield _with_needs(entry, learner)


def _with_needs(entry: Entry, learner: Learner) -> Entry:
    options = entry.options
    return entry._replace(takes=learner.takes(options), uses_missing=learner.uses_missing(options))


def _warm_up(learner: Learner, options: Mapping[str, Any]) -> None:
    """Import and compile on a toy problem, so that neither counts as the learner's time."""
    if learner.modules:
        with quietly():
            for module in learner.modules:
                import_module(module)
        if not learner.usual_lags:  # those load more on their first call
            return
    rows = 200 if learner.modules else 20_000
    toy = Samples(random_model(3, family="chain", seed=0).sample(rows, seed=0))
    known = {"d": 1, "b_min": 1.0, "sigma": 1.0, "tau": 2.0, "true_order": [0, 1, 2]}
    own = {k: v for k, v in options.items() if k not in (*FACTS, "lags")}
    if isinstance(own.get("ordering"), list):
        own["ordering"] = known["true_order"]
    with suppress(Stalled):
        learner.run(toy, own | known)
        if learner.weighs_variances:  # other kernels serve unequal variances
            learner.run(Samples(toy.data / toy.data.std(axis=0)), own)

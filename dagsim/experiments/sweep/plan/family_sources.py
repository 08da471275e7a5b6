"""A config's families: built in, a graph file, a fixed table, or a user's function."""

import json
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dagsim.core.errors import InputError, about
from dagsim.experiments.sweep.plan.config import NamedConfig
from dagsim.experiments.sweep.simulation import named_family
from dagsim.experiments.workers.fingerprint import Fingerprint
from dagsim.experiments.workers.plugins import Plugin, as_imported, load_function
from dagsim.experiments.workers.process import checked_in_a_worker
from dagsim.files.datasets import DATASETS
from dagsim.models.families import FAMILIES
from dagsim.models.family import Family, digest_of_array, no_draw
from dagsim.models.given import function_family


class Source(NamedTuple):
    """A family as a config names it. That of a plug-in can draw only in its own process."""

    name: str
    options: dict[str, Any]
    family: Family
    plugin: Plugin | None = None

    def fingerprint(self) -> Fingerprint:
        family = self.family
        if self.plugin:
            values = {"name": self.name, "options": self.options, "uses_d": family.uses_d}
            return self.plugin.fingerprint(values)
        if not family.digest:
            return Fingerprint({"name": self.name, "options": dict(family.options)})
        values = {"digest": family.digest, "n": family.n, "d": family.d}
        if family.table is not None:
            values |= {"table": digest_of_array(family.table), "uses_d": False}
            values["conditions"] = (
                None
                if family.condition is None
                else [digest_of_array(family.condition), family.targets]
            )
        if model := family.own_model:
            values["weights"] = digest_of_array(np.vstack([model.weights, model.sigmas]))
        return Fingerprint(values)


def stand_in(stored: Mapping[str, Any]) -> Family:
    """From a record alone: a built-in family, or enough of another to lay out its grid."""
    name, options = stored.get("name", ""), stored.get("options", {})
    if name in FAMILIES:
        family = FAMILIES[name].with_options(options)
        numbers = {k: float(v) if isinstance(v, int) else v for k, v in family.options.items()}
        return replace(family, seed_key=name + (repr(numbers) if numbers else ""))
    fixed = {key: stored[key] for key in ("n", "d", "uses_d") if key in stored}
    key = name.rpartition(":")[2] + json.dumps(options, sort_keys=True)
    return Family(no_draw, "", is_users=True, seed_key=key, **fixed)


def find_source(
    config: NamedConfig, folder: Path, own_weights: bool, timeout: float | None = None
) -> Source:
    """A relative path starts from `folder`."""
    name, options = config.name, config.options
    if plugin := config.plugin(folder):
        check_plain(name, options)
        plugin, uses_d = checked_in_a_worker(name, timeout, _check, plugin, options)
        return Source(
            name, options, stand_in({"name": name, "options": options, "uses_d": uses_d}), plugin
        )
    with about(name) if options or name == "data" else nullcontext():
        if name in FAMILIES:
            return Source(name, options, stand_in({"name": name, "options": options}))
        if name == "data":
            from dagsim.experiments.sweep.plan.table_family import table_family

            family = table_family(options, folder)
        elif name in DATASETS and not (folder / name).is_file():
            from dagsim.experiments.sweep.plan.table_family import dataset_family

            family = dataset_family(name, options)
        else:
            family = named_family(name, folder, own_weights).with_options(options)
    return Source(name, options, replace(family, seed_key=family.digest or ""))


def check_plain(name: str, options: Mapping[str, Any]) -> None:
    try:
        json.dumps(options)
    except TypeError:
        raise InputError(f"{name}: options must be numbers, text, lists or maps") from None


def loaded_family(source: Source) -> Family:
    """This runs the user's code, if the family has any."""
    if not source.plugin:
        return source.family
    function = load_function(source.plugin)
    with about(source.name):
        return replace(function_family(function, source.options), seed_key=source.family.seed_key)


def _check(plugin: Plugin, options: dict[str, Any]) -> Iterator[tuple[Plugin, bool]]:
    uses_d = loaded_family(Source(plugin.name, options, stand_in({}), plugin)).uses_d
    yield as_imported(plugin), uses_d

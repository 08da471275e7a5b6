"""The config that a results folder records, so that anyone who has the folder can run it again."""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

from dagsim.core.errors import DagsimWarning, InputError, listed
from dagsim.experiments.store.record import SECTIONS, Record
from dagsim.experiments.sweep.plan.config import Config, NamedConfig
from dagsim.experiments.workers.plugins import is_plugin
from dagsim.experiments.workers.watch import digest_of
from dagsim.files.datasets import DATASETS
from dagsim.models.families import FAMILIES


def places_of(folder: Path, record: Record) -> list[Path]:
    """Where the files of a stored config may be. Earlier formats seldom noted the place."""
    noted = folder / record.get("config_folder", ".")
    return [noted, folder, Path(), folder.parent, folder.parent.parent]


def _entries(config: Config) -> list[NamedConfig]:
    scenarios = [part for entry in config.scenario for part in entry.parts()]
    return [*config.learners, *config.family, *scenarios]


def family_files(entry: NamedConfig) -> list[str]:
    """The table or the graph that a family reads, as the config names them."""
    if entry.name == "data":
        return [entry.options[k] for k in ("table", "truth", "targets") if entry.options.get(k)]
    is_known = entry.name in FAMILIES or entry.name in DATASETS
    return [] if is_known or is_plugin(entry.name) else [entry.name]


def named_files(config: Config) -> list[str]:
    """The plug-ins, tables and graphs that a config names."""
    scripts = [entry.name.rpartition(":")[0] for entry in _entries(config)]
    tables = [name for entry in config.family for name in family_files(entry)]
    return [*(name for name in scripts if name.endswith(".py")), *tables]


def _needed_files(config: Config, record: Record) -> Iterator[tuple[str, str]]:
    """Each as a path from the config's folder, with its digest if a plug-in ran it."""
    for stored in (x for section in SECTIONS for x in record[section].values()):
        own = stored.get("files", {})
        for name in str(stored.get("name", "")).split("+"):
            target = Path(name.rpartition(":")[0])
            if target.suffix == ".py":
                for file, digest in (own or {target.name: ""}).items():
                    yield (target.parent / file).as_posix(), digest
    for entry in config.family:
        yield from ((file, "") for file in family_files(entry))


def home_of(folder: Path, record: Record, config: Config) -> Path:
    """The folder that the config's relative paths start from. Names whatever is not at hand."""
    functions = [x.name.partition(":")[2] for x in _entries(config) if x.name[:9] == "__main__:"]
    if absent := [name for name in functions if not hasattr(sys.modules["__main__"], name)]:
        raise InputError(
            f"it was run from Python with the function(s) {listed(absent)}, which the folder does "
            "not hold; get that program from its author"
        )
    files = dict(_needed_files(config, record))

    def lacking(place: Path) -> list[str]:
        return [name for name in files if not (place / Path(name).expanduser()).is_file()]

    home = min(places_of(folder, record), key=lambda place: len(lacking(place)))
    if lacking(home):
        raise InputError(
            f"running it again needs {listed(lacking(home), 30)}, which the folder lacks; get them "
            f"from its author, and put them in {folder}"
        )
    for name, digest in files.items():
        if digest and digest_of((home / Path(name).expanduser()).read_bytes()) != digest:
            message = f"{home / name} is not the version that gave the results in {folder}"
            warnings.warn(message, DagsimWarning, stacklevel=2)
    return home

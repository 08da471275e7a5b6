"""run.json: what a folder's rows came from."""

import json
import platform
from collections.abc import Collection, Mapping
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, TypeAlias

import dagsim
from dagsim.errors import InputError
from dagsim.text.decoding import read_text
from dagsim.text.writing import write_text
from dagsim.workers.fingerprint import changed_file
from dagsim.workers.plugins import Plugin

FORMAT_VERSION = 2
# A copy that stays out of version control, like the rows: a pulled run.json cannot vouch for them.
LOCAL_COPY = ".rows.json"
Record: TypeAlias = dict[str, Any]
# A section of the record, "learners" or "graphs", and a label in it.
Part: TypeAlias = tuple[str, str]
_LIBRARIES = ("numpy", "scipy", "numba", "scikit-learn", "causal-learn", "flopsearch", "gadjid")
_CHANGES = {
    "revision": "{}: this release of dagsim changes its results",
    "programs": "{}: a file of its command has changed",
    "code": "{}: the function has changed",
    "digest": "the graph in {} has changed",
    "weights": "the weights in {} have changed",
    "table": "the table of {} has changed",
}


class NewerFormat(InputError):
    """Not even --fresh may touch such a folder."""


def new_record(**origin: Any) -> Record:
    """`origin` is the config, and what else the rows depend on."""
    versions = {"dagsim": dagsim.__version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    return {"format_version": FORMAT_VERSION, "complete": False, **origin, "versions": versions}


def write_record(folder: Path, record: Record) -> None:
    for name in (LOCAL_COPY, "run.json"):
        write_text(folder / name, json.dumps(record, indent=2, ensure_ascii=False) + "\n")


def read_record(folder: Path, name: str = "run.json") -> Record | None:
    path = folder / name
    if not path.exists():
        return None
    try:
        record: Record = json.loads(read_text(path, 10**8))
        if record["format_version"] > FORMAT_VERSION:
            raise NewerFormat(
                f"{folder}: holds results in format {record['format_version']}, from a newer "
                f"dagsim; this one reads up to format {FORMAT_VERSION}. Upgrade dagsim, or use "
                "another folder"
            )
        kinds = {"complete": bool, "trial_revision": int, "learners": dict, "graphs": dict}
        if not all(isinstance(record[key], kind) for key, kind in kinds.items()):
            raise TypeError
        int(record["config"]["seed"])
    except InputError:
        raise
    except (ValueError, KeyError, TypeError):
        raise damaged(path) from None
    return record


def damaged(path: Path) -> InputError:
    return InputError(f"{path}: is damaged; restore it, or run with --fresh")


def differences(
    old: Record, new: Record, parts: Collection[Part], plugins: Mapping[Part, Plugin]
) -> dict[Part | str, str]:
    """Why stored rows of these learners and families cannot be mixed with new ones."""
    found: dict[Part | str, str] = {}
    if old["config"]["seed"] != new["config"]["seed"]:
        found["seed"] = f"seed was {old['config']['seed']} and is now {new['config']['seed']}"
    if old["trial_revision"] != new["trial_revision"]:
        found["trials"] = "this release of dagsim draws or scores trials differently"
    for section, label in sorted(parts):
        if (now := new[section].get(label)) is None:
            continue
        before = old[section].get(label, {})
        if section == "graphs":
            # Format 1 noted graph files alone; a file's weights count only once they are used.
            unnoted = {"name": label, "options": {}, "weights": now.get("weights")}
            before = unnoted | before
        changed = next((k for k in now if k != "files" and not _same(before.get(k), now[k])), None)
        if changed is None:
            if (plugin := plugins.get((section, label))) and (file := changed_file(plugin, before)):
                found[section, label] = (
                    f"{label}: the source of the plug-in {plugin.name} has changed ({file})"
                )
        elif changed in _CHANGES:
            found[section, label] = _CHANGES[changed].format(label)
        else:
            found[section, label] = (
                f"{label}: {changed} went from {before.get(changed)} to {now[changed]}"
            )
    return found


def _same(a: Any, b: Any) -> bool:
    """As JSON, in which NaN equals itself and 1 is not true."""
    return json.dumps(a, sort_keys=True) == json.dumps(b, sort_keys=True)

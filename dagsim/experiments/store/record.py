"""run.json: what a folder's rows came from."""

import json
import platform
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, TypeAlias

import dagsim
from dagsim.core.errors import InputError, about, flag
from dagsim.core.text.decoding import read_text
from dagsim.core.text.writing import write_text
from dagsim.experiments.store.setting import Limit
from dagsim.experiments.workers.fingerprint import Fingerprint

FORMAT_VERSION = 5
# A copy that stays out of version control, like the rows: a pulled run.json cannot vouch for them.
LOCAL_COPY = ".rows.json"
Record: TypeAlias = dict[str, Any]
SECTIONS = ("learners", "graphs", "scenarios")
# One of the sections, and a label in it.
Part: TypeAlias = tuple[str, str]
_MAX_BYTES = 10**8
_LIBRARIES = ("numpy", "scipy", "numba", "scikit-learn", "causal-learn", "flopsearch", "gadjid")


class NewerFormat(InputError):
    """Not even --fresh may touch such a folder."""


def new_record(fingerprints: Mapping[Part, Fingerprint], **origin: Any) -> Record:
    """`origin` is the config, and what else all the rows depend on."""
    sections = {
        section: {label: x.stored() for (at, label), x in fingerprints.items() if at == section}
        for section in SECTIONS
    }
    versions = {"dagsim": dagsim.__version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    head = {"format_version": FORMAT_VERSION, "complete": False}
    return head | origin | sections | {"versions": versions}


def write_record(folder: Path, record: Record) -> None:
    for name in (LOCAL_COPY, "run.json"):
        write_text(folder / name, json.dumps(record, indent=2, ensure_ascii=False) + "\n")


def is_record(path: Path) -> bool:
    """A config may be written in JSON too."""
    if path.suffix != ".json":
        return False
    with about(path):
        return '"trial_revision"' in read_text(path, _MAX_BYTES)


def read_record(folder: Path, name: str = "run.json") -> Record | None:
    path = folder / name
    if not path.exists():
        return None
    try:
        record: Record = json.loads(read_text(path, _MAX_BYTES))
        if record["format_version"] > FORMAT_VERSION:
            raise NewerFormat(
                f"{folder}: holds results in format {record['format_version']}, from a newer "
                f"dagsim; this one reads up to format {FORMAT_VERSION}. Upgrade dagsim, or use "
                "another folder"
            )
        if record["format_version"] < 3:  # every trial was ideal then
            record["scenarios"] = {"ideal": {"name": "ideal", "options": {}}}
        kinds = {"complete": bool, "trial_revision": int, **dict.fromkeys(SECTIONS, dict)}
        if not all(isinstance(record[key], kind) for key, kind in kinds.items()):
            raise TypeError
        int(record["config"]["seed"])
    except InputError:
        raise
    except (ValueError, KeyError, TypeError):
        raise damaged(path) from None
    return record


def steps_of(record: Record | None, scenario: str) -> list[str]:
    """The names of the scenarios that this label combines."""
    stored = record["scenarios"].get(scenario, {}) if record else {}
    return str(stored.get("name", scenario)).split("+")


def limits_in(record: Record | None) -> list[Limit]:
    return [Limit(**own) for own in record.get("m_limits", ())] if record else []


def unused_in(record: Record) -> dict[str, list[str]]:
    """For each family that drew weights of its own: which of b_min and b_max it ignored."""
    return {label: x["unused"] for label, x in record["graphs"].items() if "unused" in x}


def damaged(path: Path) -> InputError:
    return InputError(f"{path}: is damaged; restore it, or run with {flag('--fresh')}")

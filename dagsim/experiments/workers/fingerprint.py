"""All that stored rows depend on, and so the one test of whether they are stale.

A fingerprint is some values, such as options and versions, and a digest of each file of the user's
that has run. What reaches a worker from the caller's memory is digested as one of the values
(`freezing`); all other code comes from a file, which is noted as it runs (`watch`). Rows are stale
if a value differs, or if a noted file differs or is gone.
"""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dagsim.core.text.paths import portable_path
from dagsim.experiments.workers.watch import digest_of


@dataclass(frozen=True)
class Fingerprint:
    values: Mapping[str, Any]
    root: str = ""  # where a plug-in is; files are stored relative to it, so a project can move
    files: Mapping[str, str] = field(default_factory=dict)  # by path: those that its import runs
    # Format 1 had one digest for a plug-in and the files beside it. This maps it to those files.
    format1: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def stored(self) -> dict[str, Any]:
        files = {"files": self.stored_files(self.files)} if self.root else {}
        return dict(json.loads(json.dumps({**self.values, **files})))

    def stored_files(self, files: Mapping[str, str]) -> dict[str, str]:
        return {portable_path(path, self.root): files[path] for path in sorted(files)}

    def changed_value(self, stored: Mapping[str, Any]) -> str | None:
        """The first key whose value differs. As JSON, NaN equals itself and 1 is not true."""
        for key, value in self.stored().items():
            now, before = (json.dumps(x, sort_keys=True) for x in (value, stored.get(key)))
            if key != "files" and now != before:
                return key
        return None

    def changed_file(self, stored: Mapping[str, Any]) -> str | None:
        if not self.root:
            return None
        if "files" not in stored:
            return "the file or one that it imports"
        for name, digest in self.kept_files(stored).items():
            if not (path := self._path(name)).is_file() or digest_of(path.read_bytes()) != digest:
                return name
        known, now = _by_content(stored["files"]), self.stored_files(self.files)
        return next((name for name in now if (Path(name).name, now[name]) not in known), None)

    def kept_files(self, stored: Mapping[str, Any]) -> dict[str, str]:
        """The stored files, less those that have only moved."""
        here = _by_content(self.files)
        return {
            name: digest
            for name, digest in stored.get("files", {}).items()
            if self._path(name).exists() or (Path(name).name, digest) not in here
        }

    def _path(self, name: str) -> Path:
        return Path(os.path.abspath(Path(self.root, name)))


def _by_content(files: Mapping[str, str]) -> set[tuple[str, str]]:
    return {(Path(name).name, digest) for name, digest in files.items()}

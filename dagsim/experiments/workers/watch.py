"""Serves a plug-in's source from the text that it carries, and logs which user's files run.

This file also runs as `sitecustomize` in each Python that the plug-in starts, so that its helper
processes see the same text and are watched alike. It therefore imports the standard library only.
"""

import hashlib
import json
import marshal
import os
import shutil
import sys
import sysconfig
from contextlib import suppress
from importlib.machinery import PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from typing import Any

_SETTINGS, _LOG = "carried", "imported"
_HOME = os.path.dirname(os.path.abspath(__file__))
_STANDARD = os.path.join(sysconfig.get_path("stdlib"), "")


def digest_of(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()


def is_installed(path: str) -> bool:
    return path.startswith(_STANDARD) or any(
        part in ("site-packages", "dist-packages") for part in path.split(os.sep)
    )


class Watch:
    """`sources` maps modules to (path, text). Installed files count only if under `own`."""

    def __init__(
        self, folder: str, sources: "dict[str, tuple[str, bytes]]", own: str, ours: str
    ) -> None:
        self._sources, self._texts = sources, dict(sources.values())
        self._own, self._ignored = own, (ours, os.path.join(folder, ""))
        self._log, self._read = os.path.join(folder, _LOG), 0
        self._seen: set[str] = set()
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
        sys.addaudithook(self._hear)
        usual = SourceFileLoader.get_code

        def get_code(loader: SourceFileLoader, name: str) -> Any:
            if not self._is_users(path := os.path.abspath(loader.path)):
                return usual(loader, name)
            # Never from __pycache__, which misses an edit of the same size in the same second.
            return loader.source_to_code(self._note(path), loader.path)

        setattr(SourceFileLoader, "get_code", get_code)  # noqa: B010

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        """A carried module, unless the plug-in's own search path leads to a file of the user's."""
        if name not in self._sources:
            return None
        file, found = self._sources[name][0], PathFinder.find_spec(name, path)
        if found and found.origin and self._is_users(found.origin) and os.path.exists(file):
            return found
        return spec_from_file_location(name, file, loader=SourceFileLoader(name, file))

    def news(self) -> "list[tuple[str, str]]":
        """The (path, digest) of each file that has run since the last call, in any process."""
        with suppress(FileNotFoundError), open(self._log, "rb") as log:
            log.seek(self._read)
            *lines, _ = log.read().split(b"\n")
            self._read += sum(map(len, lines)) + len(lines)
            return [tuple(json.loads(line)) for line in lines]
        return []

    def _is_users(self, path: str) -> bool:
        is_own = bool(self._own) and path.startswith(self._own)
        return not path.startswith(self._ignored) and (is_own or not is_installed(path))

    def _hear(self, event: str, arguments: Any) -> None:
        """Scripts and compiled modules run without `get_code`."""
        if event == "exec":
            path = getattr(arguments[0], "co_filename", "<")
        elif event == "import" and arguments[1]:
            path = arguments[1]
        else:
            return
        if not path.startswith("<") and (path := os.path.abspath(path)) not in self._seen:
            with suppress(OSError):
                if self._is_users(path):
                    self._note(path)

    def _note(self, path: str) -> bytes:
        if (text := self._texts.get(path)) is None:
            with open(path, "rb") as file:
                text = file.read()
        self._seen.add(path)
        with open(self._log, "a") as log:
            log.write(json.dumps([path, digest_of(text)]) + "\n")
        return text


def start_watch(folder: str, sources: "dict[str, tuple[str, bytes]]", own: str) -> Watch:
    """In this process, and in every Python that it starts. `folder` is empty and private."""
    settings = (sources, own, os.path.join(os.path.dirname(_HOME), ""))
    with open(os.path.join(folder, _SETTINGS), "wb") as file:
        marshal.dump(settings, file, 2)
    shutil.copyfile(__file__, os.path.join(folder, "sitecustomize.py"))
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [folder, os.getenv("PYTHONPATH")]))
    return Watch(folder, *settings)


if __name__ == "sitecustomize":
    sys.path[:] = [entry for entry in sys.path if entry != _HOME]
    # The system's own, which this file has displaced.
    if (_spec := PathFinder.find_spec("sitecustomize")) and _spec.loader:
        _spec.loader.exec_module(module_from_spec(_spec))
    with open(os.path.join(_HOME, _SETTINGS), "rb") as _file:
        Watch(_HOME, *marshal.load(_file))

"""The user's files on which a plug-in's rows depend, as a record holds them."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dagsim.workers.plugins import Plugin
from dagsim.workers.watch import digest_of


def stored_files(plugin: Plugin, files: Mapping[str, str]) -> dict[str, str]:
    """By relative path, so that a project can move with its results."""
    return {
        Path(os.path.relpath(path, plugin.root)).as_posix(): digest
        for path, digest in sorted(files.items())
    }


def kept_files(plugin: Plugin, identity: Mapping[str, Any]) -> dict[str, str]:
    """What rows with this stored identity, found unchanged, go on depending on."""
    if "files" in identity:
        moved = set(plugin.files.values())
        return {name: digest for name, digest in identity["files"].items() if digest not in moved}
    # Format 1 did not note which files ran, so each neighbour may have.
    neighbours = (source for source in plugin.sources.values() if os.path.exists(source[0]))
    return stored_files(plugin, {path: digest_of(text) for path, text in neighbours})


def changed_file(plugin: Plugin, identity: Mapping[str, Any]) -> str | None:
    """A file that is not as it was for rows with this stored identity, if there is one."""
    if "files" not in identity:
        is_same = identity.get("source") == plugin.neighbours_digest
        return None if is_same else "the file or one that it imports"
    for name, digest in kept_files(plugin, identity).items():
        path = Path(os.path.abspath(Path(plugin.root, name)))
        if not path.is_file() or digest_of(path.read_bytes()) != digest:
            return name
    known = set(identity["files"].values())
    now = stored_files(plugin, plugin.files)
    return next((name for name, digest in now.items() if digest not in known), None)


def plugin_identity(plugin: Plugin) -> dict[str, Any]:
    code = {"code": plugin.code} if plugin.code else {}
    return {**code, "files": stored_files(plugin, plugin.files)}

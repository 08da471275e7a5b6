"""Paths as they are stored."""

import os
from pathlib import Path


def portable_path(path: str | Path, start: str | Path) -> str:
    """Relative to `start` and with slashes; absolute if Windows has it on another drive."""
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:
        return Path(os.path.abspath(path)).as_posix()

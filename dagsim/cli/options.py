"""Checks that several commands make on their flags."""

import os
from collections.abc import Collection
from pathlib import Path

from dagsim.errors import InputError

MAX_JOBS = 1024


def check_jobs(jobs: int) -> None:
    if not jobs or jobs > MAX_JOBS:
        raise InputError(f"--jobs: must be from 1 to {MAX_JOBS}, or -1 for every core")


def worker_count(jobs: int) -> int:
    """As in joblib, −1 is every core and −2 all but one."""
    from joblib import cpu_count

    check_jobs(jobs)
    return jobs if jobs > 0 else max(1, int(cpu_count()) + 1 + jobs)


def check_output(flag: str, path: Path, extensions: Collection[str], *inputs: Path | None) -> None:
    """Refuse before the work, not after it."""
    if path.suffix.lower() not in extensions:
        raise InputError(f"{flag} {path}: the extension must be one of {', '.join(extensions)}")
    if any(other and other.exists() and path.exists() and path.samefile(other) for other in inputs):
        raise InputError(f"{flag} {path}: that would overwrite an input; choose another name")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"{flag} {path}: cannot write a file there")

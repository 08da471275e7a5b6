"""Rows that dagsim's makers have stored, for a user's sweep on the same data to stand beside.

They come in two files: the rows in the form of trials.csv, without times and with a checksum of
each trial's data; and the record of the sweep that gave them.
"""

import json
from pathlib import Path
from typing import NamedTuple

from dagsim.core.errors import InputError, about, unknown
from dagsim.core.text.bundled import bundled_folder
from dagsim.core.text.unpacking import read_unpacked
from dagsim.experiments.store.record import Record

CHECKSUM = "checksum"
_MAX_BYTES = 10**8


class JoinedFiles(NamedTuple):
    rows: Path
    record: Path

    def read_rows(self) -> str:
        with about(self.rows):
            return read_unpacked(self.rows, _MAX_BYTES).decode()

    def read_record(self) -> Record:
        try:
            return dict(json.loads(self.record.read_bytes()))
        except ValueError:
            raise InputError(f"{self.record}: is damaged; run the config again") from None


def shipped_files(name: str) -> JoinedFiles:
    folder = bundled_folder("configs") / "stored"
    return JoinedFiles(folder / f"{name}.csv.xz", folder / f"{name}.json")


def check_joinable(name: object) -> None:
    names = sorted(path.stem for path in shipped_files("").record.parent.glob("*.json"))
    if name not in names:
        raise InputError("join: " + unknown("stored sweep", name, names))


def files_in(folder: Path) -> JoinedFiles:
    """A user's folder keeps its own copy, so that a later release changes nothing in it."""
    return JoinedFiles(folder / "joined.csv", folder / "joined.json")

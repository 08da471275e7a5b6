"""An experiment's folder. Rows are appended as they finish, and none is ever mixed or lost."""

import csv
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from dagsim.errors import InputError, RunError
from dagsim.store.record import (
    LOCAL_COPY,
    NewerFormat,
    differences,
    new_record,
    read_record,
    write_record,
)
from dagsim.store.rows import COLUMNS, LEARNER, RETRIED, STATUS, is_whole
from dagsim.store.summary import Summary
from dagsim.sweep.experiment import Experiment
from dagsim.text.cells import csv_text, unprotect
from dagsim.text.writing import replacing, write_text


def read_rows(path: Path) -> Iterator[list[str]]:
    """The whole rows of a trials.csv. Only its last line may be torn."""
    torn = None
    with path.open("rb") as file:
        for number, line in enumerate(file, start=1):
            if not line.strip():
                continue
            if torn:
                raise InputError(
                    f"{path}: line {torn} is damaged; delete that line, or use --fresh"
                )
            try:
                cells = next(csv.reader([line.decode("utf-8-sig" if number == 1 else "utf-8")]))
            except (UnicodeDecodeError, csv.Error):
                cells = []
            if number == 1:
                if tuple(cells) != COLUMNS and line.endswith(b"\n"):
                    raise InputError(
                        f"{path}: does not have dagsim's columns; move it, or use --fresh"
                    )
            elif line.endswith(b"\n") and is_whole(cells):
                yield cells
            else:
                torn = number


class Store:
    """Creating one reads and checks the folder, and changes nothing in it."""

    def __init__(self, folder: Path, experiment: Experiment, fresh: bool) -> None:
        self.folder, self._fresh = folder, fresh
        self._timings = experiment.config.timings
        self._path = folder / "trials.csv"
        self._record = new_record(experiment)
        self._lock = threading.Lock()
        self._descriptor: int | None = None
        self.summary = Summary(experiment.settings, experiment.labels, experiment.config.trials)
        try:
            old = read_record(folder)
        except InputError as error:
            if isinstance(error, NewerFormat) or not fresh:
                raise
            old = None
        if fresh or not self._path.exists():
            return
        labels, families, kept = set(), set(), False
        for cells in read_rows(self._path):
            if cells[STATUS] not in RETRIED:
                self.summary.add(cells)
                labels.add(unprotect(cells[LEARNER]))
                families.add(unprotect(cells[0]))
                kept = True
        if not kept:
            return
        local = old and (read_record(folder, LOCAL_COPY) or old)
        stale = ["run.json is missing"]
        if old and local:
            stale = differences(local, self._record, labels, families)
            # A pulled run.json may know nothing of a learner that was only tried here.
            stale = stale or differences(old, self._record, labels & set(old["learners"]), ())
        if stale:
            raise InputError(
                f"{folder}: holds rows from another set-up: {'; '.join(stale)}. Nothing was "
                "changed. Keep both with another name or --out, or discard them with --fresh"
            )
        assert local
        for key in ("learners", "graphs"):  # rows outside today's grid stay, and so must these
            self._record[key] = local[key] | self._record[key]

    @contextmanager
    def appending(self) -> Iterator[None]:
        """Drop the rows to be tried again and any torn line, and take new rows until the end."""
        with self._explained():
            # Stale rows go before the record that would vouch for them is written.
            kept = read_rows(self._path) if self._path.exists() and not self._fresh else ()
            with replacing(self._path) as file:
                file.write(csv_text([COLUMNS]).encode())
                for cells in kept:
                    if not (cells[STATUS] in RETRIED and self.summary.covers(cells)):
                        file.write(csv_text([cells]).encode())
            write_record(self.folder, self._record)
            if self._fresh:
                for name in ("summary.csv", "timings.csv"):
                    (self.folder / name).unlink(missing_ok=True)
            self._descriptor = descriptor = os.open(self._path, os.O_WRONLY | os.O_APPEND)
        try:
            yield
        finally:
            with self._lock:
                self._descriptor = None
                os.close(descriptor)

    def append(self, cells: list[str]) -> None:
        """Safe from any thread."""
        line = csv_text([cells]).encode()
        with self._lock:
            if self._descriptor is None:
                return
            try:
                while line:
                    line = line[os.write(self._descriptor, line) :]
            except OSError as error:
                self._descriptor = None  # a later row must not follow a torn one
                raise self._failure(error) from None
            self.summary.add(cells)

    def finish(self) -> None:
        with self._explained():
            with self._path.open("ab") as file:
                os.fsync(file.fileno())
            write_text(self.folder / "summary.csv", self.summary.text())
            if self._timings:
                write_text(self.folder / "timings.csv", self.summary.timings_text())
            else:
                (self.folder / "timings.csv").unlink(missing_ok=True)
            write_record(self.folder, self._record | {"complete": True})

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise self._failure(error) from None

    def _failure(self, error: OSError) -> RunError:
        return RunError(
            f"{self.folder}: cannot write: {error.strerror}. Finished trials are kept: free some "
            "disk space and run the same command again"
        )


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system lifts this lock when its holder ends, however that happens."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"{folder}: is in use by another dagsim run; wait for it, or use another --out"
        ) from None
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror}") from None
    try:
        for draft in folder.glob(".*.draft"):  # left by a killed run
            draft.unlink(missing_ok=True)
        yield
    finally:
        lock.release()

"""A sweep's folder. Rows are appended as they finish, and none is ever mixed or lost."""

import os
import re
import shutil
import tempfile
import threading
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from filelock import FileLock, Timeout

from dagsim.core.errors import InputError, RunError, flag, same_again
from dagsim.core.text.writing import replacing, write_text
from dagsim.experiments.store import estimates
from dagsim.experiments.store.keeping import covers, keep, stored_trials
from dagsim.experiments.store.migrations import migrated, with_corrections
from dagsim.experiments.store.record import (
    LOCAL_COPY,
    SECTIONS,
    NewerFormat,
    Part,
    Record,
    read_record,
    unused_in,
    write_record,
)
from dagsim.experiments.store.rows import Key, Row, is_point_of, row_line
from dagsim.experiments.store.staleness import Reasons, reasons_for, ways_out
from dagsim.experiments.store.summary import Summary
from dagsim.experiments.store.trials import HEADER, read_rows
from dagsim.experiments.workers.fingerprint import Fingerprint

_APPEND = os.O_WRONLY | os.O_APPEND | getattr(os, "O_BINARY", 0)  # or Windows alters line ends
# The names under which `dagsim plot` draws. Any other picture in a folder is the user's.
_FIGURE = re.compile(
    r"(accuracy(_class|_skeleton|_time)?|order|false_positives|shd|f1|tpr_fdr|sample_complexity|time"
    r"|growth|errors_time|scenarios|roc|precision_recall|plot_\w+)"
    r"(_\d+)?\.(png|pdf|svg)"
)


def drawn_figures(folder: Path) -> list[Path]:
    return [path for path in folder.iterdir() if _FIGURE.fullmatch(path.name)]


class Store:
    """Creating one reads the folder into `summary` and checks it, and changes nothing in it."""

    def __init__(
        self,
        folder: Path,
        record: Record,
        summary: Summary,
        fingerprints: Mapping[Part, Fingerprint],
        fresh: bool,
        redo: Collection[str] = (),
    ) -> None:
        """`fresh` discards all the stored rows, and `redo` those of some labels."""
        self.folder, self.summary, self.record, self._fresh = folder, summary, record, fresh
        self._fingerprints = fingerprints
        self._path = folder / "trials.csv"
        self._lock = threading.Lock()
        self._descriptors: list[int] = []  # of the estimates and the rows, while they are open
        self._redo, self._dropped = redo, set[str]()
        self._too_slow: Counter[str] = Counter()
        # The file to go on from: so many bytes as they stand, then the rows that have to move.
        self._standing = 0
        self._moved: IO[bytes] | None = None
        try:
            old = read_record(folder)
        except InputError as error:
            if isinstance(error, NewerFormat) or not fresh:
                raise
            old = None
        if not fresh and self._path.exists():
            local = read_record(folder, LOCAL_COPY) or old
            local = local and with_corrections(local, folder, summary.settings)
            with self._explained():
                parts = self._read(local)
            if parts:
                self._check_origin(old, local, parts)
        self._old = old
        summary.plan_round()

    def _read(self, origin: Record | None) -> set[Part]:
        """Tally the rows that stay, and return the parts that the finished ones came from."""
        parts, timeout = set[Part](), self.record["config"]["timeout"]
        if origin:
            self.summary.note_unused(unused_in(origin))
        for row, text, end in read_rows(self._path, self.summary, origin):
            if self._is_redone("learners", row.key.learner):
                self._dropped.add(row.key.learner)
                continue
            if self.summary.holds(row.key) or (row.is_fault and self.summary.covers(row.key)):
                continue
            if text and not self._moved and end == (self._standing or len(HEADER)) + len(text):
                self._standing = end
            else:
                self._moved = self._moved or tempfile.SpooledTemporaryFile(10**7)  # noqa: SIM115
                self._moved.write(text or self._line(row))
            if not row.is_fault:
                self.summary.add(row)
                if timeout and (row.seconds or 0) > timeout and self.summary.covers(row.key):
                    self._too_slow[row.key.learner] += 1
                setting, _, label = row.key
                parts.update(zip(SECTIONS, (label, setting.family, setting.scenario), strict=True))
        return parts

    def _line(self, row: Row) -> bytes:
        return row_line(row, self.summary.cells_of(row.key.setting))

    def _check_origin(self, old: Record | None, local: Record | None, parts: set[Part]) -> None:
        if not (old and local):
            raise self._refusal({"record": "run.json is missing"})
        used = {part: now for part, now in self._fingerprints.items() if part in parts}
        old, local = migrated(old, used), migrated(local, used)
        # A pulled run.json may know nothing of a learner that was only tried here.
        known = {p: now for p, now in used.items() if p[0] == "learners" and p[1] in old[p[0]]}
        stale = reasons_for(local, self.record, used) or reasons_for(old, self.record, known)
        for label, count in self._too_slow.items():
            limit = f"today's timeout of {self.record['config']['timeout']:g} s"
            stale.setdefault(("learners", label), f"{label}: {count:,} row(s) took over {limit}")
        if stale:
            raise self._refusal(stale)
        for (section, label), now in used.items():
            self._add_files((section, label), now.kept_files(before := local[section][label]))
            for key in {"weights", "unused"} & before.keys():  # the stored rows rest on them
                self.record[section][label].setdefault(key, before[key])
        for section in SECTIONS:  # rows outside today's grid stay, and so must these
            self.record[section] = local[section] | self.record[section]

    def _refusal(self, stale: Reasons) -> InputError:
        return InputError(
            f"{self.folder}: holds rows from another set-up: {'; '.join(stale.values())}. "
            f"Nothing was changed. {ways_out(stale, self.record)}"
        )

    def keep_larger_result(self) -> str | None:
        """Copy a stored summary that this run will not give again, and say where it went."""
        with self._explained():
            if self._fresh or not (stored := stored_trials(self.folder)):
                return None
            if not covers(self.summary, stored):
                kind = "holds more than this run gives"
            elif self._is_of_another_set_up():
                kind = "comes from another set-up"
            else:
                return None
            files = [self.folder / name for name in ("summary.csv", "timings.csv", "run.json")]
            trials = max(stored.values())
            files = [*filter(Path.is_file, files), *drawn_figures(self.folder)]
            place = keep(self.folder, files, trials)
        return (
            f"the stored summary of {trials:,} trials {kind}, so it is kept in {place}. This run's "
            f"{self.summary.trials:,} trials go to {self.folder}"
        )

    def _is_of_another_set_up(self) -> bool:
        """Rows on disk have been checked already. A clone has none, but has their record."""
        if not self._old:
            return False
        if self.summary.search and self._old["config"].get("m") != self.record["config"]["m"]:
            return True
        shared = {
            (section, label): now
            for (section, label), now in self._fingerprints.items()
            if label in self._old[section] and not self._is_redone(section, label)
        }
        return bool(reasons_for(migrated(self._old, shared), self.record, shared))

    def _is_redone(self, section: str, label: str) -> bool:
        return section == "learners" and any(is_point_of(label, entry) for entry in self._redo)

    @contextmanager
    def appending(self) -> Iterator[None]:
        """Drop the rows to be tried again and any torn line, and take new rows until the end."""
        with self._explained():
            if self._fresh:
                summaries = [self.folder / x for x in ("summary.csv", "timings.csv", "report.html")]
                for path in summaries + drawn_figures(self.folder):
                    path.unlink(missing_ok=True)
            self.summary.note_unused(unused_in(self.record))
            # Stale rows go before the record that would vouch for them is written.
            self._keep_rows()
            paths = self.folder / estimates.FILE_NAME, self._path
            estimates.prepare_file(paths[0], bool(self._standing or self._moved), self._dropped)
            write_record(self.folder, self.record)
            self._descriptors = opened = [os.open(path, _APPEND) for path in paths]
        try:
            yield
        finally:
            with self._lock:
                self._descriptors = []
                for descriptor in opened:
                    os.close(descriptor)

    def _keep_rows(self) -> None:
        if self._standing and not self._moved:
            if self._path.stat().st_size > self._standing:
                os.truncate(self._path, self._standing)
            return
        with replacing(self._path) as file:
            if self._standing:
                with self._path.open("rb") as old:
                    for start in range(0, self._standing, 2**20):
                        file.write(old.read(min(2**20, self._standing - start)))
            else:
                file.write(HEADER)
            if self._moved:
                with self._moved:
                    self._moved.seek(0)
                    shutil.copyfileobj(self._moved, file)

    def depend(self, part: Part, path: str, digest: str) -> None:
        """Record a file that a plug-in has run, before its row. Safe from any thread."""
        with self._lock, self._explained():
            stored = self._fingerprints[part].stored_files({path: digest})
            if self._descriptors and self._add_files(part, stored):
                write_record(self.folder, self.record)

    def note_unused(self, family: str, keys: Sequence[str]) -> None:
        """Record that a family's weights are its own, before its row. Safe from any thread."""
        with self._lock, self._explained():
            if self._descriptors and "unused" not in self.record["graphs"][family]:
                self.record["graphs"][family]["unused"] = list(keys)
                self.summary.note_unused(unused_in(self.record))
                write_record(self.folder, self.record)

    def _add_files(self, part: Part, files: Mapping[str, str]) -> bool:
        section, label = part
        stored = self.record[section][label]
        known = stored.get("files", {})
        for name, digest in files.items():
            if known.get(name, digest) != digest:
                raise RunError(
                    f"{label}: {name} was edited during the sweep, or differs between machines. "
                    "The rows so far are kept; restore the file to go on from them"
                )
        if is_new := bool(files.keys() - known.keys()):
            stored["files"] = dict(sorted({**known, **files}.items()))
        return is_new

    def append(self, row: Row) -> None:
        """Safe from any thread."""
        estimate = estimates.estimate_line(row.key, row.estimate) if row.key.learner else b""
        line = self._line(row)
        with self._lock:
            if self._write(estimate, line):
                self.summary.add(row)

    def append_drawn(self, key: Key, record: bytes) -> None:
        """Keep what a user's function drew. Safe from any thread."""
        with self._lock:
            self._write(estimates.estimate_line(key, record))

    def _write(self, *lines: bytes) -> bool:
        try:
            for descriptor, line in zip(self._descriptors, lines, strict=False):
                while line:
                    line = line[os.write(descriptor, line) :]
        except OSError as error:
            self._descriptors = []  # a later line must not follow a torn one
            raise self._failure(error) from None
        return bool(self._descriptors)

    def finish(self) -> None:
        with self._explained():
            for path in (self.folder / estimates.FILE_NAME, self._path):
                with path.open("ab") as file:
                    os.fsync(file.fileno())
            write_text(self.folder / "summary.csv", self.summary.text())
            if self.record["config"]["timings"]:
                write_text(self.folder / "timings.csv", self.summary.timings_text())
            else:
                (self.folder / "timings.csv").unlink(missing_ok=True)
            ending = {"complete": True, "summary_rows": len(self.summary.cells)}
            write_record(self.folder, self.record | ending)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise self._failure(error) from None

    def _failure(self, error: OSError) -> RunError:
        return RunError(
            f"{self.folder}: cannot write: {error.strerror}. Finished trials are kept: free some "
            f"disk space and {same_again()}"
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
            f"{folder}: is in use by another dagsim run; wait for it, or change {flag('--out')}"
        ) from None
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror}") from None
    try:
        for draft in folder.glob(".*.draft"):  # left by a killed run
            draft.unlink(missing_ok=True)
        yield
    finally:
        lock.release()

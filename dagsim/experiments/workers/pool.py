"""Worker processes on loan. Each serves one owner, so that no owner's state reaches another."""

import threading
from collections.abc import Hashable
from concurrent.futures import ThreadPoolExecutor

from dagsim.core.errors import RunError, flag
from dagsim.experiments.workers.process import Worker

OWNERS_AT_ONCE = 4  # idle processes hold memory, so only so many owners keep theirs


class Pool:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: dict[Hashable, list[Worker]] = {}  # the owner that waited longest comes first
        self._busy: set[Worker] = set()
        self._closed = False

    def borrow(self, owner: Hashable) -> Worker:
        with self._lock:
            self._check_open()
            try:
                worker = self._idle[owner].pop() if self._idle.get(owner) else Worker()
            except OSError as error:
                raise RunError(f"cannot start a worker: {error}; lower {flag('--jobs')}") from None
            self._busy.add(worker)
            return worker

    def give_back(self, owner: Hashable, worker: Worker) -> None:
        with self._lock:
            self._check_open()
            self._busy.discard(worker)
            self._idle[owner] = [*self._idle.pop(owner, []), worker]
            crowded = len(self._idle) > OWNERS_AT_ONCE
            retired = self._idle.pop(next(iter(self._idle))) if crowded else []
        _retire(retired)

    def hand_over(self, owner: Hashable) -> Worker | None:
        """An idle worker that is to outlive this pool. Another takes it through `give_back`."""
        with self._lock:
            return self._idle[owner].pop() if self._idle.get(owner) else None

    def discard(self, worker: Worker) -> None:
        worker.close()
        with self._lock:
            self._check_open()
            self._busy.discard(worker)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            busy, idle = list(self._busy), [w for group in self._idle.values() for w in group]
            self._idle.clear()
        for worker in busy:
            worker.close()
        _retire(idle)

    def _check_open(self) -> None:
        if self._closed:
            raise RunError("the sweep was stopped")


def _retire(workers: list[Worker]) -> None:
    if workers:
        with ThreadPoolExecutor(len(workers)) as threads:
            threads.map(Worker.dismiss, workers)
    for worker in workers:
        worker.close()

"""Turning units into rows on workers, so that a fault costs only the row in which it happens."""

import threading
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from dagsim.errors import RunError
from dagsim.store.measures import misses
from dagsim.store.rows import Key, Row
from dagsim.sweep.trial import Recipe, run_units
from dagsim.workers.process import Died, Worker

Sink: TypeAlias = Callable[[Row], None]


class Supervisor:
    """Lends each calling thread a worker, and replaces those that hang or die."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._workers: set[Worker] = set()
        self._closed = False

    def run(self, recipe: Recipe, units: Sequence[Key], sink: Sink) -> None:
        """Hand each unit's row to `sink` as it finishes."""
        done, retried = 0, -1
        measures: dict[str, Any] = {}

        def emit(fields: dict[str, Any]) -> None:
            nonlocal done
            entry = recipe.entries.get(units[done].learner)
            scores = fields.get("measures", misses(entry.returns_class) if entry else {})
            sink(Row(units[done], **fields | {"measures": measures | scores}))
            done += 1

        limit = recipe.timeout
        timed_out = {"status": "timeout", "seconds": limit, "note": f"stopped after {limit} s"}
        while done < len(units):
            worker, timeout = self._borrow(), None
            worker.start(run_units, recipe, units[done:])
            try:
                while message := worker.receive(timeout):
                    kind, value = message
                    timeout = limit if kind == "clock" and value else None
                    if kind == "model":
                        measures = value
                    elif kind == "row":
                        emit(timed_out if limit and value.get("seconds", 0) > limit else value)
            except (TimeoutError, Died) as fault:
                self._discard(worker)
                if done == len(units):
                    return
                # A kill from outside, as when memory runs short, may not be the row's fault.
                if isinstance(fault, Died) and fault.from_outside and retried != done:
                    retried = done
                elif isinstance(fault, Died):
                    emit({"status": "error", "note": str(fault)})
                else:
                    emit(timed_out)
            else:
                with self._lock:
                    self._idle.append(worker)

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for worker in list(self._workers):
            worker.close()

    def _borrow(self) -> Worker:
        with self._lock:
            self._check_open()
            if self._idle:
                return self._idle.pop()
            try:
                self._workers.add(worker := Worker())
            except OSError as error:
                raise RunError(f"cannot start a worker: {error}; try fewer --jobs") from None
            return worker

    def _discard(self, worker: Worker) -> None:
        worker.close()
        with self._lock:
            self._check_open()
            self._workers.discard(worker)

    def _check_open(self) -> None:
        if self._closed:
            raise RunError("the sweep was stopped")

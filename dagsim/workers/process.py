"""A child process that runs generators for its parent and can be killed at any moment.

joblib's own process pool cannot stop one task, nor tell which task took a process down. So joblib
hands out the work, on threads or on Dask, and each of its tasks drives one of these.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any

_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "RAYON")
_POSIX = os.name == "posix"
_POLL_SECONDS = 0.25


class Died(Exception):
    """The process ended by itself, or something else killed it."""

    def __init__(self, code: int) -> None:
        how = f"exit code {code}"
        if code < 0:
            how = f"signal {-code}, {signal.strsignal(-code)}"
        super().__init__(f"its process died ({how})")
        self.from_outside = code in (-9, -15)


class Worker:
    def __init__(self) -> None:
        environment = os.environ | {f"{name}_NUM_THREADS": "1" for name in _THREAD_LIMITS}
        environment |= {
            "VECLIB_MAXIMUM_THREADS": "1",
            "PYTHONHASHSEED": "0",
            "PYTHONPATH": os.pathsep.join(entry or os.getcwd() for entry in sys.path),
        }
        # In a session of its own: Ctrl-C passes it by, and one signal reaches all its children.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", "from dagsim.workers.process import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,
        )
        self._guard = None
        if _POSIX:
            # This shell's input closes when we end, even by kill -9, and it then ends the worker.
            self._guard = subprocess.Popen(
                ["/bin/sh", "-c", f"read _; kill -9 -{self._process.pid} 2>/dev/null"],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                start_new_session=True,
            )
        self._closing = threading.Lock()
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=[self._process.stdout], daemon=True).start()

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._messages.put(pickle.load(pipe))
        self._messages.put(("died", None))

    def start(self, generator: Callable[..., Iterator[Any]], *arguments: Any) -> None:
        assert self._process.stdin
        with suppress(OSError, ValueError):  # `receive` reports a dead process
            pickle.dump((generator, arguments), self._process.stdin)
            self._process.stdin.flush()

    def receive(self, timeout: float | None = None) -> Any:
        """The generator's next item, or None at its end. Raises Died or TimeoutError."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while True:
            try:
                wait = max(0, min(_POLL_SECONDS, deadline - time.monotonic()))
                kind, value = self._messages.get(timeout=wait)
                break
            except queue.Empty:
                if self._process.poll() is not None:
                    self.close()  # children that it left may hold the pipe open
                    deadline = min(deadline, time.monotonic() + 1)
                if time.monotonic() >= deadline:
                    if self._process.returncode is None:
                        raise TimeoutError from None
                    raise Died(self._process.returncode) from None
        if kind == "died":
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            self.close()
            raise Died(self._process.returncode)
        if kind == "raised":
            raise value
        return value

    def close(self) -> None:
        with self._closing:
            if self._guard and self._guard.returncode is None:
                with suppress(OSError):
                    os.killpg(self._process.pid, signal.SIGKILL)
            for process in filter(None, (self._process, self._guard)):
                process.kill()
                process.wait()
                with suppress(OSError):
                    assert process.stdin
                    process.stdin.close()


def serve() -> None:
    """The child's loop. A learner that prints or reads must not touch the parent's pipes."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr

    def send(kind: str, value: Any) -> None:
        replies.write(pickle.dumps((kind, value)))
        replies.flush()

    with suppress(EOFError, BrokenPipeError):
        while True:
            generator, arguments = pickle.load(requests)
            try:
                for item in generator(*arguments):
                    send("item", item)
                send("item", None)
            except Exception as error:
                send("raised", error)
    os._exit(0)

"""A child process that runs generators for its parent and can be killed at any moment.

joblib's own process pool cannot stop one task, nor tell which task took a process down. So joblib
hands out the work, on threads or on Dask, and each of its tasks drives one of these.
"""

import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any

import psutil

from dagsim.core.errors import InputError
from dagsim.experiments.workers.child import GRACE_SECONDS

_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR", "RAYON")
# The search path travels as arguments: in PYTHONPATH it would reach any Python that a user starts.
_START = (
    "import sys; _, folder, *sys.path[:] = sys.argv; del sys.argv[1:]; "
    "from dagsim.experiments.workers.child import main; main(folder)"
)
_POLL_SECONDS = 0.25
_IMPORT_SECONDS = 120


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
        environment |= {"VECLIB_MAXIMUM_THREADS": "1", "PYTHONHASHSEED": "0"}
        self._scratch = tempfile.mkdtemp(prefix="dagsim-")
        path = [str(entry or os.getcwd()) for entry in sys.path]
        # In a session of its own: Ctrl-C passes it by, and one signal reaches all its children.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, self._scratch, *path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same on Windows
        )
        self._closed = False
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

    def dismiss(self) -> None:
        """Let an idle process end by itself, so that its exit handlers run. `close` follows."""
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(2 * GRACE_SECONDS)

    def close(self) -> None:
        """End the process and all that it started, at once."""
        with self._closing:
            if self._closed:
                return
            # Only Linux lets a keeper adopt orphans. Elsewhere, list them while they have a parent.
            strays = [] if sys.platform == "linux" else _descendants(self._process)
            self._process.terminate()  # its keeper takes that as the word
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(5)
            if hasattr(os, "killpg"):  # for a keeper that was itself killed
                with suppress(OSError):
                    os.killpg(self._process.pid, signal.SIGKILL)
            for stray in strays:
                with suppress(psutil.Error):
                    stray.kill()
            self._process.wait()
            self.dismiss()
            shutil.rmtree(self._scratch, ignore_errors=True)
            self._closed = True


def _descendants(process: subprocess.Popen[bytes]) -> list[psutil.Process]:
    with suppress(psutil.Error):
        if process.poll() is None:  # otherwise its number may be another's by now
            return list(psutil.Process(process.pid).children(recursive=True))
    return []


def checked_in_a_worker(
    name: str, timeout: float | None, check: Callable[..., Iterator[Any]], *arguments: Any
) -> Any:
    """The first item of a generator that imports the user's code, which may crash or hang."""
    worker, patience = Worker(), max(_IMPORT_SECONDS, timeout or 0)
    try:
        worker.start(check, *arguments)
        return worker.receive(patience)
    except Died as death:
        raise InputError(f"{name}: on import, {death}") from None
    except TimeoutError:
        raise InputError(f"{name}: importing it took over {patience:g} s") from None
    finally:
        worker.close()

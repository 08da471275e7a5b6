"""The inside of a worker: a keeper process, and under it the process that does the work.

The keeper runs none of the user's code. It ends every descendant when the work ends, when it is
told to, or when its parent is gone, even by kill -9.
"""

import ctypes
import gc
import os
import pickle
import select
import shutil
import signal
import sys
import time
from contextlib import suppress
from typing import NoReturn

GRACE_SECONDS = 1.5  # for a process whose input has closed to run its exit handlers
_POLL_MILLISECONDS = 20
_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
scratch = ""  # this worker's own folder, which is removed with it


def main(folder: str) -> None:
    global scratch
    scratch = folder
    if hasattr(os, "fork"):
        # Orphans now fall to the keeper, even those that have left the process group.
        _prctl(_PR_SET_CHILD_SUBREAPER, 1)
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
        if worker := os.fork():
            _keep(worker)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGTERM])
        _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    _serve()


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value), 0, 0, 0)


def _keep(worker: int) -> NoReturn:
    hang_up = select.poll()
    hang_up.register(0, select.POLLHUP)
    code, deadline = None, float("inf")
    while code is None and time.monotonic() < deadline and not signal.sigpending():
        if hang_up.poll(_POLL_MILLISECONDS):
            hang_up.unregister(0)
            deadline = time.monotonic() + GRACE_SECONDS
        pid, status = os.waitpid(-1, os.WNOHANG)
        if pid == worker:
            code = os.waitstatus_to_exitcode(status)
    if code is None:
        os.kill(worker, signal.SIGKILL)
        os.waitpid(worker, 0)
    _end_descendants()
    shutil.rmtree(scratch, ignore_errors=True)
    if code is None:  # nobody waits for a verdict
        os.killpg(0, signal.SIGKILL)
    elif code < 0:  # end as the worker did
        with suppress(OSError):
            signal.signal(-code, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_SETMASK, [])
        os.kill(os.getpid(), -code)
    os._exit(code or 0)


def _end_descendants() -> None:
    # Resource trackers ignore the first signal, and use the pause to free their shared memory.
    deadline = time.monotonic() + 0.3
    with suppress(ChildProcessError):  # none is left
        while True:
            if os.waitpid(-1, os.WNOHANG)[0]:
                continue
            import psutil

            for process in psutil.Process().children(recursive=True):
                with suppress(psutil.Error):
                    process.send_signal(9 if time.monotonic() > deadline else 15)
            time.sleep(0.01)


def _serve() -> None:
    """Run generators until the input closes. Code that prints or reads must not touch the pipes."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr

    def send(kind: str, value: object) -> None:
        message = memoryview(pickle.dumps((kind, value)))
        while message:
            message = message[replies.write(message) :]

    with suppress(EOFError, BrokenPipeError):
        while True:
            gc.disable()  # the first request imports the libraries, and that makes no garbage
            generator, arguments = pickle.load(requests)
            gc.enable()
            try:
                for item in generator(*arguments):
                    send("item", item)
                send("item", None)
            except Exception as error:
                send("raised", error)

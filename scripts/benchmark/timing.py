"""Timing a call or a process."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from statistics import median
from typing import Any, NamedTuple

import psutil

DAGSIM = [sys.executable, "-m", "dagsim"]


def timed(call: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median time, and the result."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - started)
    return median(times), result


class Usage(NamedTuple):
    wall: float
    megabytes: float  # the most that any one process held
    children_busy: float  # processor seconds, up to the last look
    output: str


def watch(command: list[str], **variables: str) -> Usage:
    threads = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "RAYON")}
    with tempfile.TemporaryFile("w+") as output:
        started, peak = time.perf_counter(), 0
        busy: dict[int, float] = {}
        process = psutil.Popen(
            command, stdout=output, stderr=subprocess.DEVNULL, env=os.environ | threads | variables
        )
        while True:
            try:
                children = process.children(recursive=True)
                peak = max(peak, *(member.memory_info().rss for member in [process, *children]))
                busy |= {child.pid: sum(child.cpu_times()[:2]) for child in children}
                code = process.wait(0.25)
                break
            except (psutil.TimeoutExpired, psutil.NoSuchProcess):
                continue
        wall = time.perf_counter() - started
        if code:
            raise subprocess.CalledProcessError(code, command)
        output.seek(0)
        return Usage(wall, peak / 1e6, sum(busy.values()), output.read())

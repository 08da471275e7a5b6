"""Real dagsim processes, for the tests that kill them."""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil


def start(*arguments, **options):
    command = [sys.executable, "-m", "dagsim", *map(str, arguments)]
    return psutil.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **options
    )


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def row_count(path):
    return Path(path).read_bytes().count(b"\n") - 1 if Path(path).exists() else -1


def is_gone(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


SLOW_PLUGIN = """
import time
import numpy as np
from helper import PAUSE

def learn(data, rng):
    time.sleep(PAUSE)
    return np.triu(rng.random((data.shape[1],) * 2) < 0.3, k=1)
"""


def write_slow_sweep(trials):
    """In the current folder; the plug-in imports a neighbour."""
    Path("slow.py").write_text(SLOW_PLUGIN)
    Path("helper.py").write_text("PAUSE = 0.02\n")
    Path("c.yaml").write_text(
        f"trials: {trials}\nn: 5\nd: 2\nm: [50, 90]\nlearners: ['slow.py:learn']"
    )

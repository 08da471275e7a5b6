import json
import socket
import subprocess
import sys
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import psutil
import pytest

from tests.sweep.processes import row_count, start, wait_until, write_slow_sweep

TRIALS = Path("results/c/trials.csv")


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler and two workers on loopback, in a folder of their own."""
    home, processes = tmp_path_factory.mktemp("cluster"), []

    def dask(*arguments):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        command += ["--dashboard-address", "127.0.0.1:0"]
        processes.append(psutil.Popen(command, cwd=home, stderr=subprocess.DEVNULL))

    try:
        dask("scheduler", "--port", "0", "--scheduler-file", "s.json")
        file = home / "s.json"
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("\n}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            dask("worker", address, "--nthreads", "1", "--no-nanny")
        yield address, processes
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
            process.wait()


@pytest.mark.slow
def test_equals_a_local_run_when_a_worker_is_killed(cli, cluster):
    address, (_, first, second) = cluster
    write_slow_sweep(trials=40)
    flags = ("c.yaml", "--set", "learners=[alg1, 'slow.py:learn']")
    cli("run", *flags, "--out", "local", "--jobs", 1)
    process = start("run", *flags, "--scheduler", address)
    wait_until(TRIALS.exists)
    for file in ("slow.py", "helper.py"):  # workers cannot be reading these
        Path(file).unlink()
    wait_until(lambda: row_count(TRIALS) > 20 and first.children() and second.children())
    first.kill()
    assert row_count(TRIALS) < 160
    error = process.communicate(timeout=120)[1]
    assert process.returncode == 0, error
    assert Path("results/c/summary.csv").read_bytes() == Path("local/c/summary.csv").read_bytes()
    wait_until(lambda: not second.children(), 10)


@pytest.mark.slow
def test_one_worker_does_the_work_and_a_lost_scheduler_ends_the_run(cli, cluster):
    address, (scheduler, first, second) = cluster
    first.kill()
    write_slow_sweep(trials=500)
    process = start("run", "c.yaml", "--scheduler", address)
    wait_until(lambda: row_count(TRIALS) > 5)
    assert second.children() and not process.children()
    scheduler.kill()
    error = process.communicate(timeout=90)[1]
    assert process.returncode == 1 and "same command" in error and "Traceback" not in error


@pytest.mark.slow
def test_an_unreachable_scheduler(cli):
    with socket.socket() as closed:  # bound but not listening, so nothing else can be there
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert address in cli("run", "main", "--scheduler", address, code=2).stderr
    assert not Path("results").exists()


def test_a_worker_with_another_library_version_is_refused(cli, cluster):
    address, processes = cluster
    first = processes[1]
    # `python -m dask` has its working directory first on its path.
    fake = Path(first.cwd(), "causal_learn-0.0.1.dist-info")
    fake.mkdir()
    (fake / "METADATA").write_text("Name: causal-learn\nVersion: 0.0.1\n")
    Path("c.yaml").write_text("{trials: 2, n: 4, d: 2, m: 50, learners: [ges]}")
    process = start("run", "c.yaml", "--scheduler", address)
    error = process.communicate(timeout=60)[1]
    assert process.returncode in (1, 2) and row_count(TRIALS) <= 0  # 1 if it joined late
    assert "the worker tcp://127.0.0.1" in error and "causal-learn 0.0.1" in error
    assert f"causal-learn {version('causal-learn')}" in error and "Traceback" not in error


@pytest.mark.slow
def test_a_search_equals_a_local_one(cli, cluster):
    Path("c.yaml").write_text("trials: 30\nn: 4\nd: 2\nm: search\nlearners: [alg1, limit]\n")
    cli("run", "c.yaml", "--out", "local")
    cli("run", "c.yaml", "--scheduler", cluster[0])
    assert Path("results/c/summary.csv").read_bytes() == Path("local/c/summary.csv").read_bytes()

import resource
import signal
import time
from contextlib import chdir
from pathlib import Path

import pytest

import dagsim
from tests.sweep.processes import is_gone, row_count, start, wait_until, write_slow_sweep

TRIALS, SUMMARY = Path("results/c/trials.csv"), Path("results/c/summary.csv")


@pytest.fixture(scope="module")
def unbroken_summary(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("unbroken")):
        write_slow_sweep(trials=50)
        dagsim.run("c.yaml", jobs=1)
        return SUMMARY.read_bytes()


@pytest.fixture
def unbroken(cli, unbroken_summary):
    write_slow_sweep(trials=50)
    return unbroken_summary


def whole_lines():
    return set(TRIALS.read_bytes().split(b"\n")[:-1]) if TRIALS.exists() else set()


@pytest.mark.slow
def test_killed_at_many_moments(cli, unbroken):
    moments = [(pause, -1) for pause in (0.3, 0.8, 1.2)]  # while it starts
    moments += [(0.006 * i, rows) for i, rows in enumerate(range(0, 80, 20))]
    for pause, rows in moments:
        kept = whole_lines()
        process = start("run", "c.yaml", "--jobs", 2)
        wait_until(lambda rows=rows: row_count(TRIALS) >= rows)
        time.sleep(pause)
        family = process.children(recursive=True)
        process.kill()
        process.communicate(timeout=30)
        wait_until(lambda family=family: all(is_gone(child.pid) for child in family), 10)
        assert kept <= whole_lines()
    assert "partial" in cli("plot", "results").stderr
    cli("run", "c.yaml")
    assert SUMMARY.read_bytes() == unbroken and row_count(TRIALS) == 100


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.slow
def test_ctrl_c_and_a_second_run(cli, unbroken, jobs):
    process = start(
        *("run", "c.yaml", "--jobs", jobs),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_until(lambda: row_count(TRIALS) > 5)
    process.suspend()
    assert "in use by another" in cli("run", "c.yaml", "--fresh", code=2).stderr
    family = process.children(recursive=True)
    process.resume()
    process.send_signal(signal.SIGINT)
    error = process.communicate(timeout=30)[1]
    assert process.returncode == 130 and "same command" in error and "Traceback" not in error
    assert all(is_gone(child.pid) for child in family)
    cli("run", "c.yaml")
    assert SUMMARY.read_bytes() == unbroken


@pytest.mark.slow
def test_a_full_disk(cli, unbroken):
    for room in (100, 5000, 12_000):
        process = start(
            *("run", "c.yaml"),
            preexec_fn=lambda room=room: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        )
        error = process.communicate(timeout=60)[1]
        assert process.returncode == 1 and "cannot write" in error and "Traceback" not in error
    assert row_count(TRIALS) > 20
    cli("run", "c.yaml")
    assert SUMMARY.read_bytes() == unbroken

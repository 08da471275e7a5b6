"""The documented recipe on a real Slurm: one node on loopback. `make test-slurm` runs this."""

import getpass
import os
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.sweep.processes import row_count, wait_until, write_slow_sweep

pytestmark = pytest.mark.slurm
CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={home}/munge
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SelectType=select/cons_tres
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=all Nodes=ALL Default=YES State=UP
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.split()


@pytest.fixture
def slurm(monkeypatch):
    """With a key, a configuration and ports of its own, apart from any Slurm of the system's."""
    monkeypatch.setenv("PATH", os.environ["PATH"] + ":/usr/sbin")
    with tempfile.TemporaryDirectory() as home:
        os.chmod(home, 0o755)
        host, ports = socket.gethostname().partition(".")[0], (free_port(), free_port())
        text = CONFIGURATION.format(host=host, ports=ports, user=getpass.getuser(), home=home)
        Path(home, "slurm.conf").write_text(text)
        monkeypatch.setenv("SLURM_CONF", f"{home}/slurm.conf")
        subprocess.run(["mungekey", "--keyfile", f"{home}/key"], check=True)
        files = [f"--{kind}-file={home}/{kind}" for kind in ("key", "pid", "seed")]
        daemons = [subprocess.Popen(["munged", "-F", "-f", f"--socket={home}/munge", *files])]
        try:
            wait_until(Path(home, "munge").exists, 10)
            daemons += [subprocess.Popen([name, "-D"]) for name in ("slurmctld", "slurmd")]
            wait_until(lambda: ask("sinfo", "-h", "-o", "%t") == ["idle"], 60)
            yield
        finally:
            ask("scancel", "--me")
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait(30)


def test_the_recipe_equals_a_local_run_when_a_job_is_cancelled(cli, slurm):
    write_slow_sweep(trials=400)
    flags = ("c.yaml", "--set", "learners=[alg1, 'slow.py:learn']")
    cli("run", *flags, "--out", "local")
    recipe = Path(__file__).parents[2] / "examples" / "slurm.py"
    sizes = ("--slurm-jobs", "2", "--cores", "1", "--memory", "1GB", "--interface", "lo")
    trials = "results/c/trials.csv"
    with subprocess.Popen([sys.executable, recipe, *flags, *sizes]) as process:
        try:
            wait_until(lambda: row_count(trials) > 400 or process.poll() is not None)
            first, _ = ask("squeue", "-h", "-t", "running", "-o", "%i")
            subprocess.run(["scancel", first], check=True)
            assert row_count(trials) < 1600
            assert process.wait(300) == 0
        finally:
            process.kill()
    assert Path("results/c/summary.csv").read_bytes() == Path("local/c/summary.csv").read_bytes()

import os
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from dagsim.cli import main
from dagsim.experiments.sweep.run import runner
from dagsim.experiments.workers.pool import Pool

# The tests run side by side, and on small matrices more threads only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Starting workers is most of a small sweep, so a test gets one unless it asks for more.
os.environ.setdefault("LOKY_MAX_CPU_COUNT", "1")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
if sys.platform == "win32":  # these use POSIX signals, limits or programs
    collect_ignore = [
        f"sweep/test_{x}.py" for x in ("interruptions", "isolation", "plugins", "slurm")
    ]


@pytest.fixture(scope="session", autouse=True)
def one_worker_for_the_built_in_learners():
    """It passes from sweep to sweep, since its start takes longer than a small sweep does.

    Users' code still gets new processes, and so does every sweep of a test's own subprocess.
    """
    spare = []

    class HandingOn(Pool):
        def __init__(self):
            super().__init__()
            if spare:
                self.give_back("", spare.pop())

        def close(self):
            if worker := self.hand_over(""):
                spare.append(worker)
            super().close()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runner, "Pool", HandingOn)
        yield
    for worker in spare:
        worker.close()


@pytest.fixture
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the public data are not here")
    return folder


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command in an empty folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, code=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return invoke

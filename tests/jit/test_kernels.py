"""A kernel runs whatever the state of its cache, and whatever numba's internals are called."""

import os
import subprocess
import sys

import pytest

from dagsim.core.jit.kernels import uses_patches

PROGRAM = """
import numba, numpy
{change}
from dagsim.core.regression import prefix
placed = prefix.new_prefix(numpy.array([[1.0, 0], [3, 2]]))
prefix.call_place(placed, 0)
assert placed.mse[1] == 4
ran = prefix.call_place.dispatcher
print("patched" if "_nrt" in ran.targetoptions else "plain", sum(ran.stats.cache_hits.values()))
"""


def run(cache, change=""):
    """How the kernel was compiled, and its hits in the cache."""
    command = [sys.executable, "-c", PROGRAM.format(change=change)]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    way, hits = subprocess.check_output(command, env=environment, text=True).split()
    return way, int(hits)


@pytest.mark.slow
def test_a_whole_cache_is_a_hit_and_a_damaged_one_a_miss(tmp_path):
    way = "patched" if uses_patches() else "plain"
    assert run(tmp_path) == (way, 0)
    for pattern, damage in (
        ("*.nbc", lambda text: b""),
        ("*.nbc", lambda text: text[:2000] + bytes(200) + text[2200:]),
        ("*.nbi", lambda text: text[:40]),
    ):
        (file,) = tmp_path.rglob(pattern)
        file.write_bytes(damage(file.read_bytes()))
        assert run(tmp_path) == (way, 0)
    assert run(tmp_path) == (way, 1)


@pytest.mark.slow
def test_kernels_run_with_nowhere_to_write(tmp_path):
    (tmp_path / "file").touch()  # nothing can be made under a file, even by root
    assert [run(tmp_path / "file")[1] for _ in range(2)] == [0, 0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        "numba.__version__ = '0.99.0'",
        "del numba.core.codegen.JITCodeLibrary",  # fails on import
        "from dagsim.core.jit import linking; linking._Library._finalize_final_module = None",
    ],
)
def test_an_untested_numba_or_a_failing_patch_falls_back(tmp_path, change):
    assert run(tmp_path, change) == ("plain", 0)

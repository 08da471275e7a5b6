"""Each release has a small program here, and what it printed under that release.

Neither is ever edited: if one fails, a user's program has broken too.
"""

import subprocess
import sys
from pathlib import Path

import pytest

OUTPUTS = sorted(Path(__file__).parent.glob("*.txt"))


@pytest.mark.parametrize("output", OUTPUTS, ids=lambda p: p.stem)
@pytest.mark.slow
def test_a_program_for_an_earlier_release_prints_the_same(output, tmp_path):
    program = [sys.executable, output.with_suffix(".py")]
    assert subprocess.check_output(program, cwd=tmp_path, text=True) == output.read_text()

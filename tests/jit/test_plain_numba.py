"""The patches to numba change no graph. This compiles everything twice: `make test-numba`."""

import os
import subprocess
import sys

import pytest

from dagsim.core.jit.kernels import uses_patches

PROGRAM = """
import warnings
import dagsim
warnings.simplefilter("ignore")
told = {"d": 3, "b_min": 0.5}
for seed in range(30):
    model = dagsim.random_model(15, 3, seed=seed, variance_ratio=1 + seed % 3 * 4)
    data = model.sample(40 + 20 * seed, seed)
    for name, options in (
        ("auto", {}), ("auto", told), ("order_search", {}), ("alg1", told), ("gao22", told),
        ("alg2", told | {"solver": "exact"}),
    ):
        print(name, dagsim.learn(data, name, **options).edges)
    print(dagsim.learn(data / data.std(axis=0)).edges)
print(dagsim.learn(data, probabilities=True).probabilities.round(2).tolist())
from dagsim.auto.search.steps import take_steps
print("_nrt" in take_steps.dispatcher.targetoptions)
"""


@pytest.mark.plain_numba
@pytest.mark.skipif(not uses_patches(), reason="this version of numba is not patched")
def test_the_public_interface_gives_the_same_graphs():
    command = [sys.executable, "-c", PROGRAM]
    patched, plain = (
        subprocess.check_output(command, env=os.environ | {"DAGSIM_PLAIN_NUMBA": flag}).splitlines()
        for flag in ("", "1")
    )
    assert (patched.pop(), plain.pop()) == (b"True", b"False")
    assert patched == plain

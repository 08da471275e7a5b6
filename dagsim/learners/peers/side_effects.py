"""Keeps other packages' habits from reaching the caller."""

import io
import logging
import random
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr

import numpy as np


@contextmanager
def seeded_globally(rng: np.random.Generator | None) -> Iterator[None]:
    """For a package that draws from, or seeds, the global generators."""
    python, numpy = random.getstate(), np.random.get_state()
    random.seed(int(rng.integers(2**32)) if rng else 0)
    try:
        yield
    finally:
        random.setstate(python)
        np.random.set_state(numpy)


@contextmanager
def quietly() -> Iterator[None]:
    """Without progress bars and logs. gCastle also sets up the root logger when imported."""
    root, null = logging.getLogger(), logging.NullHandler()
    root.addHandler(null)
    try:
        with redirect_stderr(io.StringIO()):
            yield
    finally:
        root.removeHandler(null)

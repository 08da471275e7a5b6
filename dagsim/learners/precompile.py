"""Compiles the search's smaller kernels on a second core, while the caller builds the large one."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from dagsim.auto.posterior.chain import new_chain, sweep_chain
from dagsim.auto.posterior.order_chain import Landscape, climb, new_ladder
from dagsim.auto.search.driver import Search
from dagsim.core.regression.factor import Samples
from dagsim.core.regression.least_squares import fit_graph


@contextmanager
def precompiling() -> Iterator[None]:
    """The kernels arrive through the cache, and any that is late is compiled when needed."""
    quiet = subprocess.DEVNULL
    with subprocess.Popen([sys.executable, "-Pm", __name__], stdout=quiet, stderr=quiet) as helper:
        try:
            yield
        finally:
            helper.terminate()


if __name__ == "__main__":
    rng, edges = np.random.default_rng(0), np.array([[0, 1]])
    search = Search(Samples(rng.normal(size=(20, 2))), None, None)
    fit_graph(search.vectors, edges)
    search.order_by_least_fill()
    chain = new_chain(search, edges, np.arange(2), rng)
    sweep_chain(search.problem, chain, np.zeros((2, 2)))
    bits = np.zeros((2, 2), np.int64)
    flat = Landscape(np.zeros((1, 2, 2)), np.zeros(1), bits, bits > 0)
    climb(flat, new_ladder(np.ones(1), np.arange(2), rng), 1)

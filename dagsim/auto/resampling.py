"""Learning again from resamples of the rows: the bootstrap."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from dagsim.core.array_types import Ints
from dagsim.core.tables.table import Table

_SMALL_GROUP = 20  # rows; and so many such groups are drawn whole
Result = TypeVar("Result")


def on_resamples(
    learn: Callable[[Ints, Generator], Result],
    table: Table,
    rngs: Sequence[Generator],
    jobs: int = 1,
) -> Iterator[Result]:
    """`learn` gets each resample's rows. The results are the same for any number of `jobs`."""
    from joblib import Parallel, delayed, parallel_config  # slow to import

    with parallel_config("loky", inner_max_num_threads=1):
        run = Parallel(min(jobs, len(rngs)), return_as="generator")
        yield from run(delayed(learn)(_resampled_rows(table, rng), rng.spawn(1)[0]) for rng in rngs)


def _resampled_rows(table: Table, rng: Generator) -> Ints:
    """Many small groups, such as subjects, are drawn whole: a row beside its copy shows nothing."""
    finest = max(table.groups.codes, key=lambda codes: int(codes.max()))
    m, count = len(finest), int(finest.max()) + 1
    if m > _SMALL_GROUP * count or count < _SMALL_GROUP:
        return rng.integers(m, size=m)
    draws = np.bincount(rng.integers(count, size=count), minlength=count)
    return np.repeat(np.arange(m), draws[finest])

"""Learning again from resamples of the rows: the bootstrap."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from numpy.random import Generator

from dagsim.core.array_types import Ints
from dagsim.core.tables.subsets import resampled_rows
from dagsim.core.tables.table import Table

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
        draws = ((resampled_rows(table.groups, rng), rng.spawn(1)[0]) for rng in rngs)
        yield from run(delayed(learn)(*draw) for draw in draws)

"""Rows from several batches or sites, each of which shifts every node."""

import numpy as np

from dagsim.models.scenarios.scenario import Choice, Equations, Number, Scenario, even_groups


def _batches(
    equations: Equations, rng: np.random.Generator, count: int, size: float, labelled: bool
) -> None:
    m, n = equations.noise.shape
    shifts = size * equations.sigmas * rng.standard_normal((count, n))
    batch = even_groups(m, count, rng)
    equations.noise += shifts[batch]
    if labelled:
        equations.label(batch, [[] for _ in range(count)])
    elif size and count > 1:
        equations.hidden_causes.append(list(range(n)))


BATCHES = Scenario(
    "batches",
    "groups of rows in which every node is shifted",
    _batches,
    {"count": Number(4, 1, 10_000), "size": Number(1.0, 0, 1e6), "labelled": Choice(True, False)},
    keeps=("b_min",),
)

"""Nodes with very many parents, of which no single one explains enough to pay for its edge.

Parents are otherwise added only while each pays. Here a hub takes them regardless, the best first,
until the residual has fallen far enough for the true ones to stand out.
"""

import numpy as np

from dagsim.auto.search.driver import Search
from dagsim.core.array_types import Flags, Floats, Ints

_FEWEST_PARENTS, _ROWS_A_PARENT = 20, 60
_OUTSTANDING = 3.0  # times the usual residual variance


def overfill_hubs(search: Search, are_alike: bool) -> bool:
    """Give each hub that may have stalled as many regressors as it can hold; False without any.

    Where the noise variances `are_alike`, a stalled hub shows by its large residual.
    """
    state, problem, mse = search.state, search.problem, search.mse
    is_hub = search.n_regressors >= max(_FEWEST_PARENTS, search.dof / _ROWS_A_PARENT)
    if are_alike:
        is_hub &= mse > _OUTSTANDING * np.median(mse)
    hubs, places = np.flatnonzero(is_hub), np.argsort(state.order)
    for hub in hubs.tolist():
        search.progress("looking for a hub's parents")
        is_free = (places < places[hub]) & problem.allowed[hub]
        held = state.regressors[hub, : search.n_regressors[hub]]
        taken = _forward(search.vectors, hub, held, is_free, state.regressors.shape[1])
        state.regressors[hub, : len(taken)], search.n_regressors[hub] = taken, len(taken)
    return bool(len(hubs))


def _forward(vectors: Floats, target: int, held: Ints, is_free: Flags, most: int) -> list[int]:
    """Forward selection from `held`, to `most` regressors."""
    gram_rows = np.zeros((most, len(vectors)))  # each column along each basis vector
    left, overlaps = np.square(vectors).sum(axis=1), vectors @ vectors[target]
    least, taken = 1e-9 * left, []
    for step in range(most):
        gains = np.where(is_free & (left > least), overlaps**2 / left.clip(1e-300), 0)
        if step >= len(held) and gains.max() <= 0:
            break
        best = int(held[step] if step < len(held) else gains.argmax())
        row = vectors @ vectors[best] - gram_rows[:step, best] @ gram_rows[:step]
        gram_rows[step] = row = row / np.sqrt(max(left[best], least[best]))
        left, overlaps = left - row**2, overlaps - row * row[target]
        taken.append(best)
    return taken

"""Total effects, mixed over draws of the DAG and of its weights (Viinikka et al. 2020)."""

from collections import Counter
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from dagsim.array_types import Flags, Floats
from dagsim.graphs.effect import Effect
from dagsim.posterior.draws import Draws
from dagsim.scores.statistic import Statistic

_MOST_SETS, _RARE_SET = 3, 0.1


class Effects:
    """`slopes` say what one of the user's units is on each column's adjusted scale."""

    def __init__(self, statistic: Statistic, draws: Draws, slopes: Floats, seed: int) -> None:
        self._vectors, self._rows_behind = statistic.samples.factor.vectors, statistic.rows_behind
        self._draws, self._slopes, self._seed = draws, slopes, seed
        self._from: dict[int, Floats] = {}

    def between(self, cause: int, outcome: int) -> Effect:
        effects = self._effects_of(cause)[:, outcome] * self._slopes[cause] / self._slopes[outcome]
        backwards = float(np.mean(self._effects_of(outcome)[:, cause] != 0))
        return Effect(cause, outcome, effects, backwards, self._parent_sets(cause, effects != 0))

    @cached_property
    def _weights(self) -> Floats:
        """One for each edge of each DAG, from its regression's posterior under a flat prior."""
        edges, rng = self._draws.edges, np.random.default_rng(self._seed)
        starts = np.flatnonzero(np.diff(edges[:, :2], axis=0, prepend=-1).any(axis=1))
        places: dict[bytes, list[int]] = {}
        for start, end in zip(starts.tolist(), [*starts[1:].tolist(), len(edges)], strict=False):
            places.setdefault(edges[start:end, 1:].tobytes(), []).append(start)
        weights = np.empty(len(edges))
        for family, own in places.items():
            children, parents = np.frombuffer(family, edges.dtype).reshape(-1, 2).T
            size, columns = len(parents), [*parents, children[0]]
            factor = np.asarray(np.linalg.qr(self._vectors[columns].T, mode="r"))
            noise = rng.standard_normal((size, len(own)))
            freedom = max(self._rows_behind(columns) - size, 1)
            noise *= factor[-1, -1] / np.sqrt(rng.chisquare(freedom, len(own)))
            drawn = solve_triangular(factor[:size, :size], factor[:size, -1:] + noise)
            weights[np.add.outer(np.arange(size), own)] = drawn
        return weights

    def _effects_of(self, cause: int) -> Floats:
        """[draw, node]: the sum over paths of their weights' product, one length at a time."""
        if cause not in self._from:
            n, size, edges = self._draws
            children, parents = (edges[:, 0].astype(int) * n + edges[:, k] for k in (1, 2))
            total, front = np.zeros(size * n), np.tile(np.arange(n) == cause, size).astype(float)
            while (front := np.bincount(children, self._weights * front[parents], size * n)).any():
                total += front
            self._from[cause] = total.reshape(size, n)
        return self._from[cause]

    def _parent_sets(self, cause: int, has_path: Flags) -> list[tuple[list[int], float]]:
        """To adjust for a cause's parents is always enough."""
        n, size, edges = self._draws
        has, own = np.zeros((size, n), bool), edges[edges[:, 1] == cause]
        has[own[:, 0], own[:, 2]] = True
        counts = Counter(row.tobytes() for row in has[has_path]).most_common(_MOST_SETS)
        return [
            (np.flatnonzero(np.frombuffer(row, bool)).tolist(), count / int(has_path.sum()))
            for rank, (row, count) in enumerate(counts)
            if rank == 0 or count > _RARE_SET * has_path.sum()
        ]

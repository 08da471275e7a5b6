"""Many DAGs on the same nodes, as one list of edges."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Flags, Floats, Ints


class Draws(NamedTuple):
    n: int
    size: int  # the number of DAGs
    edges: Ints  # rows of draw, child and parent; those of one draw and child are together

    @classmethod
    def of(cls, has: Flags) -> "Draws":
        """From [draw, child, parent]."""
        return cls(has.shape[1], len(has), np.argwhere(has).astype(np.int32))

    @classmethod
    def joined(cls, parts: Sequence["Draws"]) -> "Draws":
        sizes, edges = [part.size for part in parts], np.vstack([part.edges for part in parts])
        edges[:, 0] += np.repeat(np.cumsum(sizes) - sizes, [len(part.edges) for part in parts])
        return cls(parts[0].n, sum(sizes), edges)

    def some(self, size: int) -> "Draws":
        """So many of them, evenly spread."""
        numbers = np.full(self.size, -1)
        numbers[np.arange(size) * self.size // max(size, 1)] = np.arange(size)
        edges = self.edges[numbers[self.edges[:, 0]] >= 0]
        edges[:, 0] = numbers[edges[:, 0]]
        return Draws(self.n, size, edges)

    def renumbered(self, numbers: Ints) -> "Draws":
        edges = self.edges.copy()
        edges[:, 1:] = numbers[edges[:, 1:]]
        return self._replace(edges=edges)

    def shares(self) -> Floats:
        """[child, parent]: the share of the DAGs that have each edge."""
        cells = self.edges[:, 1].astype(int) * self.n + self.edges[:, 2]
        return np.bincount(cells, minlength=self.n**2).reshape(self.n, self.n) / self.size

"""What the search over orders asks of a score. Costs are −2 log probabilities."""

from typing import Protocol, TypeAlias

from dagsim.core.array_types import Floats

Parents: TypeAlias = frozenset[int]


class LocalScore(Protocol):
    """A graph costs the sum of what each node costs with its parents."""

    n: int

    def cost(self, node: int, parents: Parents) -> float: ...

    def gains(self, node: int, parents: Parents) -> Floats:
        """For each column, about what the cost would fall by if it were one more parent."""

    def worths(self, node: int, parents: Parents) -> dict[int, float]:
        """For each parent, about what the cost would rise by without it."""

    def sizes(self, node: int, parents: Parents) -> dict[int, int]:
        """For each parent, how many of its terms it acts through."""

    def residuals(self, node: int, parents: Parents) -> Floats:
        """[response, row]: what the parents leave of a number, or of a category's dummies."""

"""What the search over orders asks of a score. Costs are −2 log probabilities."""

from typing import Protocol, TypeAlias

from dagsim.auto.scores.noise_shape import Noise
from dagsim.core.array_types import Floats

Parents: TypeAlias = frozenset[int]


class LocalScore(Protocol):
    """A graph costs the sum of what each node costs with its parents."""

    n: int
    adds_up: bool  # each parent adds its own part, whatever the others are

    def cost(self, node: int, parents: Parents) -> float: ...

    def gains(self, node: int, parents: Parents) -> Floats:
        """For each column, about what the cost would fall by if it were one more parent."""

    def worths(self, node: int, parents: Parents) -> dict[int, float]:
        """For each parent, about what the cost would rise by without it."""

    def sizes(self, node: int, parents: Parents) -> dict[int, int]:
        """For each parent, how many of its terms it acts through."""

    def noise(self, node: int, parents: Parents) -> Noise | None:
        """None unless the node has a density, and that is free to take any shape."""

    def residuals(self, node: int, parents: Parents) -> Floats:
        """[response, row]: what the parents leave of a number, or of a category's dummies."""

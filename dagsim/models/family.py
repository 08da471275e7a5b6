"""What a family of graphs is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from hashlib import sha256
from math import isfinite
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dagsim.core.errors import InputError, unknown
from dagsim.core.graphs.graph import Graph
from dagsim.models.model import Model

MAX_NODES = 5000


class Shape(NamedTuple):
    n: int
    d: int | None  # None where the family has no bound on the number of parents
    b_min: float
    b_max: float


@dataclass(frozen=True)
class Family:
    """`draw(shape, rng, **options)` gives edges as booleans, or their weights, or a whole Model.

    `n`, `d` and `weakest` are set where the family fixes them, and learners are told those.
    """

    draw: Callable[..., NDArray | Model]
    summary: str
    d: int | None = None
    n: int | None = None
    weakest: Callable[[Shape], float] | None = None
    fewest_nodes: int = 1
    uses_d: bool = True  # otherwise learners are told each draw's largest in-degree
    is_series: bool = False  # it draws weights as [lag, parent, child], and has the option `lags`
    is_users: bool = False  # nothing is known of its graphs until they are drawn
    unasked: tuple[str, ...] = ()  # those of b_min and b_max that a user's function does not get
    options: Mapping[str, Any] = field(default_factory=dict)
    check: Callable[..., None] | None = None  # of (n, **options)
    # Where the family is one given graph: its nodes' names, a digest of its edges, and the model
    # that its own weights make, if it has any.
    nodes: tuple[str, ...] = ()
    digest: str | None = None
    own_model: Model | None = None
    # Where the family is a fixed table: its centred rows, and its true graph on their columns.
    table: NDArray[np.float64] | None = None
    truth: Graph | None = None
    condition: NDArray[np.int64] | None = None  # of each row, if the table has conditions
    targets: list[list[int]] | None = None  # of each condition
    kinds: tuple[str, ...] | None = None  # of each column, if some hold words
    seed_key: str = ""  # what a sweep's draws depend on, so that a label changes none

    def with_options(self, options: Mapping[str, Any]) -> "Family":
        for name in options:
            if name not in self.options:
                raise InputError(unknown("option", name, self.options))
        return replace(self, options={**self.options, **options})


def check_shape(family: Family, n: int | None, d: int | None, b_min: float, b_max: float) -> Shape:
    """Fill in what the family fixes, and refuse what it cannot draw."""
    if family.n is not None and n not in (None, family.n):
        raise InputError(f"n: the family's graph has {family.n} nodes, not {n}; leave n out")
    n, d = family.n if n is None else n, family.d if d is None else d
    d = d if family.uses_d else None
    if n is None or (d is None and family.uses_d):
        raise InputError(f"{'n' if n is None else 'd'}: this family needs a value")
    if not isinstance(n, int | np.integer) or not family.fewest_nodes <= n <= MAX_NODES:
        raise InputError(
            f"n: must be a whole number from {family.fewest_nodes} to the limit of {MAX_NODES}, "
            f"not {n}"
        )
    if d is not None and not (isinstance(d, int | np.integer) and 1 <= d <= MAX_NODES):
        raise InputError(f"d: must be a whole number from 1 to {MAX_NODES}, not {d}")
    for key, value in (("b_min", b_min), ("b_max", b_max)):
        if not (isfinite(value) and 0 < value < 1e50):
            raise InputError(f"{key}: must be above 0 and below 1e50, not {value}")
    if b_min > b_max:
        raise InputError(f"b_min: {b_min:g} is above b_max ({b_max:g}); lower it or raise b_max")
    if family.check:
        family.check(n, **family.options)
    return Shape(int(n), d and int(d), float(b_min), float(b_max))


def no_draw(*_: Any) -> Any:
    """The `draw` of a fixed table, and of a family that is known from a record alone."""
    raise InputError("this family cannot draw a model here")


def digest_of_array(array: np.ndarray) -> str:
    return sha256(array.tobytes()).hexdigest()

"""What a scenario is, and what it works on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dagsim.core.errors import InputError, unknown
from dagsim.core.graphs.edges import Edge
from dagsim.models.family import Shape


class Sample(NamedTuple):
    """What learners get. A missing cell is NaN."""

    data: NDArray[np.float64]
    condition: NDArray[np.int64] | None = None  # for each row, a number from 0
    targets: list[list[int]] | None = None  # for each condition, the nodes that it intervenes on
    kinds: tuple[str, ...] | None = None  # "number", "category" or "ordered"; None if all numbers
    hidden_causes: Sequence[list[int]] = ()  # the nodes that each reaches; no learner gets these


class Category(NamedTuple):
    """A node that takes the level of the highest utility."""

    chance: NDArray[np.float64]  # [row, level]: the random part of the utilities
    pulls: NDArray[np.float64]  # [cause, level]: what one noise deviation of a cause adds to them
    shifts: NDArray[np.float64]  # [child, level]: what the weight of an edge multiplies


@dataclass
class Equations:
    """The structural equations of one sample, before they are solved."""

    shape: Shape
    sigmas: NDArray[np.float64]
    noise: NDArray[np.float64]  # m × n
    is_cut: NDArray[np.bool_] | None = None  # the cells that ignore their node's parents
    links: list[Callable[[NDArray], NDArray]] = field(default_factory=list)  # parents act through
    # Of an edge and its parent's values: what the weight multiplies, after the links.
    curves: list[Callable[[Edge, NDArray], NDArray]] = field(default_factory=list)
    # Of a node and its parents' values: what replaces their weighted sum.
    network: Callable[[int, NDArray], NDArray] | None = None
    # Of a node and its parents' values: what its noise is multiplied by, row by row.
    noise_scales: list[Callable[[int, NDArray], NDArray]] = field(default_factory=list)
    # Of a node and its values, noise included: what is recorded and passed on.
    bends: list[Callable[[int, NDArray], NDArray]] = field(default_factory=list)
    categories: dict[int, Category] = field(default_factory=dict)
    condition: NDArray[np.int64] | None = None
    targets: list[list[int]] | None = None
    hidden_causes: list[list[int]] = field(default_factory=list)

    @property
    def are_linear(self) -> bool:
        is_curved = self.links or self.curves or self.network or self.bends or self.categories
        return not (is_curved or self.noise_scales) and self.is_cut is None

    def label(self, condition: NDArray[np.int64], targets: list[list[int]]) -> None:
        """Tell learners these conditions. Crossed with earlier ones, each pair is a condition."""
        if self.condition is not None and self.targets:
            condition = self.condition * len(targets) + condition
            targets = [sorted({*old, *new}) for old in self.targets for new in targets]
        self.condition, self.targets = condition, targets


def even_groups(m: int, count: int, rng: np.random.Generator) -> NDArray[np.int64]:
    return rng.permutation(np.arange(m) % count)


class Number(NamedTuple):
    """An option's default and range. It must be whole if its default is an int."""

    default: float
    low: float
    high: float

    def checked(self, value: Any) -> float:
        is_whole = isinstance(self.default, int)
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not (is_number and self.low <= value <= self.high) or (is_whole and value % 1):
            kind = "a whole number" if is_whole else "a number"
            raise InputError(f"must be {kind} from {self.low:g} to {self.high:g}, not {value!r}")
        return type(self.default)(value)


class Range(NamedTuple):
    """An option that is one whole number, or the least and the largest of several."""

    default: list[int]
    each: Number

    def checked(self, value: Any) -> list[float]:
        ends = list(value) if isinstance(value, list | tuple) else [value, value]
        if len(ends) != 2 or (ends := [*map(self.each.checked, ends)]) != sorted(ends):
            raise InputError(f"must be a number or [least, most], not {value!r}")
        return ends


class Choice(NamedTuple):
    default: Any
    other: Any

    def checked(self, value: Any) -> Any:
        if value not in self or type(value) is not type(self.default):
            raise InputError(f"must be {self.default} or {self.other}, not {value!r}".lower())
        return value


@dataclass(frozen=True)
class Scenario:
    """`apply(subject, rng, **options)` changes `Equations` in place, or else an m × n table.

    It returns the table's columns that it has made ordered answers, if any.
    """

    name: str
    summary: str
    apply: Callable[..., Sequence[int] | None]
    declared: Mapping[str, Number | Range | Choice]
    acts_on_table: bool = False
    keeps: tuple[str, ...] = ()  # which of b_min, sigma and covariance stay true of the data
    given: Mapping[str, Any] = field(default_factory=dict)
    spares_categories: bool = True  # on a table: it acts on the other columns only

    @property
    def options(self) -> dict[str, Any]:
        return {name: self.given.get(name, kind.default) for name, kind in self.declared.items()}

    def with_options(self, options: Mapping[str, Any]) -> "Scenario":
        given = {}
        for name, value in options.items():
            if name not in self.declared:
                raise InputError(f"{self.name}: " + unknown("option", name, self.declared))
            try:
                given[name] = self.declared[name].checked(value)
            except InputError as error:
                raise InputError(f"{self.name}: option {name} {error}") from None
        return replace(self, given=given)

"""The nodes of a time series' graph: `x` is a series now, and `x@2` is it two steps earlier."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Self

from dagsim.core.graphs.edges import Edge, Node

MAX_LAGGED_NODES = 1000  # the series times one more than the largest lag
_MARKED = re.compile(r"(.+)@([0-9]{1,9})", re.DOTALL)


class Lagged(str):
    """It equals its text. Only its type tells it from a column that has such a name."""

    series: Node
    lag: int

    def __new__(cls, series: Node, lag: int) -> Self:
        node = super().__new__(cls, f"{series}@{lag}")
        node.series = series
        node.lag = lag
        return node

    def __getnewargs__(self) -> tuple[Node, int]:  # type: ignore[override]
        return self.series, self.lag


def at_lag(series: Node, lag: int) -> Node:
    return Lagged(series, lag) if lag else series


def series_of(node: Node) -> Node:
    return node.series if isinstance(node, Lagged) else node


def lag_of(node: Node) -> int:
    return node.lag if isinstance(node, Lagged) else 0


def largest_lag(nodes: Iterable[Node]) -> int:
    return max(map(lag_of, nodes), default=0)


def series_among(nodes: Iterable[Node]) -> list[Node]:
    return list(dict.fromkeys(map(series_of, nodes)))


def with_lags(series: Sequence[Node], lags: int) -> list[Node]:
    """The present, and then each earlier step."""
    return [at_lag(name, lag) for lag in range(lags + 1) for name in series]


def is_own_lag(edge: Iterable[Node]) -> bool:
    a, b = edge
    return bool(series_of(a) == series_of(b))


def marked_lag(name: Node) -> tuple[str, int] | None:
    """The series and the lag that a name spells, if it looks like one."""
    match = _MARKED.fullmatch(name) if isinstance(name, str) else None
    return (match[1], int(match[2])) if match else None


def new_name(node: Node, names: Mapping[Node, Node] | Sequence[Node]) -> Node:
    """A lag follows its series, unless `names` has it."""
    if not isinstance(node, Lagged) or (isinstance(names, Mapping) and node in names):
        return names[node]
    return Lagged(names[node.series], node.lag)


def at_every_lag(edges: Iterable[Edge], lags: int) -> list[Edge]:
    """From lag 1 on. An edge that states its lag has only that one."""
    spread = []
    for parent, child in edges:
        parents = [parent] if marked_lag(parent) else with_lags([parent], lags)[1:]
        spread += [(node, child) for node in parents]
    return spread

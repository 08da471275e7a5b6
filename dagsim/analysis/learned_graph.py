"""The graph that `learn` returns, which keeps its table for effects and fitted curves."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from dagsim.analysis.bootstrap import Resampling
from dagsim.analysis.effects.effect import Effect, check_pair
from dagsim.analysis.relations import Relations
from dagsim.core.errors import InputError, unknown
from dagsim.core.graphs.edges import Node
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.lagged_graphs import refuse_effects


class Source(NamedTuple):
    """What answers for the table behind a graph."""

    columns: Mapping[Node, Node]  # each node's name in the table
    effects: Callable[..., Effect] | None = None
    relations: Callable[[Node], Relations] | None = None
    resampling: Resampling | None = None


class LearnedGraph(Graph):
    _source = Source({})

    @classmethod
    def of(cls, graph: Graph, source: Source) -> "LearnedGraph":
        learned = cls.__new__(cls)
        vars(learned).update(vars(graph), _source=source)
        return learned

    def __getstate__(self) -> dict[str, Any]:
        """The options of a user's function may be beyond pickle."""
        return vars(self) | {"_source": self._source._replace(resampling=None)}

    def effect(self, cause: Node, outcome: Node, **options: Any) -> Effect:
        columns, effects = self._source.columns, self._source.effects
        refuse_effects(self.nodes)
        if effects is None:
            return super().effect(cause, outcome, **options)
        check_pair(cause, outcome, columns)
        effect = effects(columns[cause], columns[outcome], **options)
        return effect.renamed({column: node for node, column in columns.items()})

    def plot(self, path: str | os.PathLike[str], node: Node = None) -> None:
        columns, relations = self._source.columns, self._source.relations
        if node is None or relations is None:
            return super().plot(path, node)
        if node not in columns:
            raise InputError(unknown("column", node, map(str, columns)))
        from dagsim.analysis.relations_picture import draw_relations  # slow to import

        return draw_relations(relations(columns[node]), Path(path))

    def renamed(self, names: Mapping[Node, Node] | Sequence[Node]) -> "LearnedGraph":
        columns = {names[node]: column for node, column in self._source.columns.items()}
        return self.of(super().renamed(names), self._source._replace(columns=columns))

    def on_nodes(self, nodes: Sequence[Node]) -> "LearnedGraph":
        return self.of(super().on_nodes(nodes), self._source)


def resampling_of(graph: LearnedGraph) -> Resampling:
    assert graph._source.resampling
    return graph._source.resampling

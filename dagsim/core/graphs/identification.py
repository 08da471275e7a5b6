"""What a diagram says to adjust for, by the adjustment criterion (Perković et al. 2018)."""

from collections.abc import Collection

from dagsim.core.graphs.diagram import Diagram
from dagsim.core.graphs.edges import Node


class Identification:
    """For the total effect of one cause. The `fixed` nodes are adjusted for in any case."""

    def __init__(
        self, diagram: Diagram, cause: Node, outcome: Node, fixed: Collection[Node] = ()
    ) -> None:
        self.diagram, self.cause, self.outcome, self.fixed = diagram, cause, outcome, set(fixed)
        self.on_paths = (diagram.descendants([cause]) & diagram.ancestors([outcome])) - {cause}
        self.forbidden = diagram.descendants(self.on_paths) | {cause}
        self._back_doors = diagram.cut(cause, self.on_paths)

    def open_path(self, nodes: Collection[Node]) -> list[Node] | None:
        """One that biases the effect, if these are adjusted for."""
        return self._back_doors.open_path(self.cause, self.outcome, {*nodes, *self.fixed})

    def is_valid(self, nodes: Collection[Node]) -> bool:
        is_barred = not (self.forbidden | self.diagram.latent).isdisjoint({*nodes, *self.fixed})
        return not is_barred and self.open_path(nodes) is None

    @property
    def optimal(self) -> set[Node]:
        """The set with the narrowest interval (Henckel, Perković and Maathuis 2022)."""
        parents = {parent for node in self.on_paths for parent in self.diagram.parents[node]}
        return parents - self.forbidden - self.fixed

    @property
    def canonical(self) -> set[Node]:
        """If this set of measured nodes is not valid, none is."""
        ancestors = self.diagram.ancestors([self.cause, self.outcome, *self.fixed])
        return ancestors - self.forbidden - self.diagram.latent - self.fixed

    def best_set(self) -> set[Node] | None:
        return next((own for own in (self.optimal, self.canonical) if self.is_valid(own)), None)

    def instruments(self) -> dict[Node, list[Node]]:
        """Nodes that reach the outcome through the cause alone, with what each needs held fixed."""
        diagram, found = self.diagram, {}
        usable = set(diagram.measured) - diagram.descendants([self.cause])
        for node in diagram.in_order(usable - self.fixed):
            scope = diagram.ancestors([node, self.outcome])
            nearest = self._back_doors.blanket(self.outcome, scope, usable) - {node}
            for given in (self.fixed, nearest | self.fixed):
                is_excluded = not self._back_doors.open_path(node, self.outcome, given)
                if is_excluded and diagram.open_path(node, self.cause, given):
                    found[node] = diagram.in_order(given - self.fixed)
                    break
        return found

    def front_doors(self) -> list[Node]:
        """Measured nodes that carry the whole effect, and that no hidden cause reaches."""
        diagram, cause, outcome = self.diagram, self.cause, self.outcome
        before_cause, found = diagram.cut(cause, diagram.children[cause]), []
        for node in diagram.in_order(self.on_paths - diagram.latent - {outcome}):
            rest = diagram.cut(node, diagram.children[node])
            is_open = before_cause.open_path(cause, node, ()) or rest.open_path(
                node, outcome, [cause]
            )
            if outcome not in rest.descendants([cause]) and not is_open:
                found.append(node)
        return found

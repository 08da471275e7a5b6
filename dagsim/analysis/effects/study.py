"""A table with what is known of it, ready for questions about effects."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dagsim.analysis.effects.adjusted import has_many_levels
from dagsim.core.array_types import Ints
from dagsim.core.errors import InputError, wording
from dagsim.core.findings import Finding
from dagsim.core.graphs.diagram import Diagram
from dagsim.core.graphs.edges import Edge, Node
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.regression.factor import Moments, Samples
from dagsim.core.tables.conditions import Conditions
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.table import Table
from dagsim.files.tables.refusals import check_precision

if TYPE_CHECKING:
    from dagsim.auto.fit import Fit
    from dagsim.auto.posterior.draws import Draws

SEARCH_STARTS = "starting the search for graphs"


class Graphs(NamedTuple):
    """What a search makes of a study."""

    fit: "Fit"
    draws: "Draws"
    open_edges: list[Edge]
    findings: list[Finding]  # on the columns that the search left out


@dataclass(frozen=True, eq=False)
class Study:
    table: Table
    names: Sequence[Node]  # the table's, and those of columns that are not in it
    known: Constraints  # on those
    options: Mapping[str, Any] = field(default_factory=dict)  # of the learner auto, checked
    seed: int = 0
    matrix: Samples | None = None  # in place of the table's rows
    findings: Sequence[Finding] = ()  # on columns that were left out
    order: Sequence[Node] = ()  # of the user's columns
    diagram: Diagram | None = None  # the user's own graph, in place of the knowledge

    def with_category(self, name: Node, codes: Ints) -> "Study":
        """That column as these codes. It is set aside until a question needs it."""
        rest = [j for j, own in enumerate(self.table.names) if own != name]
        aside = {**self.table.aside, name: codes.astype(float)}
        return replace(self, table=replace(self.table.only(rest), aside=aside))

    def only(self, names: Collection[Node]) -> "Study":
        """The other columns are set aside, and knowledge that ran through them holds between these.

        Ids that are among the names come back as categories.
        """
        whole = self.table
        columns = [j for j, name in enumerate(whole.names) if name in names]
        table, aside = whole.only(columns), dict(whole.aside)
        aside |= {x: whole.cells[:, j] for j, x in enumerate(whole.names) if x not in names}
        ids = {name: aside.pop(name) for name in whole.aside if name in names}
        table = replace(
            table,
            cells=np.column_stack([table.cells, *ids.values()]) if ids else table.cells,
            names=(*table.names, *ids),
            kinds=(*table.kinds, *[Kind.CATEGORY] * len(ids)),
            aside=aside,
        )
        known = Constraints.none(len(table.names)) if self.diagram else self._known_of(table.names)
        if matrix := self.matrix:
            matrix = Moments.from_covariance(
                matrix.factor.gram[np.ix_(columns, columns)], matrix.dof
            )
        return replace(self, table=table, names=table.names, known=known, matrix=matrix)

    def _known_of(self, names: Sequence[Node]) -> Constraints:
        allowed, required, precedes = self.known
        kept = [*map(self.names.index, names)]
        for j in set(range(len(self.names))) - set(kept):
            precedes = precedes | np.outer(precedes[:, j], precedes[j])
            allowed = allowed | np.outer(allowed[:, j], allowed[j])
        allowed = allowed & ~precedes.T & ~np.eye(len(allowed), dtype=bool)
        return Constraints(allowed, required, precedes).only(kept)

    def searched(
        self, ends: Collection[Node], earlier: Sequence[int], progress: Callable[[str], None]
    ) -> Graphs:
        """The imports are here, since most questions need no graph and these take a second."""
        from dagsim.analysis.dependence import without_derived
        from dagsim.analysis.task import check_width
        from dagsim.auto.checks.registry import FIT_CHECKS, checked
        from dagsim.auto.choice import STEPS
        from dagsim.auto.search.settings import Settings
        from dagsim.learners.auto import LEARNER, fit_table

        table = _with_conditions(self.table, [j for j in earlier if has_many_levels(self.table, j)])
        samples = self.matrix or Samples(table.cells, center=True)
        try:
            LEARNER.check_ready(self.options, samples.n, samples.m)
            check_width(table)
            check_precision(samples, table.names)
            table, samples, derived = without_derived(table, samples, self.order, ends)
        except InputError as error:
            keep = wording("--keep", "DataFrame.filter")
            raise InputError(
                f"{error}. Or spare the search for a graph: give each column a tier, where '*' "
                f"stands for all the rest, or choose columns with {keep}"
            ) from None
        known = self.only(table.names).known
        options = {**self.options, "probabilities": False, "constraints": known}
        if not options.pop("adjust", True):
            options["skip"] = STEPS  # conditions and missing cells are a part of the question
        progress(SEARCH_STARTS)
        settings = Settings(**options, rng=np.random.default_rng(self.seed), progress=progress)
        fit = checked(fit_table(table, samples, settings), FIT_CHECKS)
        posterior = fit.find_posterior(is_quick=True)
        open_edges = replace(fit, posterior=posterior).find_open_edges()
        places = [*map(self.table.names.index, fit.table.names)]  # the fit may lack some columns
        draws = posterior.draws.renumbered(np.array(places))._replace(n=len(self.table.names))
        return Graphs(fit, draws, [(places[a], places[b]) for a, b in open_edges], derived)


def _with_conditions(table: Table, columns: list[int]) -> Table:
    """These categories as conditions, in which every level counts."""
    if not columns:
        return table
    marks = [*(table.groups.codes if table.conditions else ()), *table.cells.T[columns]]
    rest = table.only([j for j in range(len(table.names)) if j not in columns])
    conditions = Conditions.numbered(np.nan_to_num(np.column_stack(marks), nan=np.inf))
    return replace(rest, conditions=conditions)

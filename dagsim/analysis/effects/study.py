"""A table with what is known of it, ready for questions about effects."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dagsim.core.errors import InputError, wording
from dagsim.core.findings import Finding
from dagsim.core.graphs.edges import Edge, Node
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.regression.factor import Moments, Samples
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

    def only(self, names: Collection[Node]) -> "Study":
        """Knowledge that ran through the other columns now holds between these."""
        columns = [j for j, name in enumerate(self.table.names) if name in names]
        table = self.table.only(columns)
        allowed, required, precedes = self.known
        kept = [self.names.index(name) for name in table.names]
        for j in set(range(len(self.names))) - set(kept):
            precedes = precedes | np.outer(precedes[:, j], precedes[j])
            allowed = allowed | np.outer(allowed[:, j], allowed[j])
        allowed = allowed & ~precedes.T & ~np.eye(len(allowed), dtype=bool)
        known = Constraints(allowed, required, precedes).only(kept)
        if matrix := self.matrix:
            matrix = Moments.from_covariance(
                matrix.factor.gram[np.ix_(columns, columns)], matrix.dof
            )
        return replace(self, table=table, names=table.names, known=known, matrix=matrix)

    def searched(self, ends: Collection[Node], progress: Callable[[str], None]) -> Graphs:
        """The imports are here, since most questions need no graph and these take a second."""
        from dagsim.analysis.dependence import without_derived
        from dagsim.analysis.task import check_width
        from dagsim.auto.checks.registry import FIT_CHECKS, checked
        from dagsim.auto.choice import STEPS
        from dagsim.auto.search.settings import Settings
        from dagsim.learners.auto import LEARNER, fit_table

        samples = self.matrix or Samples(self.table.cells, center=True)
        try:
            LEARNER.check_ready(self.options, samples.n, samples.m)
            check_width(self.table)
            check_precision(samples, self.table.names)
            table, samples, derived = without_derived(self.table, samples, self.order, ends)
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

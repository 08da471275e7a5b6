"""A learner that adjusts a table itself, and has the fit of its graph checked."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dagsim.auto.checks.registry import ASSUMPTION_CHECKS, FIT_CHECKS, Checks
from dagsim.auto.choice import ROW_STEPS
from dagsim.auto.fit import Fit
from dagsim.auto.linear.directions import open_edges
from dagsim.auto.search.driver import Progress
from dagsim.auto.search.settings import Settings
from dagsim.core.graphs.edges import Edge
from dagsim.core.regression.factor import Samples
from dagsim.core.tables.table import Table
from dagsim.learners.learner import Learner


@dataclass(frozen=True)
class AdjustingLearner(Learner):
    """`function` serves sweeps, and `fit_table` a user's table."""

    fit_table: Callable[[Table, Samples, Settings], Fit] = field(kw_only=True)

    def checks(self, options: Mapping[str, Any]) -> Checks:
        assumed = ASSUMPTION_CHECKS if options.get("sigma") else {}
        return {**assumed, **FIT_CHECKS}

    def open_edges(self, fit: Fit) -> list[Edge]:
        return open_edges(fit)

    def fit(
        self,
        table: Table,
        samples: Samples,
        options: Mapping[str, Any],
        rng: np.random.Generator,
        progress: Progress,
    ) -> Fit:
        return self.fit_table(table, samples, Settings(**options, rng=rng, progress=progress))

    def resample_options(self, options: Mapping[str, Any], fit: Fit) -> dict[str, Any]:
        """A resample looks for nothing that the whole table did not show."""
        unmeasured = ("hidden-causes", "measurement-error")
        skip = {*fit.settings.skip, *ROW_STEPS, "ordered-answers"}
        skip |= {name for name in unmeasured if not fit.found(name)}
        linear = fit.settings.linear or not fit.found("wider-model", "noise-shape")
        own = {"skip": skip, "linear": linear, "hidden_count": len(fit.hidden_causes) or None}
        return {**options, "probabilities": False, **own}

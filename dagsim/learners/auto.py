"""The default learner: the steps that adjust a table, around a search for any noise variances."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, TypeAlias

import numpy as np
from pydantic import BeforeValidator

from dagsim.auto.checks.registry import FIT_CHECKS, checked
from dagsim.auto.choice import adjusted_fit, checked_steps
from dagsim.auto.fit import Fit
from dagsim.auto.search.settings import Settings
from dagsim.auto.search.steps import take_steps
from dagsim.auto.series import lag_options, prepared_lags
from dagsim.core.array_types import Ints
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.knowledge import Constraints
from dagsim.core.graphs.lagged_graphs import only_on
from dagsim.core.graphs.lags import with_lags
from dagsim.core.regression.factor import Samples
from dagsim.core.tables.conditions import Conditions
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.table import Table
from dagsim.core.tables.timeline import Timeline
from dagsim.core.text.progress import Progress, no_progress
from dagsim.files.layout import default_names
from dagsim.learners.learner import Learner, Positive, Whole

Steps: TypeAlias = Annotated[Sequence[str], BeforeValidator(checked_steps)]


def auto(
    samples: Samples,
    *,
    d: int | None = None,
    b_min: float | None = None,
    sigma: float | None = None,
    penalty: Positive | None = None,
    probabilities: bool = False,
    adjust: bool = True,
    linear: bool = False,
    skip: Steps = (),
    lags: Whole = 0,
    constraints: Constraints | None = None,
    condition: Ints | None = None,
    kinds: Sequence[str] | None = None,
    rng: np.random.Generator | None = None,
    progress: Progress | None = None,
) -> Graph:
    """`sigma` asserts equal variances. A given `penalty` turns the estimates from the edges off."""
    conditions = Conditions.numbered(condition) if adjust and condition is not None else None
    cells = samples.raw if samples.has_rows else np.empty((0, samples.n))
    settings = Settings(
        d=d,
        b_min=b_min,
        sigma=sigma,
        penalty=penalty,
        constraints=constraints,
        probabilities=probabilities,
        adjust=adjust,
        linear=linear,
        skip=skip,
        lags=lags,
        rng=rng or np.random.default_rng(0),
        progress=progress or no_progress,
    )
    declared = tuple(map(Kind, kinds or ["number"] * samples.n))
    table = Table(cells, tuple(default_names(samples.n)), declared, conditions)
    if lags:
        return _with_lags(replace(table, timeline=Timeline.unbroken(samples.m)), settings)
    fit = fit_table(table, samples, settings)
    if fit.table.names == table.names:
        return fit.graph
    return fit.graph.renamed([*map(table.names.index, fit.table.names)]).on_nodes(range(samples.n))


def _with_lags(series: Table, settings: Settings) -> Graph:
    table = prepared_lags(series, settings).table
    settings = replace(settings, **lag_options(table, settings.d))
    fit = fit_table(table, Samples(table.cells, center=True), settings)
    graph = only_on(fit.graph.renamed(table.names), with_lags(series.names, settings.lags))
    return graph.renamed({name: j for j, name in enumerate(series.names)})


def fit_table(table: Table, samples: Samples, settings: Settings) -> Fit:
    fit = adjusted_fit(table, samples, settings)
    if settings.probabilities:
        fit = fit.with_probabilities(partial(checked, checks=FIT_CHECKS))
    chances = fit.posterior.probabilities if fit.posterior else None
    return fit.annotated(hidden_causes=fit.hidden_causes, probabilities=chances)


LEARNER = Learner(
    "auto",
    auto,
    "the default: finds out how alike the noise variances are, and uses that",
    revision=6,
    equal_variance=False,
    weighs_variances=True,
    slow_kernels=(take_steps,),
    fewest_samples=lambda n, d: 5,
    takes_missing=lambda options: options.get("adjust", True),
)

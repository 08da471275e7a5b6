"""`dagsim.effect`: from what a user has to a study, and from that to one effect."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dagsim.analysis.covariance import check_not_covariance
from dagsim.analysis.effects.effect import Effect, check_pair
from dagsim.analysis.effects.estimation import Estimator
from dagsim.analysis.effects.own_graph import read_diagram
from dagsim.analysis.effects.plan import Clusters
from dagsim.analysis.effects.roles import roles_of
from dagsim.analysis.effects.study import Study
from dagsim.analysis.inputs import Inputs, Prepared
from dagsim.core.array_types import Floats
from dagsim.core.errors import InputError, flag, listed, unknown
from dagsim.core.findings import Finding
from dagsim.core.graphs.edges import Node
from dagsim.core.graphs.graph import Graph
from dagsim.core.graphs.knowledge import Knowledge
from dagsim.core.graphs.lagged_graphs import no_effects_over_time
from dagsim.core.tables.conditions import Conditions
from dagsim.files.tables.columns import KIND_OPTIONS, stated_kinds
from dagsim.files.tables.conditions import conditions_of
from dagsim.files.tables.refusals import check_cells, check_sizes


def effect(
    data: Any,
    cause: Node,
    outcome: Node,
    *,
    knowledge: Knowledge | Mapping[str, Any] | str | os.PathLike[str] | None = None,
    graph: Graph | str | os.PathLike[str] | None = None,
    condition: Any = None,
    cluster: Any = None,
    randomised: bool = False,
    contrast: Sequence[Any] | None = None,
    drop_missing: bool = False,
    seed: int = 0,
    sample_size: int | None = None,
    progress: Callable[[str], None] | None = None,
    **options: Any,
) -> Effect:
    """Estimate what a change of one column does to another, by a regression on the table's rows.

    It adjusts for the columns that your graph calls for, or else for those that come before the
    cause. Where the knowledge does not say which those are, graphs are searched, and each plausible
    set gives an answer.

    Parameters
    ----------
    data, knowledge, seed, sample_size, options
        As for `learn`, such as `category="drug"`.
    cause, outcome
        Two columns. An amount's effect is for one more unit, and a category's compares each level
        with the first. On an outcome with two levels, it is a difference of risks.
    graph
        Your own causal graph or its file, in place of the knowledge. A node that is no column is
        unmeasured. If no adjustment gives the effect, a ValueError says so, with any instrument.
    condition
        What marks groups of rows, such as sites or years. Each group gets a fixed effect.
    cluster
        A column, or a label for each row. Rows of one cluster may depend on each other, and the
        whole cluster may have been treated.
    randomised
        Whether the cause was assigned by chance, so that nothing causes it.
    contrast
        Two values or levels of the cause, as from and to.
    drop_missing
        Whether a search for graphs also leaves out the rows that lack a cell which it needs.
    progress
        Is told several times a second what a long search is doing.

    Returns
    -------
    Effect
        With `estimate`, a 95% interval from `low` to `high`, and a `verdict`. Bad input raises a
        ValueError, and doubt about the estimate a warning.

    Examples
    --------
    >>> import dagsim
    >>> data = dagsim.Model([[0, 1, 1], [0, 0, 2], [0, 0, 0]]).sample(5000, seed=0)
    >>> found = dagsim.effect(data, 1, 2, knowledge={"tiers": [0, 1, 2]})
    >>> round(found.estimate, 1), round(found.unadjusted[0].value, 1), found.adjustments
    (2.0, 2.5, [([0], 1.0)])
    """
    if "lags" in options or "time" in options:
        raise no_effects_over_time()
    stated = stated_kinds({name: options.pop(name) for name in KIND_OPTIONS if name in options})
    codes = [cluster] if isinstance(cluster, str) else []
    inputs = Inputs.read(data, condition, stated, sample_size, knowledge, True, codes)
    if not isinstance(inputs.data, pd.DataFrame):
        inputs = replace(inputs, data=pd.DataFrame(inputs.data))
    names = inputs.names
    for name in (cause, outcome):
        if inputs.conditions and str(name) in inputs.conditions.names:
            raise InputError(f"{name!r} cannot be a condition and a part of the effect")
    check_pair(cause, outcome, names)
    if graph is not None and knowledge is not None:
        raise InputError(f"give either {flag('--graph')} or {flag('--knowledge')}, not both")
    known, options = inputs.constraints(), _checked(options)
    clusters = _clusters(cluster, inputs.data, inputs.conditions)
    findings: list[Finding] = []
    diagram, ends = None, (cause, outcome)
    if graph is None:
        roles = roles_of(known, names.index(cause), names.index(outcome), randomised)
        others = [names[j] for j in (*roles.earlier, *roles.undecided)]
    else:
        marks = inputs.conditions.names if inputs.conditions else []
        diagram, findings = read_diagram(graph, [*names, *marks], ends)
        others = [name for name in names if name in diagram.measured]
    if inputs.sample_size is None:
        others = [name for name in others if not (clusters and str(name) == clusters.name)]
        whole = [*ends, *others] if drop_missing and graph is None else []
        inputs, clusters, gaps = _complete_in(inputs, clusters, whole)
        findings += gaps
        table, matrix, idle = _prepared(inputs, ends, others)
    else:
        table, matrix, idle = inputs.prepared()
    study = Study(table, names, known, options, seed, matrix, [*findings, *idle], names, diagram)
    return Estimator(study, progress)(cause, outcome, clusters, randomised, contrast)


def _checked(options: dict[str, Any]) -> dict[str, Any]:
    if options.keys() <= {"linear", "adjust"} and all(
        isinstance(x, bool) for x in options.values()
    ):
        return options  # without the time to import the learner
    from dagsim.learners.auto import LEARNER

    return LEARNER.validate(options)


def _clusters(given: Any, frame: pd.DataFrame, conditions: Conditions | None) -> Clusters | None:
    if given is None:
        return None
    if np.ndim(given):
        if np.shape(given) != (len(frame),):
            raise InputError(
                f"cluster must name one column, or give a label for each of the {len(frame):,} rows"
            )
        name = "clusters given" if "cluster" in frame else "cluster"
        labels = given.reindex(frame.index) if isinstance(given, pd.Series) else pd.Series(given)
    elif conditions and str(given) in conditions.names:
        return Clusters(str(given), conditions.codes[:, conditions.names.index(str(given))])
    elif given in frame:
        name, labels = str(given), frame[given]
    else:
        raise InputError(f"{flag('--cluster')}: " + unknown("column", given, map(str, frame)))
    return Clusters(name, conditions_of(labels.to_frame(name), "cluster", True).codes[:, 0])


def _complete_in(
    inputs: Inputs, clusters: Clusters | None, columns: list[Node]
) -> tuple[Inputs, Clusters | None, list[Finding]]:
    """The rows that have these columns, their conditions and their cluster."""
    gaps = {name: inputs.data[name].isna().to_numpy() for name in columns}
    if conditions := inputs.conditions:
        gaps |= dict(zip(conditions.names, conditions.codes.T < 0, strict=True))
    if clusters:
        gaps[clusters.name] = clusters.codes < 0
    if not (gaps := {name: own for name, own in gaps.items() if own.any()}):
        return inputs, clusters, []
    if not len(rows := np.flatnonzero(~np.any(list(gaps.values()), axis=0))):
        raise InputError(f"too few rows: none is complete in {listed(gaps)}")
    figures = {"rows": len(inputs.data), "left_out": len(inputs.data) - len(rows)}
    clusters = clusters and clusters._replace(codes=clusters.codes[rows])
    return inputs.part(rows), clusters, [Finding("rows-left-out", tuple(gaps), figures)]


def _prepared(inputs: Inputs, ends: tuple[Node, Node], others: list[Node]) -> Prepared:
    """Of these columns. The rest are only set aside, so that none can cause a refusal."""
    frame = inputs.data
    if len(frame) == frame.shape[1]:
        check_not_covariance(frame.apply(pd.to_numeric, errors="coerce").to_numpy(float))
    for name in ends:
        if frame[name].nunique() == 1:
            raise InputError(f"{name!r} never varies, so it shows no effect")
    needless = [name for name in frame if name not in {*ends, *others}]
    stated = {name: kind for name, kind in inputs.stated.items() if name not in needless}
    prepared = replace(inputs, data=frame.drop(columns=needless), stated=stated).prepared()
    for name in ends:
        if name not in prepared.table.names:
            raise InputError(f"{name!r} has too many levels for its rows, so it shows no effect")
    check_cells(prepared.table.cells, prepared.table.names, allows_missing=True)
    cells = prepared.table.cells
    check_sizes(np.fmax.reduce(cells) - np.fmin.reduce(cells), prepared.table.names)
    aside = {name: _as_floats(frame[name]) for name in needless} | dict(prepared.table.aside)
    return prepared._replace(table=replace(prepared.table, aside=aside))


def _as_floats(column: pd.Series) -> Floats:
    if column.dtype.kind in "fiub":
        values = column.to_numpy(float, na_value=np.nan)
        return np.where(np.isfinite(values), values, np.nan)
    codes = pd.factorize(column.astype(str).mask(column.isna()))[0]
    return np.where(codes < 0, np.nan, codes)

"""`dagsim.effect`: from what a user has to a study, and from that to one effect."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dagsim.analysis.covariance import check_not_covariance
from dagsim.analysis.effects.effect import Effect, check_pair
from dagsim.analysis.effects.estimation import Clusters, Estimator
from dagsim.analysis.effects.roles import roles_of
from dagsim.analysis.effects.study import Study
from dagsim.analysis.inputs import Inputs, Prepared
from dagsim.core.errors import InputError, flag, unknown
from dagsim.core.graphs.edges import Node
from dagsim.core.graphs.knowledge import Knowledge
from dagsim.core.tables.conditions import Conditions
from dagsim.files.tables.columns import KIND_OPTIONS, stated_kinds
from dagsim.files.tables.conditions import conditions_of
from dagsim.files.tables.refusals import check_cells


def effect(
    data: Any,
    cause: Node,
    outcome: Node,
    *,
    knowledge: Knowledge | Mapping[str, Any] | str | os.PathLike[str] | None = None,
    condition: Any = None,
    cluster: Any = None,
    randomised: bool = False,
    contrast: Sequence[Any] | None = None,
    seed: int = 0,
    sample_size: int | None = None,
    progress: Callable[[str], None] | None = None,
    **options: Any,
) -> Effect:
    """Estimate what a change of one column does to another, by a regression on the table's rows.

    It adjusts for the columns that come before the cause. Where the knowledge does not say which
    those are, graphs are searched, and each plausible set gives an answer.

    Parameters
    ----------
    data, knowledge, seed, sample_size, options
        As for `learn`, such as `category="drug"`.
    cause, outcome
        Two columns. An amount's effect is for one more unit, and a category's compares each level
        with the first. On an outcome with two levels, it is a difference of risks.
    condition
        What marks groups of rows, such as sites or years. Each group gets a fixed effect.
    cluster
        A column, or a label for each row. Rows of one cluster may depend on each other, and the
        whole cluster may have been treated.
    randomised
        Whether the cause was assigned by chance, so that nothing causes it.
    contrast
        Two values or levels of the cause, as from and to.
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
    known, options = inputs.constraints(), _checked(options)
    clusters = _clusters(cluster, inputs.data, inputs.conditions)
    if inputs.sample_size is None:
        roles = roles_of(known, names.index(cause), names.index(outcome), randomised)
        others = {names[j] for j in (*roles.earlier, *roles.undecided)}
        others = {name for name in others if not (clusters and str(name) == clusters.name)}
        table, matrix, findings = _prepared(inputs, (cause, outcome), others)
    else:
        table, matrix, findings = inputs.prepared()
    study = Study(table, names, known, options, seed, matrix, findings, names)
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
        name = "cluster"
        labels = given.reindex(frame.index) if isinstance(given, pd.Series) else pd.Series(given)
    elif conditions and str(given) in conditions.names:
        return Clusters(str(given), conditions.codes[:, conditions.names.index(str(given))])
    elif given in frame:
        name, labels = str(given), frame[given]
    else:
        raise InputError(f"{flag('--cluster')}: " + unknown("column", given, map(str, frame)))
    return Clusters(name, conditions_of(labels.to_frame(name), "cluster").codes[:, 0])


def _prepared(inputs: Inputs, ends: tuple[Node, Node], others: set[Node]) -> Prepared:
    """Of these columns alone, so that no other can cause a refusal."""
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
            raise InputError(f"{name!r} has a new level in nearly every row, so it shows no effect")
    check_cells(prepared.table.cells, prepared.table.names, allows_missing=True)
    return prepared

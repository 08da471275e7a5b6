"""A node against each of its parents, for a picture."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from dagsim.auto.additive.imputation import imputed_by_donors
from dagsim.auto.additive.logit import fit_logit, levels_of
from dagsim.auto.additive.terms import Terms, block_of
from dagsim.auto.fit import Fit
from dagsim.auto.search.settings import Settings
from dagsim.core.array_types import Floats
from dagsim.core.errors import InputError
from dagsim.core.graphs.edges import Node
from dagsim.core.graphs.lags import series_of
from dagsim.core.regression.on_rows import weights_on
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.subsets import rows_by_group
from dagsim.core.tables.table import TRENDS, Table

_MOST_ROWS = 20_000  # more would show no more


class Relation(NamedTuple):
    """A node against one parent, with its other parents at their means."""

    parent: str
    values: Floats  # [row]
    labels: list[str]  # of the parent's levels, if its values are their numbers
    seen: Floats  # [response, row]: the node, less what the other parents add
    fitted: Floats  # [response, row]


class Relations(NamedTuple):
    responses: list[str]  # the node, or for a category the share of each level
    parents: list[Relation]
    are_shares: bool


def relation_source(fit: Fit) -> Callable[[Node], Relations]:
    """It holds no more than it needs, so that a graph can be pickled."""
    sizes = {name: fit.sizes(node) for node, name in enumerate(fit.table.names)}
    changes = {name for x in fit.found("differences") for name in x.columns}
    titles = [_title(fit.modelled, j, changes) for j in range(len(sizes))]
    return partial(_relations, fit.modelled, titles, sizes, "curves" in fit.parts)


def _relations(
    table: Table,
    titles: list[str],
    all_sizes: dict[Node, dict[int, int]],
    has_curves: bool,
    name: Node,
) -> Relations:
    """By least squares, or a logit for a category, on the terms that the search chose."""
    sizes = all_sizes.get(name, {})
    if all(table.names[parent] in TRENDS for parent in sizes):
        raise InputError(f"{name!r} has no parents to plot it against")
    node = table.names.index(name)
    table = table.part(rows_by_group(table.groups, _MOST_ROWS))
    terms = Terms.of(imputed_by_donors(table, Settings(linear=not has_curves)), has_curves)
    sizes = {j: max(size, int(terms.fewest[j])) for j, size in sizes.items()}
    own, is_category = terms.values[terms.first(sizes)], table.kinds[node] is Kind.CATEGORY
    if is_category:
        model = _shares(terms.table, node, own)
    else:
        model = _amounts(terms.table, node, own, titles[node])
    relations = []
    for parent, end in zip(sizes, np.cumsum(list(sizes.values())), strict=True):
        if table.names[parent] in TRENDS:
            continue
        block = slice(end - sizes[parent], end)
        fitted = model.link(_as_function(terms, parent, model.weights[:, block] @ own[block]))
        places, labels = table.cells[:, parent], []
        if table.kinds[parent] is Kind.CATEGORY or parent in table.labels:
            labels = [table.label(parent, level) for level in table.levels(parent)]
            places = np.searchsorted(table.levels(parent), places).astype(float)
        rows, seen = ~np.isnan(table.cells[:, [parent, node]]).any(axis=1), fitted + model.residuals
        relations.append(
            Relation(titles[parent], places[rows], labels, seen[:, rows], fitted[:, rows])
        )
    return Relations(model.titles, relations, is_category)


class _NodeModel(NamedTuple):
    titles: list[str]
    weights: Floats  # [part, term]
    link: Callable[[Floats], Floats]  # from the weighted terms to [response, row]
    residuals: Floats


def _amounts(table: Table, node: int, terms: Floats, title: str) -> _NodeModel:
    values = table.cells[:, [node]]
    within = table.groups.centre(values.copy())
    weights = weights_on(terms, within.T)
    return _NodeModel([title], weights, lambda x: x + values.mean(), within.T - weights @ terms)


def _shares(table: Table, node: int, terms: Floats) -> _NodeModel:
    """Of each level, or of the second if there are two."""
    levels, shown = levels_of(table, node), slice(0 if table.is_unordered[node] else -1, None)
    assert levels
    tilt = fit_logit(levels, terms)
    base = tilt.intercepts[:, None] + levels.offsets.mean(axis=1, keepdims=True)
    is_own = np.arange(len(base))[:, None] == levels.codes
    titles = [
        f"share with {table.names[node]} = {table.label(node, x)}" for x in table.levels(node)
    ]
    return _NodeModel(
        titles[shown],
        levels.features @ tilt.weights,
        lambda x: softmax(base + x, axis=0)[shown],
        (is_own - tilt.chances)[shown],
    )


def _as_function(terms: Terms, parent: int, part: Floats) -> Floats:
    """A parent's part with the groups' means put back, so that it depends on the parent alone."""
    table = terms.table
    if not table.groups.are_several:
        return part
    plain = block_of(replace(table, conditions=None), parent, True).T
    return np.asarray(weights_on(table.groups.centre(plain.copy()).T, part) @ plain.T)


def _title(table: Table, column: int, changes: Collection[Node]) -> str:
    name, logarithm = str(table.names[column]), table.logarithms.get(column)
    if series_of(table.names[column]) in changes:
        name = f"change of {name}"
    if logarithm is None:
        return name
    if logarithm.sign < 0:
        return f"−log({logarithm.origin:.3g} − {name})"
    return f"log({name} {-logarithm.origin:+.3g})" if logarithm.origin else f"log({name})"

"""Categories, curves and the noise's shape: the additive model, where a table clearly needs it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dagsim.auto.additive.fit import AdditiveFit
from dagsim.auto.additive.logit import levels_of
from dagsim.auto.additive.search import AdditiveSearch, additive_search
from dagsim.auto.linear.fit import LinearFit
from dagsim.auto.linear.reduction import statistic_of
from dagsim.auto.search.equivalents import parent_sets
from dagsim.auto.steps.outliers import outliers_finding
from dagsim.core.array_types import Floats
from dagsim.core.findings import Finding
from dagsim.core.regression.factor import Samples
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.subsets import rows_by_group
from dagsim.core.tables.table import Table

MOST_COLUMNS = 300  # the time grows about as n³, and is minutes there
MOST_ROWS = 20_000  # with more, a model that is never quite right shows mostly its own faults
_FAR = 4.0  # robust deviations, as for outliers under straight lines
_NORMAL_MAD = 0.6745
_LINEAR_FINDINGS = ("noisy-rows", "hidden-causes", "measurement-error", "noise-shape", "shifts")


def is_possible(table: Table) -> bool:
    return table.has_rows and 1 < len(table.names) <= MOST_COLUMNS


def additive_fit(plain: LinearFit, findings: Sequence[Finding]) -> AdditiveFit | None:
    """None if it finds no use for any of its parts. `findings` are those of the linear rival."""
    ended, table, outliers = _best_search(plain)
    if not (needs_levels(plain) or any(_forms(ended).values())):
        return None
    settings = plain.settings
    ended = ended.perturbed(settings.rng)
    stale = {*_LINEAR_FINDINGS, "outliers", *(() if table.logarithms else ["logarithms"])}
    kept = [x for x in findings if x.name not in stale and not _is_explained(x, ended)]
    statistic = plain.recorded or plain.statistic
    if table is not plain.table:
        samples = Samples(table.cells, center=True)
        statistic = statistic_of(table, table, samples, settings.progress)[0]
    findings = (*kept, *outliers, _finding(ended, len(table.cells)))
    graph = ended.search.graph()
    return AdditiveFit(plain.given, table, statistic, graph, settings, findings, ended=ended)


def needs_levels(plain: LinearFit) -> bool:
    is_coarse = plain.table.is_of_kind(Kind.CATEGORY, Kind.DISCRETE).any()
    may_be_lines = plain.settings.linear or plain.recorded
    return bool(plain.table.is_unordered.any() or (is_coarse and not may_be_lines))


def _is_explained(finding: Finding, ended: AdditiveSearch) -> bool:
    """Whether cells that lay far from a straight line are near what this model predicts."""
    if finding.name != "far-cells":
        return False
    distances = _distances(ended)[:, ended.table.names.index(finding.columns[0])]
    return bool(2 * (distances > _FAR).sum() < finding.figures["cells"])


def _best_search(plain: LinearFit) -> tuple[AdditiveSearch, Table, list[Finding]]:
    """Straight lines chose the logarithms and the outliers, so this model judges both anew."""
    table, given, settings = plain.table, plain.given, plain.settings
    inflation = plain.recorded.samples.dof / plain.dof if plain.recorded else 1.0
    rows = rows_by_group(table.groups, MOST_ROWS)
    is_far = np.isnan(table.cells) & ~np.isnan(given.cells)
    tables = [table]
    if table.logarithms or is_far.any():
        tables = [replace(table, cells=given.cells, logarithms={})]
    if table.logarithms:
        tables.insert(0, tables[0].with_logarithms(table.logarithms))
    order = plain.graph.order or []
    searches = [(additive_search(x, rows, settings, order, inflation), x) for x in tables]
    ended, table = min(searches, key=lambda x: _modelled_cost(x[0]) + _cost_of_units(x[0]))
    distances = np.full(table.cells.shape, np.inf)  # the rows that were not fitted stay as judged
    if is_far.any():
        distances[rows] = _distances(ended)
    is_far &= distances > _FAR
    if not is_far.any():
        return ended, table, []
    finding = outliers_finding(table, np.where(is_far, distances, 0))
    table = replace(table, cells=np.where(is_far, np.nan, table.cells))
    return additive_search(table, rows, settings, ended.search.order, inflation), table, [finding]


def _modelled_cost(ended: AdditiveSearch) -> float:
    choices, is_exogenous = ended.search.choices, ended.table.is_exogenous
    return sum(choice.cost for node, choice in choices.items() if not is_exogenous[node])


def _cost_of_units(ended: AdditiveSearch) -> float:
    """What turns the cost of standardised columns into that of the user's own."""
    table, total = ended.terms.table, 0.0
    variances = table.groups.centre(table.cells.copy()).var(axis=0)
    for j in np.flatnonzero(table.is_of_kind(Kind.NUMBER) & ~table.is_exogenous).tolist():
        if not levels_of(table, j):
            logarithm = table.logarithms.get(j)
            stretch = logarithm.sign * table.cells[:, j].mean() if logarithm else 0.0
            total += np.log(variances[j] + 1e-300) + 2 * stretch
    return float(ended.terms.dof * total)


def _distances(ended: AdditiveSearch) -> Floats:
    """[row, column]: each cell's from what its parents predict, in robust deviations."""
    residuals = np.array([own[0] for own in ended.residuals]).T
    gaps = np.abs(residuals - np.median(residuals, axis=0))
    return np.asarray(gaps * _NORMAL_MAD / (np.median(gaps, axis=0) + 1e-300))


def _forms(ended: AdditiveSearch) -> dict[str, list[int]]:
    """The nodes that have each part of the additive model."""
    forms: dict[str, list[int]] = {"curved": [], "uneven": [], "shaped": []}
    for node, parents in enumerate(parent_sets(ended.search.graph())):
        if ended.table.is_exogenous[node]:
            continue
        if any(ended.is_curved((parent, node)) for parent in parents):
            forms["curved"].append(node)
        noise = ended.search.score.noise(node, parents)
        if noise and noise.form != "normal":
            forms[noise.form].append(node)
    return forms


def _finding(ended: AdditiveSearch, rows: int) -> Finding:
    table, forms = ended.table, _forms(ended)
    figures = {form: list(table.named(nodes)) for form, nodes in forms.items()}
    columns = table.named(sorted({node for nodes in forms.values() for node in nodes}))
    return Finding("wider-model", columns, figures | {"rows": len(table.cells), "all_rows": rows})

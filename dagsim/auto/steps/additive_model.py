"""Categories, curves and the noise's shape: the additive model, where a table clearly needs it."""

from dataclasses import replace

import numpy as np

from dagsim.auto.additive.logit import levels_of
from dagsim.auto.additive.score import AdditiveScore
from dagsim.auto.additive.search import additive_search
from dagsim.auto.fit import AdditiveSearch, Fit
from dagsim.auto.linear.nonlinearity import Nonlinearity
from dagsim.auto.linear.reduction import statistic_of
from dagsim.auto.search.equivalents import parent_sets
from dagsim.auto.steps.outliers import outliers_finding
from dagsim.core.array_types import Floats
from dagsim.core.findings import Finding
from dagsim.core.regression.factor import Samples
from dagsim.core.tables.kinds import Kind, pooled_levels
from dagsim.core.tables.subsets import rows_by_group
from dagsim.core.tables.table import Table

MOST_COLUMNS = 300  # the time grows about as n³, and is minutes there
MOST_ROWS = 20_000  # with more, a model that is never quite right shows mostly its own faults
# The mean share of the residuals that curves explain. Unmarked batches gave up to 0.03, so under
# this a hidden cause gets its chance first.
_DECISIVE = 0.05
_FAR = 4.0  # robust deviations, as for outliers under straight lines
_NORMAL_MAD = 0.6745
_LINEAR_FINDINGS = ("noisy-rows", "hidden-causes", "measurement-error", "noise-shape", "shifts")


def is_beyond_lines(fit: Fit, nonlinearity: Nonlinearity) -> bool:
    """Whether no step on the linear model could mend it."""
    is_curved = fit.settings.allows_curves and nonlinearity.shares.mean() > _DECISIVE
    return _is_possible(fit) and bool(is_curved or fit.table.is_unordered.any())


def _is_possible(fit: Fit) -> bool:
    return fit.table.has_rows and 1 < len(fit.table.names) <= MOST_COLUMNS


def widened(fit: Fit, plain: Fit, nonlinearity: Nonlinearity) -> Fit:
    """`plain` is the linear fit before anything unmeasured was considered."""
    table, settings = plain.table, plain.settings
    is_coarse = table.is_of_kind(Kind.CATEGORY, Kind.DISCRETE).any()
    has_kinds = table.is_unordered.any() or (is_coarse and not (settings.linear or plain.recorded))
    # A curve the wrong way round may show only as uneven noise. And logarithms that leave the noise
    # far from normal may have been the wrong remedy.
    is_curved = bool(nonlinearity) or any(
        table.logarithms or x.figures["is_uneven"] for x in fit.found("noise-shape")
    )
    if not (_is_possible(plain) and (has_kinds or (is_curved and settings.allows_curves))):
        return fit
    rivals = fit.found("hidden-causes", "measurement-error")
    if rivals and rivals[0].figures["gain"] > nonlinearity.evidence:
        return fit
    wider, table, outliers = _best_fit(plain)
    if not (has_kinds or any(_forms(wider).values())):
        return fit
    wider.search.perturb(settings.rng)
    wider = replace(wider)  # without the residuals of the earlier graph
    stale = {*_LINEAR_FINDINGS, "outliers", *(() if table.logarithms else ["logarithms"])}
    findings = [x for x in fit.findings if x.name not in stale and not _is_explained(x, wider)]
    findings += [*outliers, _finding(wider, len(table.cells))]
    statistic = plain.recorded or plain.statistic
    if table is not plain.table:
        samples = Samples(table.cells, center=True)
        statistic = statistic_of(table, table, samples, settings.progress)[0]
    graph = wider.search.graph()
    return Fit(plain.given, table, statistic, graph, settings, tuple(findings), wider=wider)


def _is_explained(finding: Finding, wider: AdditiveSearch) -> bool:
    """Whether cells that lay far from a straight line are near what the additive model predicts."""
    if finding.name != "far-cells":
        return False
    distances = _distances(wider)[:, wider.table.names.index(finding.columns[0])]
    return bool(2 * (distances > _FAR).sum() < finding.figures["cells"])


def _best_fit(plain: Fit) -> tuple[AdditiveSearch, Table, list[Finding]]:
    """Straight lines chose the logarithms and the outliers, so this model judges both anew."""
    table, given, order = plain.table, plain.given, plain.graph.order or []
    inflation = 1.0
    if plain.recorded:
        inflation = plain.recorded.samples.dof / plain.statistic.samples.dof
    rows, is_far = (
        rows_by_group(table.groups, MOST_ROWS),
        np.isnan(table.cells) & ~np.isnan(given.cells),
    )
    tables = [table]
    if table.logarithms or is_far.any():
        tables = [replace(table, cells=given.cells, logarithms={})]
    if table.logarithms:
        tables.insert(0, tables[0].with_logarithms(table.logarithms))
    fits = [
        (additive_search(_pooled(x.part(rows)), plain.settings, order, inflation), x)
        for x in tables
    ]
    wider, table = min(fits, key=lambda x: x[0].search.cost + _cost_of_units(x[0]))
    distances = np.full(table.cells.shape, np.inf)  # the rows that were not fitted stay as judged
    if is_far.any():
        distances[rows] = _distances(wider)
    if not (is_far := is_far & (distances > _FAR)).any():
        return wider, table, []
    finding = outliers_finding(table, np.where(is_far, distances, 0))
    table = replace(table, cells=np.where(is_far, np.nan, table.cells))
    part = _pooled(table.part(rows))
    return additive_search(part, plain.settings, wider.search.order, inflation), table, [finding]


def _pooled(table: Table) -> Table:
    """With each category's rare levels as one, and so those past the limit."""
    cells = table.cells.copy()
    for j in np.flatnonzero(table.is_unordered):
        if len(rest := pooled_levels(cells[:, j])):
            cells[np.isin(cells[:, j], rest), j] = rest[0]
    return replace(table, cells=cells)


def _cost_of_units(wider: AdditiveSearch) -> float:
    """What turns the cost of standardised columns into that of the user's own."""
    table, total = wider.terms.table, 0.0
    variances = table.groups.centre(table.cells.copy()).var(axis=0)
    for j in np.flatnonzero(table.is_of_kind(Kind.NUMBER)).tolist():
        if not levels_of(table, j):
            logarithm = table.logarithms.get(j)
            stretch = logarithm.sign * table.cells[:, j].mean() if logarithm else 0.0
            total += np.log(variances[j] + 1e-300) + 2 * stretch
    return float(wider.terms.dof * total)


def _distances(wider: AdditiveSearch) -> Floats:
    """[row, column]: each cell's from what its parents predict, in robust deviations."""
    residuals = np.array([own[0] for own in wider.residuals]).T
    gaps = np.abs(residuals - np.median(residuals, axis=0))
    return np.asarray(gaps * _NORMAL_MAD / (np.median(gaps, axis=0) + 1e-300))


def _forms(wider: AdditiveSearch) -> dict[str, list[int]]:
    """The nodes that have each part of the additive model."""
    forms: dict[str, list[int]] = {"curved": [], "uneven": [], "shaped": []}
    score = wider.search.score
    for node, parents in enumerate(parent_sets(wider.search.graph())):
        if any(wider.is_curved((parent, node)) for parent in parents):
            forms["curved"].append(node)
        noise = score.noise(node, parents) if isinstance(score, AdditiveScore) else None
        if noise and noise.form != "normal":
            forms[noise.form].append(node)
    return forms


def _finding(wider: AdditiveSearch, rows: int) -> Finding:
    table, forms = wider.table, _forms(wider)
    figures = {form: list(table.named(nodes)) for form, nodes in forms.items()}
    columns = table.named(sorted({node for nodes in forms.values() for node in nodes}))
    return Finding("wider-model", columns, figures | {"rows": len(table.cells), "all_rows": rows})

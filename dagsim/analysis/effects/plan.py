"""Which columns one question needs, by the user's knowledge or graph, and whether those hold."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dagsim.analysis.effects.adjusted import has_many_levels
from dagsim.analysis.effects.independences import Rows, contradicted
from dagsim.analysis.effects.own_graph import Reasons, reasons_for
from dagsim.analysis.effects.roles import Roles, implied_by_bans, roles_of
from dagsim.analysis.effects.study import Study
from dagsim.core.array_types import Ints
from dagsim.core.errors import InputError, flag, listed
from dagsim.core.findings import Finding
from dagsim.core.graphs.diagram import Diagram, Independence
from dagsim.core.graphs.edges import Node
from dagsim.core.graphs.identification import Identification
from dagsim.core.tables.table import Table

_MOST_LONE = 0.5  # of the rows may have a level to themselves, which leaves nothing of such a row
_IMBALANCE = 1e-3  # real trials show smaller ones, which the adjustment mends


class Clusters(NamedTuple):
    name: str
    codes: Ints
    are_inferred: bool = False  # they are a condition with many groups


class Plan(NamedTuple):
    study: Study  # of the needed columns alone, and with all that was found on the way
    roles: Roles  # on those
    reasons: Reasons | None  # from the user's graph


def plan_for(
    study: Study, ends: tuple[Node, Node], clusters: Clusters | None, is_randomised: bool
) -> Plan:
    names, reasons, findings = study.names, None, list(study.findings)
    marker = next((x for x in names if clusters and str(x) == clusters.name), None)
    if marker is not None and clusters:
        study = study.with_category(marker, clusters.codes)
    if study.diagram:
        ways = _identification(study, study.diagram, ends, is_randomised)
        reasons = reasons_for(ways) if ways.on_paths else Reasons([], "", [], [])
        roles = Roles([*map(names.index, reasons.columns)], [], False, False, bool(ways.on_paths))
        findings += _graph_tests(study, ways, clusters)
    else:
        roles = roles_of(study.known, names.index(ends[0]), names.index(ends[1]), is_randomised)
    earlier = [names[j] for j in roles.earlier]
    undecided = [x for j in roles.undecided if (x := names[j]) in study.table.names and x != marker]
    study = study.only({*ends, *earlier, *undecided})
    unused = _unusable(study, earlier, ends[0], marker)
    findings += unused
    earlier = [name for name in earlier if all(name not in x.columns for x in unused)]
    study = study.only({*ends, *earlier, *undecided})
    roles = roles._replace(
        earlier=[j for j, name in enumerate(study.names) if name in earlier],
        undecided=[j for j, name in enumerate(study.names) if name in undecided],
    )
    findings += _knowledge_tests(study, roles, ends[0], clusters, is_randomised)
    findings = [_unless_told(x, {*study.names, *(y.columns[0] for y in unused)}) for x in findings]
    return Plan(replace(study, findings=findings), roles, reasons)


def _unless_told(finding: Finding, names: set[Node]) -> Finding:
    """Ids that the reader set aside may have been adjusted for after all."""
    if finding.name != "left-out":
        return finding
    ids = [name for name in finding.figures["ids"] if name not in names]
    return replace(finding, figures={**finding.figures, "ids": ids})


def _identification(
    study: Study, diagram: Diagram, ends: tuple[Node, Node], is_randomised: bool
) -> Identification:
    conditions = study.table.conditions.names if study.table.conditions else []
    if is_randomised and (parents := set(diagram.parents[ends[0]]) - set(conditions)):
        raise InputError(
            f"{flag('--randomised')} says that nothing causes {ends[0]!r}, but in your graph "
            f"{listed(diagram.in_order(parents))} does"
        )
    return Identification(diagram, *ends, set(conditions) & set(diagram.measured))


def _unusable(study: Study, earlier: list[Node], cause: Node, marker: Node) -> list[Finding]:
    """The columns that come before the cause, and that no regression can adjust for."""
    table, findings = study.table, []
    constant = [x for own in study.findings for x in own.figures.get("constant", ())]
    for name in (x for x in earlier if x not in constant):
        if name not in table.names:
            findings.append(Finding("not-adjusted", (name,), {"why": "derived"}, "warning"))
        elif name == marker or has_many_levels(table, table.names.index(name)):
            rows = table.cells[:, [table.names.index(name), table.names.index(cause)]]
            rows = rows[~np.isnan(rows).any(axis=1)]
            sizes = np.unique(rows[:, 0], return_counts=True)[1]
            if (sizes == 1).sum() > _MOST_LONE * len(rows):
                why, is_harmless = "ids", len(sizes) == len(rows)
            elif len(np.unique(rows, axis=0)) == len(sizes):
                why, is_harmless = "whole", name == marker
            else:
                continue
            figures = {"why": why, "cause": cause}
            findings.append(
                Finding("not-adjusted", (name,), figures, "note" if is_harmless else "warning")
            )
    return findings


def _rows(study: Study, clusters: Clusters | None) -> Rows:
    if study.matrix:
        return Rows(Table.of(study.matrix.data, study.table.names), None, has_curves=False)
    return Rows(study.table, clusters and clusters.codes, not study.options.get("linear"))


def _graph_tests(
    study: Study, ways: Identification, clusters: Clusters | None
) -> Iterator[Finding]:
    """The conditions are held fixed in each test, which opens paths only if they have causes."""
    diagram, study = ways.diagram, study.only(ways.diagram.measured)
    names, claims = set(study.table.names), []
    may_open = any(diagram.parents[node] for node in ways.fixed)
    for node, others, given in diagram.independences():
        held = {*given, *ways.fixed}
        others = [x for x in others if not (may_open and diagram.open_path(node, x, held))]
        if {node, *given} - ways.fixed <= names and node in names:
            given = [name for name in given if name in names]
            claims.append(Independence(node, [x for x in others if x in names], given))
    failed, count = contradicted(_rows(study, clusters), claims)
    columns = tuple(dict.fromkeys(name for own in failed for name in own[:2]))
    name = "contradicted-graph" if failed else "tested-graph"
    yield Finding(
        name, columns, {"failed": failed, "tests": count}, "warning" if failed else "note"
    )


def _knowledge_tests(
    study: Study, roles: Roles, cause: Node, clusters: Clusters | None, is_randomised: bool
) -> Iterator[Finding]:
    """A search tests the bans in its own way."""
    names = study.table.names
    claims = [] if roles.need_graph else list(implied_by_bans(study.known, names))
    if claims and (failed := contradicted(_rows(study, clusters), claims)[0]):
        pairs = [own[:2] for own in failed]
        columns = tuple(dict.fromkeys(name for pair in pairs for name in pair))
        yield Finding("contradicted-bans", columns, {"pairs": pairs}, "warning")
    if is_randomised and roles.earlier and not study.diagram:
        claim = Independence(cause, [names[j] for j in roles.earlier], [])
        failed, count = contradicted(_rows(study, clusters), [claim])
        if columns := tuple(x.first for x in failed if x.p_value * count < _IMBALANCE):
            yield Finding("not-random", columns, {"cause": cause}, "warning")

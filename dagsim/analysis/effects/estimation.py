"""From a study and a question to an effect. Knowledge or a graph picks what to adjust for."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dagsim.analysis.effects import checks, designs, groupings, parts
from dagsim.analysis.effects.adjusted import Adjusted
from dagsim.analysis.effects.alternatives import by_model_steps, by_row_steps
from dagsim.analysis.effects.answers import (
    as_chi_square,
    chance_of_any,
    distinct,
    draws_of,
    no_effect,
)
from dagsim.analysis.effects.effect import Answer, Effect, check_pair
from dagsim.analysis.effects.matrix import matrix_estimate
from dagsim.analysis.effects.plan import Clusters, plan_for
from dagsim.analysis.effects.question import Question, checked_contrast
from dagsim.analysis.effects.roles import Roles
from dagsim.analysis.effects.sensitivity import bound_of, sensitivity_from, sensitivity_of
from dagsim.analysis.effects.sets import Candidate, plausible_sets
from dagsim.analysis.effects.study import Graphs, Study
from dagsim.analysis.effects.wording.report import Context, worded
from dagsim.auto.checks.missing_codes import missing_codes
from dagsim.auto.checks.repeated_rows import repeated_rows
from dagsim.core.errors import DagsimWarning, InputError, flag, unknown
from dagsim.core.findings import Finding
from dagsim.core.graphs.edges import Node
from dagsim.core.tables.kinds import Kind
from dagsim.core.text.progress import no_progress

_MANY_GROUPS = 20  # a condition with so many is also taken for the clusters
_MOST_SETS_SHOWN = 3
CHECKS = (
    designs.censoring,
    designs.staggered_starts,
    designs.row_counts,
    designs.weights,
    groupings.repeated_subjects,
    parts.curved,
    parts.by_group,
    parts.varying,
    parts.few_rows,
    checks.overlap,
    checks.thin_arms,
    checks.few_clusters,
    checks.neighbours,
)


class Estimator:
    """Answers questions about one study, and keeps the graphs that it has searched for."""

    def __init__(self, study: Study, progress: Callable[[str], None] | None = None) -> None:
        self._study, self._progress = study, progress
        self._graphs: dict[tuple[Node, ...], Graphs] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """A search cannot be pickled, and is made again when it is needed."""
        return Estimator, (self._study,)

    def __call__(
        self,
        cause: Node,
        outcome: Node,
        cluster: Node | Clusters = None,
        randomised: bool = False,
        contrast: Sequence[Any] | None = None,
    ) -> Effect:
        check_pair(cause, outcome, self._study.table.names)
        clusters = _clusters(self._study, cluster)
        if clusters and clusters.name in map(str, (cause, outcome)):
            raise InputError(f"{clusters.name!r} cannot be the clusters and a part of the effect")
        study, roles, reasons = plan_for(self._study, (cause, outcome), clusters, randomised)
        ends = (study.names.index(cause), study.names.index(outcome))
        question = _question(study, ends, roles, clusters, contrast)
        graphs = None
        candidates = [Candidate(tuple(roles.earlier) if roles.has_path else None, 1.0)]
        if roles.need_graph:
            graphs = self._searched(study, question, roles)
            candidates = plausible_sets(graphs.draws, graphs.open_edges, roles, *ends)
        context = Context(question, roles, randomised, clusters, reasons)
        effect = worded(*_effect(study, context, candidates, graphs))
        for warning in effect.warnings:
            warnings.warn(warning, DagsimWarning, stacklevel=3)
        return effect

    def _searched(self, study: Study, question: Question, roles: Roles) -> Graphs:
        key = study.table.names
        # Which of some dependent columns are left out depends on the question.
        if key not in self._graphs or self._graphs[key].findings:
            progress = self._progress or no_progress
            self._graphs[key] = study.searched(question.names, roles.earlier, progress)
        return self._graphs[key]


def _clusters(study: Study, given: Node | Clusters) -> Clusters | None:
    table, conditions = study.table, study.table.conditions
    if given is not None and study.matrix:
        raise InputError(f"{flag('--cluster')} needs the rows themselves, not a covariance matrix")
    if isinstance(given, Clusters):
        return given
    marks = [*map(Clusters, conditions.names, conditions.codes.T)] if conditions else []
    if given is None:
        many = [x._replace(are_inferred=True) for x in marks if x.codes.max() + 1 >= _MANY_GROUPS]
        return max(many, key=lambda own: int(own.codes.max()), default=None)
    if own := [x for x in marks if x.name == str(given)]:
        return own[0]
    columns = {**dict(zip(table.names, table.cells.T, strict=True)), **table.aside}
    if given not in columns:
        raise InputError(f"{flag('--cluster')}: " + unknown("column", given, map(str, columns)))
    if np.isnan(values := columns[given]).any():
        raise InputError(f"{flag('--cluster')}: some rows have no value in {given!r}")
    return Clusters(str(given), np.unique(values, return_inverse=True)[1])


def _question(
    study: Study,
    ends: tuple[int, int],
    roles: Roles,
    clusters: Clusters | None,
    contrast: Sequence[Any] | None,
) -> Question:
    table = study.table
    question = Question(
        table, *ends, None, clusters and clusters.codes, not study.options.get("linear")
    )
    cause, outcome = question.names
    if roles.is_reversed:
        raise InputError(
            f"the knowledge puts the outcome {outcome!r} before the cause {cause!r}, so there can "
            "be no effect. Swap the two, or correct the knowledge"
        )
    if table.is_unordered[ends[1]]:
        raise InputError(
            f"the outcome {outcome!r} has {len(table.levels(ends[1]))} levels in no order, so no "
            "one number is its change. Make a yes/no column for the level of interest; or if the "
            f"levels have an order, give {flag('--ordered')}"
        )
    if contrast is None:
        return question
    return question._replace(contrast=checked_contrast(question, contrast))


def _effect(
    study: Study, context: Context, candidates: list[Candidate], graphs: Graphs | None
) -> tuple[Effect, Context]:
    question, table = context.question, study.table
    rows = study.matrix.dof + 1 if study.matrix else len(table.cells)
    answers, fits = [], {}
    chances: list[float] = []
    for columns, share in candidates:
        if columns is None:
            answers.append(no_effect(share, rows))
            continue
        if study.matrix:
            estimates = [
                matrix_estimate(question, study.matrix.factor.vectors, rows, list(columns))
            ]
            chance = chance_of_any(as_chi_square(estimates[0].p_value), 1, rows)
        else:
            try:
                fits[columns] = adjusted = Adjusted.of(question, list(columns))
                estimates, chance = adjusted.estimates, _chance(adjusted)
            except InputError:
                if chances:  # an unlikely set that the rows cannot bear
                    continue
                raise
        answers.append(Answer(list(table.named(columns)), share, estimates))
        chances.append(share * chance)
    total, shown = sum(answer.share for answer in answers), distinct(answers)
    first = shown[0].estimates[0]
    sets = [(x.columns, x.share) for x in answers if x.columns is not None]
    with_effect = sum(share for _, share in sets)
    effect = Effect(
        *question.names,
        draws=draws_of(answers, study.seed),
        reversed=(1 - with_effect / total) * bool(graphs),
        adjustments=[(own, share / (with_effect or 1)) for own, share in sets[:_MOST_SETS_SHOWN]],
        estimate=first.value,
        low=min(answer.estimates[0].low for answer in answers),
        high=max(answer.estimates[0].high for answer in answers),
        probability=sum(chances) / total,
        standard_error=first.standard_error,
        p_value=first.p_value,
        rows=first.rows,
        answers=shown,
        findings=[*study.findings, *_of_graphs(context, shown, graphs)],
    )
    if not (main := next((answer for answer in shown if answer.columns is not None), None)):
        return effect, context
    columns = tuple(table.names.index(name) for name in main.columns or ())
    estimate, findings = main.estimates[0], list(effect.findings)
    if graphs:
        findings += by_model_steps(question, list(columns), estimate, graphs.fit)
    if study.matrix:
        unadjusted = [matrix_estimate(question, study.matrix.factor.vectors, rows, [])]
        sensitivity = sensitivity_from(estimate.value / estimate.standard_error, estimate.dof)
        findings.append(Finding("covariance-matrix"))
        return replace(
            effect, unadjusted=unadjusted, sensitivity=sensitivity, findings=findings
        ), context
    adjusted = fits[columns]
    findings += _of_rows(study, question, adjusted)
    if (clusters := context.clusters) and not (clusters.are_inferred or context.is_randomised):
        findings += (
            [] if context.reasons else groupings.confounding_clusters(adjusted, clusters.name)
        )
    # An effect that is U-shaped, or has opposite signs in two groups, has no mean slope.
    tests = [x.figures["test"] for x in findings if "test" in x.figures and not question.contrast]
    uneven = [chance_of_any(x, k, _units(adjusted)) * with_effect / total for x, k in tests]
    return replace(
        effect,
        probability=max([effect.probability, *uneven]),
        unadjusted=adjusted.unadjusted(),
        sensitivity=(sensitivity := sensitivity_of(adjusted)),
        bound=bound_of(adjusted, sensitivity),
        curve=parts.curve_of(adjusted),
        findings=findings,
    ), context._replace(adjusted=adjusted)


def _chance(adjusted: Adjusted) -> float:
    count = len(adjusted.estimates)
    p_value = min(1, count * min(estimate.p_value for estimate in adjusted.estimates))
    if count > 1 and adjusted.estimates == adjusted.robust:
        p_value = adjusted.comparisons.regression.joint_p_value()
    return chance_of_any(as_chi_square(p_value, count), count, _units(adjusted))


def _units(adjusted: Adjusted) -> int:
    clusters = adjusted.comparisons.regression.design.clusters
    return len(adjusted.rows) if clusters is None else int(clusters.max()) + 1


def _of_graphs(context: Context, answers: list[Answer], graphs: Graphs | None) -> Iterator[Finding]:
    if not graphs:
        return
    yield from graphs.findings
    table = context.question.table
    cause, outcome = context.question.names
    undecided = (
        *table.named(context.roles.undecided),
        *([outcome] if context.roles.may_reverse else []),
    )
    if len(answers) == 1:
        yield Finding("searched", undecided, {"cause": cause})
    else:
        sets = [set(answer.columns) for answer in answers if answer.columns is not None]
        deciding = {name for own in sets for name in own ^ sets[0]}
        deciding |= {outcome} if len(sets) < len(answers) else set()
        figures = {"cause": cause, "undecided": list(undecided)}
        yield Finding(
            "several-answers", tuple(x for x in undecided if x in deciding), figures, "warning"
        )
    if bans := graphs.fit.found("contradicted-bans"):
        yield from bans
    elif misfits := [
        x for x in graphs.fit.findings if x.gravity == "grave" or x.name == "unmended"
    ]:
        near = misfits[0].columns or (cause, outcome)
        yield Finding("unsure-graph", near, {"check": misfits[0].name}, "warning")


def _of_rows(study: Study, question: Question, adjusted: Adjusted) -> Iterator[Finding]:
    table = question.table
    used = table.only([question.cause, question.outcome, *adjusted.asked])
    yield from missing_codes(used, np.ones(len(used.names), bool))
    if len(used.names) + len(used.aside) > 2:  # two columns repeat too easily to tell
        yield from repeated_rows(used)
    yield from checks.missing_cells(question, adjusted)
    if len(adjusted.used) < len(adjusted.asked):
        rest = [table.names[j] for j in adjusted.asked if j not in adjusted.used]
        figures = {"offered": len(adjusted.asked), "rest": rest}
        yield Finding("selected", table.named(adjusted.used), figures)
    levels = table.levels(question.cause) if table.kinds[question.cause] is Kind.DISCRETE else None
    if levels is not None and (levels == levels.round()).all():
        yield Finding("cause-codes", question.names[:1], {"levels": len(levels)})
    for check in CHECKS:
        yield from check(adjusted)
    if study.options.get("adjust", True):
        yield from by_row_steps(adjusted, set(study.options.get("skip", ())))

"""An effect in plain words."""

from dataclasses import replace

from dagsim.analysis.effects.effect import Answer, Effect
from dagsim.analysis.effects.own_graph import Reasons
from dagsim.analysis.effects.wording.estimates import (
    Context,
    decimals,
    interval,
    p_value,
    percent,
)
from dagsim.analysis.effects.wording.findings import GIVES_WAY_TO, SENTENCES
from dagsim.analysis.effects.wording.formula import formulas
from dagsim.analysis.effects.wording.methods import methods
from dagsim.analysis.effects.wording.verdict import verdict
from dagsim.core.errors import listed

_MOST_ANSWERS = 4


def worded(effect: Effect, context: Context) -> Effect:
    if main := next((answer for answer in effect.answers if answer.columns is not None), None):
        formula, r_formula = formulas(main, context)
        effect = replace(effect, formula=formula, r_formula=r_formula)
    names = {finding.name for finding in effect.findings}
    told = [x for x in effect.findings if names.isdisjoint(GIVES_WAY_TO.get(x.name, ()))]
    faults = [x for x in told if x.gravity != "note"]
    notes = [SENTENCES[x.name](x) for x in told if x.gravity == "note"]
    last_word = verdict(effect, context, [x.name for x in faults])
    return replace(
        effect,
        summary=_summary(effect, context),
        warnings=[SENTENCES[x.name](x) for x in faults],
        notes=[*filter(None, notes), last_word],
        verdict=last_word,
        methods=methods(effect, context),
    )


def _summary(effect: Effect, context: Context) -> list[str]:
    lines, digits = [f"The effect {context.subject}:"], decimals(effect.answers)
    main = next((answer for answer in effect.answers if answer.columns is not None), None)
    if len(effect.answers) > 1:
        lines += _several(effect, digits)
    elif main is None:
        why = "your graph has no path" if context.reasons else "the knowledge forbids every path"
        if context.roles.has_path:
            why = f"{effect.outcome} comes first in all plausible graphs"
        return [*lines, f"  0, since {why}."]
    else:
        for x in main.estimates:
            label = f"{x.label}: " if len(main.estimates) > 1 else ""
            lines.append(
                f"  {label}{x.value:,.{digits}f}, with a 95% interval of {interval(x, digits)} "
                f"(standard error {x.standard_error:,.{digits}f}, {p_value(x)})."
            )
    assert main
    plain = "; ".join(f"{x.value:,.{digits}f} ({interval(x, digits)})" for x in effect.unadjusted)
    lines.append(
        f"  From {main.estimates[0].rows:,} rows, with {context.errors}. Unadjusted: {plain}."
    )
    lines += [
        f"  {x.label[0].upper()}{x.label[1:]}: {x.value:,.{digits}f} ({interval(x, digits)})."
        for x in effect.parts
    ]
    languages = {"statsmodels": effect.formula, "R": effect.r_formula}
    if effect.formula == effect.r_formula:
        languages = {"R or statsmodels": effect.formula}
    return [
        *lines,
        f"The estimate is {context.average}.",
        _adjustment(main, effect, context),
        *(f"  In {language}: {formula}" for language, formula in languages.items()),
        *_sensitivity(effect, context),
        _assumptions(effect, context),
    ]


def _several(effect: Effect, digits: int) -> list[str]:
    sets = [set(answer.columns) for answer in effect.answers if answer.columns is not None]
    shared, lines = set.intersection(*sets), []
    for k, answer in enumerate(effect.answers[:_MOST_ANSWERS]):
        if answer.columns is None:
            text = f"0 if {effect.outcome} causes {effect.cause}"
        else:
            values = "; ".join(
                f"{x.label}{': ' * bool(x.label)}{x.value:,.{digits}f} ({interval(x, digits)})"
                for x in answer.estimates
            )
            own = [x for x in answer.columns if x not in shared]
            others = sorted(set.union(*sets) - {*answer.columns}, key=str)
            if own:
                text = (
                    f"{values} if {listed(own, 4)} {'comes' if len(own) == 1 else 'come'} before "
                    f"{effect.cause}"
                )
            elif others:
                text = f"{values} if {effect.cause} comes before {listed(others, 4)}"
            else:
                text = f"{values} if {effect.cause} causes {effect.outcome}"
        lines.append(f"  {'or' if k else 'either'} {text}")
    more = len(effect.answers) - _MOST_ANSWERS
    among = f"these and {more} more" if more > 0 else "all of these"
    ends = f"{effect.low:,.{digits}f} to {effect.high:,.{digits}f}"
    estimates = max((answer.estimates for answer in effect.answers), key=len)
    which = f" of {estimates[0].label}" if len(estimates) > 1 else ""
    return [*lines, f"  Over {among}, the 95% interval{which} is {ends}."]


def _adjustment(main: Answer, effect: Effect, context: Context) -> str:
    table, parts = context.question.table, []
    used, known = context.used(main), set(table.named(context.roles.earlier))
    if context.reasons:
        parts += [listed(used, 12)] if used else []
    elif earlier := [name for name in used if name in known]:
        parts.append(f"{listed(earlier, 12)}, which by your knowledge {effect.cause} cannot affect")
    if learned := [name for name in used if name not in known]:
        parts.append(f"{listed(learned, 12)}, as its causes in the graphs")
    if table.conditions:
        parts.append(f"the groups of {listed(table.conditions.names)}")
    who = "The regression" if len(effect.answers) == 1 else "The first regression"
    why = f" {_reasons(context.reasons)}" if context.reasons else ""
    if not parts and why:
        return f"{who} adjusts for nothing.{why}"
    if not parts:
        why = (
            f"{effect.cause} was randomised"
            if context.is_randomised
            else f"no column is taken to cause {effect.cause}"
        )
        return f"{who} adjusts for nothing, since {why}."
    curves = f" It fits curves of {listed(context.curved, 6)}." if context.curved else ""
    return f"{who} adjusts for {'; and for '.join(parts)}.{why}{curves}"


def _reasons(reasons: Reasons) -> str:
    if reasons.closed_path:
        text = f"By your graph, that closes every biasing path, such as {reasons.closed_path}."
    else:
        narrower = "; these only narrow the interval" if reasons.columns else ""
        text = f"By your graph, no open path biases it{narrower}."
    if reasons.mediators:
        text += f" It leaves out {listed(reasons.mediators, 6)}, on the effect's own path."
    if reasons.colliders:
        text += f" To adjust for {listed(reasons.colliders, 6)} would open a path."
    return text


def _sensitivity(effect: Effect, context: Context) -> list[str]:
    if context.is_randomised or not (found := effect.sensitivity):
        return []
    text = (
        f"To explain the estimate away, a hidden cause would have to account for "
        f"{percent(found.robustness)} of what is left of both {effect.cause} and {effect.outcome}"
    )
    text += (
        f"; with {percent(found.to_interval)}, the interval would reach 0."
        if found.to_interval
        else "; the interval reaches 0 already."
    )
    if (bound := effect.bound) and found.to_interval:
        text += f" One as strong as {found.strongest!r}, the strongest measured column, could"
        if bound.estimate is None:
            return [f"{text} account for all of it."]
        result = f"move the estimate to {bound.estimate:,.{decimals(effect.answers)}f}"
        if bound.estimate * effect.estimate < 0:
            result = "explain the estimate away"
        text += (
            f" account for {percent(bound.of_cause)} and {percent(bound.of_outcome)}, and {result}."
        )
    return [text]


def _assumptions(effect: Effect, context: Context) -> str:
    parts = ["your graph is right" if context.reasons else "no common cause is missing"]
    if context.is_randomised:
        parts = [f"{effect.cause} was assigned by chance"]
    parts.append("clusters are independent" if context.clustered_by else "rows are independent")
    if any(finding.name == "rows-left-out" for finding in effect.findings):
        parts.append(f"a missing cell does not depend on {effect.outcome}, given the other columns")
    return f"This assumes that {', that '.join(parts[:-1])}, and that {parts[-1]}."

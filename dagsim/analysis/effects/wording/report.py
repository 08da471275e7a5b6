"""An effect in plain words: its report, its verdict, and a paragraph on its methods."""

from dataclasses import replace

from dagsim.analysis.effects.effect import Answer, Effect
from dagsim.analysis.effects.wording import findings as effect_findings
from dagsim.analysis.effects.wording.estimates import (
    Context,
    chance,
    decimals,
    interval,
    p_value,
    percent,
)
from dagsim.analysis.effects.wording.methods import methods
from dagsim.core.errors import listed

_MOST_ANSWERS = 4


def worded(effect: Effect, context: Context) -> Effect:
    said = [(x.gravity, effect_findings.SENTENCES[x.name](x)) for x in effect.findings]
    verdict = _verdict(effect, context)
    return replace(
        effect,
        summary=_summary(effect, context),
        warnings=[sentence for gravity, sentence in said if gravity != "note"],
        notes=[*(sentence for gravity, sentence in said if gravity == "note"), verdict],
        verdict=verdict,
        methods=methods(effect, context),
    )


def _summary(effect: Effect, context: Context) -> list[str]:
    lines, digits = [f"The effect {context.subject}:"], decimals(effect.answers)
    main = next((answer for answer in effect.answers if answer.columns is not None), None)
    if len(effect.answers) > 1:
        lines += _several(effect, digits)
    elif main is None:
        why = (
            f"{effect.outcome} comes first"
            if context.roles.has_path
            else "the knowledge forbids every path"
        )
        return [*lines, f"  0, since {why}{' in all plausible graphs' * context.roles.has_path}."]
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
    lines.append(f"The chance that there is any effect is {chance(effect.probability)}.")
    return [
        *lines,
        _adjustment(main, effect, context),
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
        lines.append(
            f"  {'or' if k else 'either'} {text}, as in {chance(answer.share)} of the graphs"
        )
    more = len(effect.answers) - _MOST_ANSWERS
    among = f"these and {more} more" if more > 0 else "all of these"
    ends = f"{effect.low:,.{digits}f} to {effect.high:,.{digits}f}"
    return [*lines, f"  Over {among}, the 95% interval is {ends}."]


def _adjustment(main: Answer, effect: Effect, context: Context) -> str:
    table, parts = context.question.table, []
    used = table.named(context.adjusted.blocks) if context.adjusted else main.columns or ()
    known = set(table.named(context.roles.earlier))
    if earlier := [name for name in used if name in known]:
        parts.append(f"{listed(earlier, 12)}, which by your knowledge {effect.cause} cannot affect")
    if learned := [name for name in used if name not in known]:
        parts.append(f"{listed(learned, 12)}, as its causes in the likeliest graphs")
    if table.conditions:
        parts.append(f"the groups of {listed(table.conditions.names)}")
    who = "The regression" if len(effect.answers) == 1 else "The likeliest regression"
    if not parts:
        why = (
            f"{effect.cause} was randomised"
            if context.is_randomised
            else f"no column is taken to cause {effect.cause}"
        )
        return f"{who} adjusts for nothing, since {why}."
    curves = f" It fits curves of {listed(context.curved, 6)}." if context.curved else ""
    return f"{who} adjusts for {'; and for '.join(parts)}.{curves}"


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
        else "."
    )
    if found.of_cause is not None and found.of_outcome is not None:
        text += (
            f" The strongest measured column, {found.strongest!r}, accounts for "
            f"{percent(found.of_cause)} and {percent(found.of_outcome)}."
        )
    return [text]


def _assumptions(effect: Effect, context: Context) -> str:
    parts = [
        f"{effect.cause} was assigned by chance"
        if context.is_randomised
        else "no common cause is missing"
    ]
    parts.append("clusters are independent" if context.clusters else "rows are independent")
    if any(finding.name == "rows-left-out" for finding in effect.findings):
        parts.append(f"a missing cell does not depend on {effect.outcome}, given the other columns")
    return f"This assumes that {', that '.join(parts[:-1])}, and that {parts[-1]}."


def _verdict(effect: Effect, context: Context) -> str:
    faults = [finding.name for finding in effect.findings if finding.gravity != "note"]
    if "several-answers" in faults:
        return "The data cannot choose between these answers: report them all, or add knowledge."
    if faults:
        reasons = dict.fromkeys(effect_findings.REASONS[name] for name in faults)
        return f"Take this effect with care: {'; '.join(reasons)}."
    if context.roles.need_graph:
        return (
            "The checks of this effect found nothing wrong. But it rests on directions learned "
            "from the table, which are often wrong on real data: confirm them from what you know."
        )
    if not context.roles.has_path:
        return "This follows from your knowledge alone."
    return "The checks of this effect found nothing wrong. It holds as far as its assumptions do."

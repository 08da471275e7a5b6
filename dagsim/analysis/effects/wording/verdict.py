"""The last word on an effect. It vouches only for what was checked."""

from dagsim.analysis.effects.adjusted import compared_levels
from dagsim.analysis.effects.effect import Effect
from dagsim.analysis.effects.wording.designs import BEYOND_US
from dagsim.analysis.effects.wording.estimates import Context
from dagsim.analysis.effects.wording.findings import REASONS
from dagsim.core.errors import listed


def verdict(effect: Effect, context: Context, faults: list[str]) -> str:
    """`faults` are the names of the warnings that were given."""
    skipped = [x.columns[0] for x in effect.findings if x.name == "not-adjusted"]
    skipped += [name for x in effect.findings if x.name == "selected" for name in x.figures["rest"]]
    unused = f" Not adjusted for, though before {effect.cause}: {listed(skipped, 6)}."
    return _judgement(effect, context, faults) + (unused if skipped else "")


def _judgement(effect: Effect, context: Context, faults: list[str]) -> str:
    if designs := [BEYOND_US[name] for name in faults if name in BEYOND_US]:
        return f"This study may need another method, which the warning names: {'; '.join(designs)}."
    if "several-answers" in faults:
        return "The data cannot choose between these answers: report them all, or add knowledge."
    if faults:
        reasons = dict.fromkeys(REASONS[name] for name in faults)
        return f"Take this effect with care: {'; '.join(reasons)}."
    if not context.roles.has_path:
        return f"This follows from your {'graph' if context.reasons else 'knowledge'} alone."
    text = "No check was possible, so this holds only as far as its assumptions do."
    if checked := ", ".join(_checked(effect, context)):
        text = (
            f"Checked, with nothing found: {checked}. Nothing else was, hidden causes least of all."
        )
    if context.roles.need_graph:
        text += (
            " It rests on directions learned from the table, which are often wrong on real data: "
            "confirm them from what you know."
        )
    return text


def _checked(effect: Effect, context: Context) -> list[str]:
    adjusted, question = context.adjusted, context.question
    has_tests = any(x.name == "tested-graph" and x.figures["tests"] for x in effect.findings)
    checks = {"your graph's independences": has_tests, "the graphs' fit": context.roles.need_graph}
    if adjusted:
        is_adjusted = bool(adjusted.used or context.conditions)
        checks |= {
            "a curve": question.has_curves and not (adjusted.curve or compared_levels(question)),
            "an effect that varies": bool(adjusted.blocks and not adjusted.modifiers),
            "overlap": is_adjusted,
            "few clusters" if context.clusters else "rows that weigh most, dependent rows": True,
            "missing cells": question.table.has_missing,
            "signs of censoring, counts, weights and staggered starts": True,
        }
    return [name for name, was_done in checks.items() if was_done]

"""An effect in plain words. Where the graphs disagree, each answer is given with its chance."""

from math import floor, log10

import numpy as np

from dagsim.array_types import Floats
from dagsim.errors import listed
from dagsim.graphs.effect import Effect, interval
from dagsim.graphs.graph import Graph

_WORTH_A_WORD = 0.025  # a less likely answer is outside the interval
_SECOND_MODE, _APART = 0.1, 6.0  # its share, and its distance in the modes' own deviations


def effect_lines(effect: Effect, graph: Graph, is_curved: bool, conditions: list[str]) -> list[str]:
    """`is_curved`: the cause or the outcome was analysed as a logarithm."""
    x, y, chance = effect.cause, effect.outcome, effect.probability
    where = ", near their medians" if is_curved else ""
    lines = [f"The effect on {y} of one more unit of {x}{where}:"]
    digits = _decimals(effect)
    ends = f"{effect.low:.{digits}f} to {effect.high:.{digits}f}"
    if len(answers := _answers(effect, digits)) > 1:
        lines += [f"  {'either' if i == 0 else 'or'} {text}" for i, text in enumerate(answers)]
        lines.append(f"  Over all of these, the 95% interval is {ends}.")
    elif chance > 0.5:
        lines.append(f"  {effect.estimate:.{digits}f}, with a 95% interval of {ends}.")
    else:
        why = f"{y} causes {x}" if effect.reversed > 0.9 else f"{x} does not lead to {y}"
        lines.append(f"  0: in nearly all plausible graphs, {why}. A weak effect can be missed.")
    lines.append(f"The chance that there is any effect is {percent(chance)}.")
    if chance > _WORTH_A_WORD:
        lines.append(_adjustment(effect, graph, conditions))
    return lines


def percent(chance: float) -> str:
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"


def _decimals(effect: Effect) -> int:
    """Enough for two digits of the interval's width."""
    low, high = interval(effect.nonzero) if len(effect.nonzero) > 1 else (0, 1)
    return max(0, 1 - floor(log10(high - low or 1)))


def _answers(effect: Effect, digits: int) -> list[str]:
    """The likeliest first."""
    x, y, found = effect.cause, effect.outcome, []
    if effect.probability <= _WORTH_A_WORD:
        return []
    for own in _modes(effect.nonzero):
        middle, low, high = (f"{v:.{digits}f}" for v in (np.median(own), *interval(own)))
        found.append(
            (len(own) / len(effect.draws), f"{middle} ({low} to {high}) if {x} causes {y}")
        )
    if len(found) > 1:
        found = [(share, f"{text} by one set of paths") for share, text in found]
        found[-1] = found[-1][0], found[-1][1].removesuffix("one set of paths") + "another"
    neither = 1 - effect.probability - effect.reversed
    if min(effect.reversed, neither) > _WORTH_A_WORD:
        found += [(effect.reversed, f"0 if {y} causes {x}")]
        found += [(neither, "0 if neither causes the other")]
    elif 1 - effect.probability > _WORTH_A_WORD:
        why = f"{y} causes {x}" if neither < 0.005 else f"{x} does not cause {y}"
        found.append((1 - effect.probability, f"0 if {why}"))
    return [f"{text}, which is {percent(p)} likely" for p, text in sorted(found, reverse=True)]


def _modes(values: Floats) -> list[Floats]:
    """The two groups that leave the least variance, if they lie far apart; otherwise one."""
    values, count = np.sort(values), len(values)
    sizes, sums = np.arange(1, count), np.cumsum(values - values.mean())[:-1]
    low, high = np.split(values, [(sums**2 / sizes / (count - sizes)).argmax() + 1])
    is_apart = high.mean() - low.mean() > _APART * (low.std() + high.std()) / 2
    return [low, high] if is_apart and min(len(low), len(high)) > _SECOND_MODE * count else [values]


def _adjustment(effect: Effect, graph: Graph, conditions: list[str]) -> str:
    if any(effect.cause in reached for reached in graph.hidden_causes):
        return (
            f"A hidden cause seems to reach {effect.cause}, so a regression on the measured "
            "columns may be biased. This estimate allows for the cause as it was fitted."
        )
    sets = [
        f"{listed([*own, *conditions], 12) or 'nothing'} ({percent(share)})"
        for own, share in effect.adjustments
    ]
    return f"In the likeliest graphs with an effect, a regression adjusts for {'; or '.join(sets)}."

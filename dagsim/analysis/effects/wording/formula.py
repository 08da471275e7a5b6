"""An effect's regression as a formula, to paste into statsmodels or R for another kind of model."""

import json
import keyword
import re
from collections.abc import Iterator
from typing import NamedTuple

from dagsim.analysis.effects.effect import Answer
from dagsim.analysis.effects.modifiers import Modifier
from dagsim.analysis.effects.wording.estimates import Context
from dagsim.core.graphs.edges import Node
from dagsim.core.tables.kinds import Kind
from dagsim.files.numbers import is_number

_TAKEN = {*keyword.kwlist, "C", "I", "Q", "bs", "function", "repeat", "next", "TRUE", "FALSE", "NA"}


class _Language(NamedTuple):
    is_r: bool

    def name(self, column: Node) -> str:
        if re.fullmatch(r"[A-Za-z]\w*", text := str(column), re.ASCII) and text not in _TAKEN:
            return text
        if self.is_r:
            return "`" + text.replace("\\", "\\\\").replace("`", "\\`") + "`"
        return f"Q({_quoted(text)})"

    def level(self, label: str) -> str:
        if label.lower() in ("true", "false"):
            return label.upper() if self.is_r else label.title()
        return f"{float(label):.16g}" if is_number(label) and "," not in label else _quoted(label)

    def factor(self, column: Node, first: str = "") -> str:
        name, level = self.name(column), self.level(first)
        if not first:
            return f"factor({name})" if self.is_r else f"C({name})"
        if self.is_r:
            return f"relevel(factor({name}), {level if level[0] == chr(34) else _quoted(level)})"
        return f"C({name}, Treatment({level}))"

    def curve(self, column: Node, size: int) -> str:
        name = self.name(column)
        if size <= 2:
            return name if size == 1 else f"{name} + I({name}**2)"
        return f"{'splines::' * self.is_r}bs({name}, df={size})"

    def centred(self, own: Modifier) -> Iterator[str]:
        name = self.name(own.name)
        for label, term in zip(own.levels[1:], own.terms, strict=False):
            yield f"I(({name} == {self.level(label)}) - {-term.min():.6g})"
        if not own.levels:
            line = f"{name} {'-' if own.values.mean() > 0 else '+'} {abs(own.values.mean()):.8g}"
            yield f"I({line})"
            if len(own.terms) > 1:
                yield f"I(({line})**2 - {own.values.var():.8g})"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def formulas(answer: Answer, context: Context) -> tuple[str, str]:
    """For statsmodels and for R. Their splines have other knots than ours."""
    return _formula(_Language(False), answer, context), _formula(_Language(True), answer, context)


def _formula(language: _Language, answer: Answer, context: Context) -> str:
    adjusted, (cause, outcome) = context.adjusted, context.question.names
    question = adjusted.question if adjusted else context.question
    table, modifiers = question.table, adjusted.comparisons.modifiers if adjusted else []
    left, first = language.name(outcome), language.name(cause)
    if context.event and question.outcome in table.labels:
        left = f"I(({left} == {language.level(context.event)}) * 1)"
    if question.has_levels or context.steps:
        start = question.contrast[0] if question.contrast else table.levels(question.cause)[0]
        first = language.factor(cause, question.label(start))
    terms = [first]
    if modifiers:
        centred = [term for own in modifiers for term in language.centred(own)]
        terms = [
            f"{first} * {centred[0] if len(centred) == 1 else '(' + ' + '.join(centred) + ')'}"
        ]
    if adjusted and adjusted.comparisons.is_curved:
        curve = language.curve(cause, len(adjusted.comparisons.regression.cause))
        terms = [*terms, curve] if modifiers else [curve]
    sizes = {own.name: len(own.terms) for own in modifiers}
    for name in context.used(answer):
        j = table.names.index(name)
        size = len(adjusted.blocks.get(j, ())) if adjusted else 1
        if name in sizes and size <= sizes[name]:
            continue
        is_factor = table.order_of(j) or (table.kinds[j] is Kind.CATEGORY and j in table.labels)
        is_factor = is_factor or table.is_unordered[j]
        terms.append(language.factor(name) if is_factor else language.curve(name, max(size, 1)))
    terms += [language.factor(name) for name in context.conditions if name not in sizes]
    return f"{left} ~ {' + '.join(terms)}"

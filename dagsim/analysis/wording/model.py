"""How the columns were taken, and what the model allowed for."""

from collections.abc import Sequence

from dagsim.analysis.wording.phrases import with_column
from dagsim.core.errors import flag, listed, wording
from dagsim.core.findings import Finding

_MOST_NAMED, _MOST_CONTRASTS = 8, 4
_TAKEN_AS = {
    "category": "as categories",
    "ordered": "as answers on a scale, each the coarse reading of a hidden value",
    "discrete": "as amounts with few values",
}
_FORMS = {
    "curved": "curves into",
    "shaped": "noise that is not Gaussian in",
    "uneven": "noise that changes with the parents in",
}


def _left_out(finding: Finding) -> str:
    sentences = []
    if constant := finding.figures["constant"]:
        sentences.append(f"Left out, for having one value only: {listed(constant)}.")
    if ids := finding.figures["ids"]:
        sentences.append(
            f"Left out as names or ids, for having too many levels: {listed(ids)}. If such a "
            f"column marks groups of rows, give {flag('--condition')}; if it names the variables, "
            f"{flag('--transpose')}."
        )
    return " ".join(sentences)


def _kinds(finding: Finding) -> str:
    figures = finding.figures
    parts = [
        f"{how}: {_with_counts(figures[kind])}" for kind, how in _TAKEN_AS.items() if figures[kind]
    ]
    sentences = [f"Columns were taken {'; '.join(parts)}."]
    if contrasts := [f"{a!r} with {b!r} in {name!r}" for name, a, b in figures["contrasts"]]:
        more = ", and likewise in the others" if len(contrasts) > _MOST_CONTRASTS else ""
        sentences.append(f"Weights compare {', '.join(contrasts[:_MOST_CONTRASTS])}{more}.")
    for name, order in figures["orders"]:
        sentences.append(f"The order of {name!r} is {' < '.join(order)}.")
    for name, count in figures["pooled"]:
        sentences.append(f"The {count} rarest levels of {name!r} count as one.")
    if whole := figures["whole"]:
        sentences.append(
            f"If such numbers are codes, say so, as in {with_column('category', whole[0])}."
        )
    overrule = wording(
        "--category, --ordered and --number", "The arguments category, ordered and number"
    )
    return " ".join([*sentences, f"({overrule} overrule this.)"])


def _with_counts(columns: Sequence[tuple[object, int]]) -> str:
    more = f" and {len(columns) - _MOST_NAMED} more" if len(columns) > _MOST_NAMED else ""
    (first, levels), *rest = columns[:_MOST_NAMED]
    return ", ".join([f"{first!r} ({levels} levels)", *(f"{x!r} ({k})" for x, k in rest)]) + more


def _codes(finding: Finding) -> str:
    (name,) = finding.columns
    remedy = with_column("category", name)
    return f"{name!r} was taken as an amount, but looks like codes. If it is, give {remedy}."


def _additive_model(finding: Finding) -> str:
    figures, sentences = finding.figures, []
    if parts := [
        f"{how} {listed(figures[form], 4)}" for form, how in _FORMS.items() if figures[form]
    ]:
        sentences.append(f"The model allows for {'; '.join(parts)}.")
    if figures["curved"]:
        sentences.append("A curve's weight is only the slope of a straight line through it.")
    if figures["rows"] < figures["all_rows"]:
        sentences.append(
            f"The search used {figures['rows']:,} of the {figures['all_rows']:,} rows."
        )
    return " ".join(sentences) + (_way_to_lines() if parts else "")


def _noise_shape(finding: Finding) -> str:
    return (
        f"The noise of {listed(finding.columns, 4)} is not Gaussian, and its shape helped to "
        f"direct edges.{_way_to_lines()}"
    )


def _way_to_lines() -> str:
    return f" ({wording('--linear', 'linear=True')} turns this off.)"


SENTENCES = {
    "left-out": _left_out,
    "kinds": _kinds,
    "codes": _codes,
    "wider-model": _additive_model,
    "noise-shape": _noise_shape,
}

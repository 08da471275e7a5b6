"""A paragraph for a paper's methods, which is true of one run."""

from collections.abc import Iterable, Iterator
from importlib import import_module

from dagsim.analysis.effects.effect import Effect
from dagsim.analysis.effects.wording.estimates import Context, percent
from dagsim.analysis.effects.wording.findings import REASONS

_REFERENCES = {
    "MacKinnon and White 1985": "J. Econometrics 29, 305–325",
    "Bell and McCaffrey 2002": "Survey Methodology 28, 169–181",
    "Belloni, Chernozhukov and Hansen 2014": "Rev. Econ. Stud. 81, 608–650",
    "Cinelli and Hazlett 2020": "J. R. Stat. Soc. B 82, 39–67",
    "Maathuis, Kalisch and Bühlmann 2009": "Ann. Statist. 37, 3133–3164",
}


def methods(effect: Effect, context: Context) -> str:
    text = " ".join(_sentences(effect, context))
    cited = [f"{name}, {place}" for name, place in _REFERENCES.items() if name in text]
    return f"{text} References: {'; '.join(cited)}." if cited else text


def _sentences(effect: Effect, context: Context) -> Iterator[str]:
    table, found = context.question.table, {finding.name: finding for finding in effect.findings}
    tool = f"dagsim {import_module('dagsim').__version__}"
    if not (
        main := next((answer for answer in effect.answers if answer.columns is not None), None)
    ):
        source = "every plausible graph" if context.roles.has_path else "our prior knowledge"
        yield (
            f"By {source} ({tool}), {effect.cause} cannot affect {effect.outcome}, so we fitted "
            "no regression."
        )
        return
    how = "a linear probability model" if context.event else "least squares"
    rows = (
        f"{main.estimates[0].rows:,} rows"
        if context.adjusted
        else f"a covariance matrix of {effect.rows:,} rows"
    )
    yield f"We estimated the effect {context.subject}, by {how} on {rows}, with {tool}."
    if left_out := found.get("rows-left-out"):
        yield f"We left out {left_out.figures['left_out']:,} rows with missing cells."
    if context.adjusted and context.adjusted.comparisons[0] is not context.adjusted.straight:
        yield f"{effect.cause} entered through a polynomial or cubic spline."
    if context.is_randomised:
        yield f"{effect.cause} was randomised."
    if context.roles.need_graph:
        yield (
            "Where prior knowledge did not order the variables, we drew causal graphs that fit the "
            f"data, and adjusted for the causes of {effect.cause} in each (after Maathuis, "
            "Kalisch and Bühlmann 2009); the interval spans all their answers."
        )
    used = table.named(context.adjusted.blocks) if context.adjusted else main.columns or ()
    who = "The likeliest regression" if context.roles.need_graph else "We"
    yield f"{who} adjusted for {_series(used) or 'no other variable'}."
    if selected := found.get("selected"):
        yield (
            f"These were chosen from {selected.figures['offered']} by double forward selection "
            "(after Belloni, Chernozhukov and Hansen 2014)."
        )
    if context.curved:
        yield (
            f"Polynomial or cubic spline terms of {_series(context.curved)} were kept, since they "
            "predicted the cause or the outcome."
        )
    if table.conditions:
        yield f"The groups of {_series(table.conditions.names)} had fixed effects."
    if not context.adjusted:
        yield "Standard errors are classical."
    elif (codes := context.adjusted.design.clusters) is None:
        yield "Standard errors are robust to unequal variances (HC3; MacKinnon and White 1985)."
    else:
        yield (
            f"Standard errors are clustered by {context.clusters} ({codes.max() + 1:,} clusters; "
            "CR2 with Satterthwaite's degrees of freedom; Bell and McCaffrey 2002)."
        )
    if effect.sensitivity and not context.is_randomised:
        yield (
            "We assumed no unmeasured common cause; the robustness value is "
            f"{percent(effect.sensitivity.robustness)} (Cinelli and Hazlett 2020)."
        )
    if faults := dict.fromkeys(REASONS[x.name] for x in effect.findings if x.gravity != "note"):
        yield f"Checks of the effect found that {_series(faults)}."


def _series(names: Iterable[object]) -> str:
    *rest, last = [*map(str, names)] or [""]
    return f"{', '.join(rest)} and {last}" if rest else last

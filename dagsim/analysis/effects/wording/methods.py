"""A paragraph for a paper's methods, which is true of one run."""

from collections.abc import Collection, Iterable, Iterator
from importlib import import_module

from dagsim.analysis.effects.effect import Effect, Estimate
from dagsim.analysis.effects.wording.estimates import Context, percent
from dagsim.analysis.effects.wording.findings import REASONS

_REFERENCES = {
    "MacKinnon and White 1985": "J. Econometrics 29, 305–325",
    "Bell and McCaffrey 2002": "Survey Methodology 28, 169–181",
    "Belloni, Chernozhukov and Hansen 2014": "Rev. Econ. Stud. 81, 608–650",
    "Cinelli and Hazlett 2020": "J. R. Stat. Soc. B 82, 39–67",
    "Maathuis, Kalisch and Bühlmann 2009": "Ann. Statist. 37, 3133–3164",
    "Perković et al. 2018": "J. Mach. Learn. Res. 18(220), 1–62",
    "Lin 2013": "Ann. Appl. Stat. 7, 295–318",
    "Newcombe 1998": "Statist. Med. 17, 873–890",
}


def methods(effect: Effect, context: Context) -> str:
    text = " ".join(_sentences(effect, context))
    cited = [f"{name}, {place}" for name, place in _REFERENCES.items() if name in text]
    return f"{text} References: {'; '.join(cited)}." if cited else text


def _sentences(effect: Effect, context: Context) -> Iterator[str]:
    found = {finding.name: finding for finding in effect.findings}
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
    if lost := sum(x.figures["left_out"] for x in effect.findings if x.name == "rows-left-out"):
        yield f"We left out {lost:,} rows with missing cells."
    if context.adjusted and context.adjusted.comparisons.is_curved:
        yield f"{effect.cause} entered through a polynomial or cubic spline."
    if context.is_randomised:
        yield f"{effect.cause} was randomised."
    if context.roles.need_graph:
        yield (
            "Where prior knowledge did not order the variables, we drew causal graphs that fit the "
            f"data, and adjusted for the causes of {effect.cause} in each (after Maathuis, "
            "Kalisch and Bühlmann 2009); the interval spans all their answers."
        )
    who = "The first regression" if context.roles.need_graph else "We"
    why = ", which is valid in our causal graph (Perković et al. 2018)" if context.reasons else ""
    yield f"{who} adjusted for {_series(context.used(main)) or 'no other variable'}{why}."
    if skipped := [x.columns[0] for x in effect.findings if x.name == "not-adjusted"]:
        yield f"We could not adjust for {_series(skipped)}."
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
    if context.conditions:
        yield f"The groups of {_series(context.conditions)} had fixed effects."
    yield f"The model was {effect.formula}, and the estimate is {context.average}."
    yield from _interval(main.estimates, context, found)
    if effect.sensitivity and not context.is_randomised:
        yield (
            "We assumed no unmeasured common cause; the robustness value is "
            f"{percent(effect.sensitivity.robustness)} (Cinelli and Hazlett 2020)."
        )
    if faults := dict.fromkeys(REASONS[x.name] for x in effect.findings if x.gravity != "note"):
        yield f"Checks of the effect found that {_series(faults)}."


def _interval(estimates: list[Estimate], context: Context, found: Collection[str]) -> Iterator[str]:
    dofs = _series(f"{x.dof:,.1f}".removesuffix(".0") for x in estimates)
    t = f"The 95% interval uses a t distribution with {dofs} degrees of freedom"
    if not context.adjusted:
        yield f"Standard errors are classical. {t}."
        return
    if context.clustered_by:
        name, count = context.clustered_by
        why = "" if context.clusters else ", which gave a wider interval than HC3"
        yield (
            f"Standard errors are clustered by {name}{why} ({count:,} clusters; CR2; Bell and "
            f"McCaffrey 2002). {t}, by Satterthwaite's rule."
        )
    else:
        yield (
            "Standard errors are robust to unequal variances (HC3; MacKinnon and White 1985), with "
            f"HC2 for any row whose leverage is 0.8 or more. {t}: (Σw²)²/Σw⁴ − 1, where w are the "
            "rows' weights in the estimate, or the residual ones if those are fewer."
        )
    if context.adjusted.comparisons.modifiers:
        yield (
            "The interactions were chosen by robust score tests and centred (Lin 2013), and the "
            "errors include the sampling variance of their mean."
        )
    if "one-row-level" in found:
        yield "A level with a single row was given the pooled residual variance."
    if "few-events" in found:
        yield (
            "Since a level had few events, the interval was widened to hold the score interval "
            "(Newcombe 1998), scaled by the design effect of the adjustment."
        )
    if "constant-arm" in found:
        yield "Where the outcome was constant at a level, classical errors replaced those."


def _series(names: Iterable[object]) -> str:
    *rest, last = [*map(str, names)] or [""]
    return f"{', '.join(rest)} and {last}" if rest else last

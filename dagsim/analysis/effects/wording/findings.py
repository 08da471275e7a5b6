"""Warnings and notes on one effect."""

from dagsim.analysis.effects.wording import designs
from dagsim.analysis.wording import data, model
from dagsim.analysis.wording.phrases import with_column
from dagsim.core.errors import flag, listed, wording
from dagsim.core.findings import Finding

_STEPS = {
    "outliers": (
        "Some cells of {} look like gross outliers. The estimate keeps them; correct or empty "
        "any that are wrong"
    ),
    "logarithms": (
        "The estimate is the mean slope in your units. With logarithms of {}, the slope for a "
        "typical row differs"
    ),
    "hidden-causes": (
        "A hidden cause seems to reach {}. No regression on the measured columns can adjust for it"
    ),
    "measurement-error": (
        "The columns seem to be measured with error, which the estimate does not allow for"
    ),
}


def _several_answers(finding: Finding) -> str:
    cause, open_columns = finding.figures["cause"], finding.columns or finding.figures["undecided"]
    return (
        f"the answer depends on whether {listed(open_columns, 6)} may cause {cause!r}, which your "
        f"knowledge leaves open. Put each in an earlier tier than {cause!r} if that cannot affect "
        f"it, and otherwise in a later one; or give {flag('--randomised')} if nothing causes "
        f"{cause!r}"
    )


def _searched(finding: Finding) -> str:
    return (
        f"Your knowledge does not put {listed(finding.columns, 6)} before or after "
        f"{finding.figures['cause']!r}, so graphs were searched. All the plausible ones give about "
        "this answer."
    )


def _unsure_graph(finding: Finding) -> str:
    return (
        f"the graph that chose what to adjust for fails a check of its fit near "
        f"{listed(finding.columns, 4)}, so other answers are possible. Tiers for all the columns "
        "would make it needless"
    )


def _curved(finding: Finding) -> str:
    if finding.gravity == "note":
        return (
            f"The effect of {finding.columns[0]!r} is curved, and the estimate follows that curve."
        )
    return (
        f"the effect of {finding.columns[0]!r} is curved, so its one slope is only an average. The "
        f"report has the slope of each stretch; {wording('--from A --to B', 'contrast=(a, b)')} "
        "gives the effect of one change"
    )


def _by_group(finding: Finding) -> str:
    return (
        f"the effect differs by {finding.columns[0]!r}, so the estimate is only an average. The "
        "report says which, and has each group's"
    )


def _varies(finding: Finding) -> str:
    text = f"the effect varies with {listed(finding.columns, 4)}"
    mean = "The estimate is its mean over all the rows, and holds for such a mix only"
    if finding.gravity == "note":
        return f"T{text[1:]}. {mean}."
    if finding.figures["is_mean"]:
        return f"{text}, even in sign. {mean}"
    return (
        f"{text}, and its mean over all the rows is unknown, since some groups have one value of "
        "the cause only. The estimate is of the groups that have several"
    )


def _one_row(finding: Finding) -> str:
    return (
        f"{finding.columns[0]!r} has a single row at {listed(finding.figures['levels'], 4)}. The "
        "interval takes that row's noise to be like the others'"
    )


def _few_events(finding: Finding) -> str:
    return "A level has few events, or few rows without one, so this is a score interval."


def _constant_arm(finding: Finding) -> str:
    return f"{finding.columns[0]!r} is constant at one level, so the errors are classical."


def _few_rows(finding: Finding) -> str:
    return (
        f"few rows carry the estimate: {finding.figures['rows']} of them make most of its error, "
        f"above all {finding.figures['first']}. They were kept; check that they are right"
    )


def _overlap(finding: Finding) -> str:
    return (
        f"poor overlap: the adjusting columns decide {finding.figures['share']:.0%} of "
        f"{finding.columns[0]!r}, so few like rows differ in it, and the estimate rests on the "
        "regression's form. Keep to the rows in which it could have been otherwise"
    )


def _few_clusters(finding: Finding) -> str:
    figures = finding.figures
    what = f"there are only {figures['clusters']} clusters"
    if figures["fewest"] < figures["clusters"]:
        what = (
            f"only {figures['fewest']} of the {figures['clusters']} clusters have one of the "
            f"values of {finding.columns[0]!r}"
        )
    if figures["fewest"] == 1:
        return (
            f"{what}. Its effect cannot be told from that cluster's own level, so the interval is "
            "no guide"
        )
    return (
        f"{what}. The interval allows for that with {figures['dof']:.1f} degrees of freedom, but "
        "takes the clusters to scatter alike"
    )


def _neighbours(finding: Finding) -> str:
    return (
        "rows depend on their neighbours, so the interval is too narrow, unless they were only "
        "sorted by the outcome. If they come in groups, such as schools or periods, give "
        f"{flag('--cluster')}"
    )


def _left_out(finding: Finding) -> str:
    return (
        f"{finding.figures['left_out']:,} of the {finding.figures['rows']:,} rows were left out, "
        f"for their missing cells in {listed(finding.columns, 4)}."
    )


def _missing_by_outcome(finding: Finding) -> str:
    return (
        f"the missing cells in {listed(finding.columns, 4)} depend on "
        f"{finding.figures['outcome']!r}, so the complete rows are no fair sample, and may bias "
        "the estimate. Use multiple imputation, or do without such a column if it is no confounder"
    )


def _selected(finding: Finding) -> str:
    return (
        f"The rows are too few for all {finding.figures['offered']} columns, so the "
        f"{len(finding.columns)} that predict the cause or the outcome were used."
    )


def _codes(finding: Finding) -> str:
    (name,) = finding.columns
    return (
        f"{name!r} has {finding.figures['levels']} whole values, and was taken as an amount. If "
        f"they are codes, give {with_column('category', name)}."
    )


def _moved(finding: Finding) -> str:
    text = _STEPS[finding.figures["step"]].format(listed(finding.columns, 4))
    return f"{text[0].lower()}{text[1:]}. The report has both answers"


def _matrix(finding: Finding) -> str:
    return "A matrix shows no curves, outliers or uneven noise; those checks need the rows."


SENTENCES = designs.SENTENCES | {
    "effect-varies": _varies,
    "one-row-level": _one_row,
    "few-events": _few_events,
    "constant-arm": _constant_arm,
    "left-out": model.SENTENCES["left-out"],
    "derived": data.SENTENCES["derived"],
    "missing-code": lambda x: data.SENTENCES["missing-code"](x).removesuffix(
        "; their rows are still used"
    ),
    "repeated-rows": lambda x: data.SENTENCES["repeated-rows"](x).replace(
        "adds false edges", "makes the interval too narrow"
    ),
    "several-answers": _several_answers,
    "searched": _searched,
    "unsure-graph": _unsure_graph,
    "curved-effect": _curved,
    "effect-by-group": _by_group,
    "few-rows": _few_rows,
    "poor-overlap": _overlap,
    "few-clusters": _few_clusters,
    "like-neighbours": _neighbours,
    "rows-left-out": _left_out,
    "holes-by-outcome": _missing_by_outcome,
    "selected": _selected,
    "cause-codes": _codes,
    "moved-by-step": _moved,
    "covariance-matrix": _matrix,
}
# Each warning in a few words, for the verdict and the methods.
REASONS = designs.REASONS | {
    "effect-varies": "it varies with other columns",
    "one-row-level": "a level has a single row",
    "missing-code": "some cells may be codes for a missing value",
    "derived": "columns that follow from others were left out of the graphs",
    "repeated-rows": "some rows are repeats",
    "several-answers": "the data leave several answers open",
    "unsure-graph": "the graph behind it does not fit",
    "curved-effect": "it is curved",
    "effect-by-group": "it differs by group",
    "few-rows": "it rests on few rows",
    "poor-overlap": "the overlap is poor",
    "few-clusters": "few clusters bear on it",
    "like-neighbours": "neighbouring rows depend on each other",
    "holes-by-outcome": "missing cells depend on the outcome",
    "moved-by-step": "another way to treat the table moves it",
}
# A finding goes unsaid beside one that explains it, or that says more.
GIVES_WAY_TO = {
    "like-neighbours": ("repeated-subjects",),
    "effect-varies": ("effect-by-group",),
    "weights": ("row-counts",),
    "few-rows": ("one-row-level", "few-events"),
    "repeated-rows": ("repeated-subjects",),
}

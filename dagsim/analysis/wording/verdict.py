"""The last word on a fit: whether the model suits the table, and what to do if it does not."""

from dagsim.adjust.fit import Fit
from dagsim.errors import flag, listed


def complaints(fit: Fit) -> list[str]:
    """What no adjustment could mend. Curves leave dependence too, so they are named alone."""
    failed = fit.found("curves", "unexplained")
    is_pooled = any(x.figures["is_widespread"] for x in fit.found("dependent-rows"))
    if failed and (
        is_pooled or fit.found("repeated-rows", "dummies", "group-codes", "missing-code")
    ):
        return [
            "Do not rely on this graph: it does not fit the table near "
            f"{listed(failed[0].columns, 4)}. The warning about the data "
            "gives the likely cause; mend that first."
        ]
    found = [
        f"Too few rows for the many parents of {listed(x.columns, 3)} (up to "
        f"{x.figures['parents']} found): some are probably missed, and edges nearby may be wrong."
        for x in fit.found("hubs")
    ]
    named = {column for x in fit.found("few-values") for column in x.columns}
    shares = [
        pair
        for x in fit.found("curves")
        for pair in zip(x.columns, x.figures["shares"], strict=True)
    ]
    if curved := {column: share for column, share in shares if column not in named}:
        share = max(curved.values())
        found.append(
            f"Do not rely on this graph near {listed(curved, 4)}: the relations "
            f"there look curved (curves explain up to {share:.0%} of what the graph leaves), which "
            "adds false edges and turns true ones. Plot those columns against their parents, and "
            "transform them or use a nonlinear method."
        )
    elif failed and not (found or shares):
        found.append(
            "Do not rely on this graph yet: it leaves dependence unexplained, most of all in "
            f"{listed(failed[0].columns)}. Measurement error, hidden causes, batches or "
            "too few rows do that, and give false edges. If the rows come in groups, name their "
            f"column with {flag('--condition')}."
        )
    return found or [
        f"Do not rely on the edges among {listed(x.columns, 5)}: a hidden common "
        "cause of those columns would explain the table about as well."
        for x in fit.found("possible-hidden-cause")
    ]


def all_clear(fit: Fit, was_warned: bool) -> str:
    if was_warned:
        return (
            "The checks of the fit found nothing more, but heed the warning about the data first."
        )
    if fit.hidden_causes and not fit.table.groups.are_several:
        return (
            "With that, the graph fits the table. Sites or batches look just like hidden causes: "
            f"if a column marks them, {flag('--condition')} is the surer remedy."
        )
    return "The graph fits the table: the checks of the fit found nothing wrong."

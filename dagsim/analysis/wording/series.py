"""What is said of time series."""

from dagsim.analysis.wording.phrases import counted, with_column
from dagsim.core.errors import flag, listed, wording
from dagsim.core.findings import Finding

_MOST_EDGES = 3


def _dates(finding: Finding) -> str:
    name, lags = finding.figures["column"], wording("--lags N", "lags=N")
    where, time = "the index", ""
    if name is not None:
        where, time = repr(name), f"{with_column('time', name)} and "
    return (
        f"{where} holds dates in even steps, but the rows were taken as independent. That misses "
        f"delayed effects, and can fake others. For a time series, give {time}{lags}, where N is "
        "the longest delay to look for"
    )


def _shared_cause(finding: Finding) -> str:
    likely = "seems to drive" if finding.gravity == "grave" else "may drive"
    return (
        f"a hidden cause {likely} {len(finding.columns)} of the series at once "
        f"({listed(finding.columns, 4)}). That fakes links among them, at every lag, and the graph "
        "cannot allow for it. Add it as a column if it is measured; or use a dynamic factor "
        "model, or tigramite's LPCMCI"
    )


def _seasons(finding: Finding) -> str:
    period = finding.figures["period"]
    remedy = (
        "Add a column for the place in the cycle, such as the weekday or the month, and name it "
        f"with {flag('--category')}"
    )
    for clock in finding.figures["clocks"][:1]:
        remedy = f"It belongs to the cycle of {clock!r}: give {with_column('category', clock)}"
    return (
        f"a season of about {period:.{0 if period > 10 else 1}f} steps is left in "
        f"{listed(finding.columns, 4)}, which fakes links and lags. {remedy}"
    )


def _jumps(finding: Finding) -> str:
    return (
        f"the level of {listed(finding.columns, 4)} jumps for good, near {finding.figures['place']}"
        ", which fakes links and lags. Add a column that marks the rows before and after, and name "
        f"it with {flag('--condition')}"
    )


def _short_series(finding: Finding) -> str:
    figures = finding.figures
    return (
        f"the {figures['subjects']:,} subjects have only {figures['rows']:.2g} usable rows each. "
        "Comparing within such short series biases the lags, and can fake weak ones (Nickell's "
        "bias). An estimator for dynamic panels, such as Arellano and Bond's, allows for that"
    )


def _longer_lags(finding: Finding) -> str:
    lag = finding.figures["lag"]
    return (
        f"the lags are too few for {listed(finding.columns, 4)}: {finding.columns[0]!r} still "
        f"depends on {finding.figures['parent']!r} {lag} steps earlier. That misses links, and can "
        f"fake weak ones; give {wording(f'--lags {lag}', f'lags={lag}')}"
    )


def _lags(finding: Finding) -> str:
    figures = finding.figures
    if figures["time"] is None:
        order = (
            "The rows were taken in the order given, one step apart; "
            f"{flag('--time')} names a column that orders them."
        )
    else:
        dates = ", from {} to {}".format(*figures["dates"]) if "dates" in figures else ""
        order = f"A step is {figures['step']} in {figures['time']!r}{dates}."
    breaks = [counted(figures["subjects"], "subject")] if figures["subjects"] > 1 else []
    breaks += [counted(figures["gaps"], "gap").removeprefix("1 ")] if figures["gaps"] else []
    crossing = f", since no lag crosses the {' or the '.join(breaks)}" if breaks else ""
    return (
        f"{order} {figures['rows']:,} of the {figures['all_rows']:,} rows have the earlier steps "
        f"that they need, and were used{crossing}."
    )


def _counters(finding: Finding) -> str:
    return f"Left out, for only counting the time or never moving: {listed(finding.columns, 4)}."


def _clocks(finding: Finding) -> str:
    return (
        f"Taken as the time itself, with no causes and no lags: {listed(finding.columns, 4)}. Each "
        "follows exactly from its own past, or changes only a few times."
    )


def _differences(finding: Finding) -> str:
    relative = finding.figures["relative"]
    share = f" (of the logarithm, in {listed(relative, 3)})" if relative else ""
    return (
        f"Like random walks, and so replaced by their changes from step to step{share}: "
        f"{listed(finding.columns, 6)}. Their edges and weights are about those changes, and a "
        "weak effect of their level would be missed."
    )


def _trends(finding: Finding) -> str:
    shape = "straight" if finding.figures["degree"] == 1 else "curved"
    return (
        f"There is a trend over time in {listed(finding.columns, 6)}, so every series was allowed "
        f"a {shape} one."
    )


def _largest_lag(finding: Finding) -> str:
    edges = sorted(finding.figures["edges"], key=lambda edge: edge[0] == edge[1])
    shown = ", ".join(f"{a} -> {b}" for a, b in edges[:_MOST_EDGES])
    more = f" and {len(edges) - _MOST_EDGES} more" if len(edges) > _MOST_EDGES else ""
    return (
        f"The largest lag, {finding.figures['lags']}, was needed for {shown}{more}, so more lags "
        f"may be: see whether the graph holds with a larger value of {flag('--lags')}."
    )


SENTENCES = {
    "dates": _dates,
    "shared-cause": _shared_cause,
    "seasons": _seasons,
    "jumps": _jumps,
    "short-series": _short_series,
    "longer-lags": _longer_lags,
    "lags": _lags,
    "counters": _counters,
    "clocks": _clocks,
    "differences": _differences,
    "trends": _trends,
    "largest-lag": _largest_lag,
}

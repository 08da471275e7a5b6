"""Warnings about the fit: what no adjustment could mend, and what to do about it."""

from dagsim.analysis.wording.phrases import resampling
from dagsim.errors import flag, listed
from dagsim.findings import Finding


def _hubs(finding: Finding) -> str:
    return (
        f"too few rows for the many parents of {listed(finding.columns, 3)} (up to "
        f"{finding.figures['parents']} found): some are probably missed, and edges nearby may be "
        "wrong"
    )


def _curves(finding: Finding) -> str:
    return (
        f"the relations of {listed(finding.columns, 4)} look curved (curves explain up to "
        f"{finding.figures['share']:.0%} of what the graph leaves), which adds false edges and "
        "turns true ones. Plot those columns against their neighbours, and transform whichever "
        "straightens the plot, or use a nonlinear method"
    )


def _uneven_noise(finding: Finding) -> str:
    return (
        f"a few rows, or noise that grows with the parents, bend the relations of "
        f"{listed(finding.columns, 4)}. Probabilities and intervals there are too sure; "
        f"{resampling()} shows which edges hold"
    )


def _unexplained(finding: Finding) -> str:
    return (
        f"the graph leaves dependence unexplained, most of all in {listed(finding.columns)}. "
        "Measurement error, hidden causes, batches or too few rows do that, and give false edges. "
        f"If the rows come in groups, name their column with {flag('--condition')}"
    )


def _possible_hidden_cause(finding: Finding) -> str:
    return (
        f"a hidden common cause of {listed(finding.columns, 5)} would explain the table about as "
        "well as the edges among them do. The graph assumes that there is none; if such a cause is "
        "plausible, do not report those edges"
    )


def _rough_probabilities(finding: Finding) -> str:
    return (
        "the probabilities are rough: even after running longer, two independent chains differ by "
        f"{finding.figures['gap']:.2f} on some edge. Report only what holds with another seed too"
    )


def _numerical_failure(finding: Finding) -> str:
    return (
        f"the step {finding.figures['step']!r} was left out, since some columns nearly follow from "
        f"others. Keep one of each such set; {flag('--drop')} leaves a column out"
    )


SENTENCES = {
    "curves": _curves,
    "unexplained": _unexplained,
    "uneven-noise": _uneven_noise,
    "hubs": _hubs,
    "possible-hidden-cause": _possible_hidden_cause,
    "numerical-failure": _numerical_failure,
    "rough-probabilities": _rough_probabilities,
}

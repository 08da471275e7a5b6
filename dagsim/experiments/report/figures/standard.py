"""Which figures a summary gets."""

from collections.abc import Iterator, Mapping
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from dagsim.core.canvas import save, styled
from dagsim.core.errors import InputError, unknown
from dagsim.experiments.report.axis import swept_keys
from dagsim.experiments.report.compare.caveats import without_ceilings
from dagsim.experiments.report.compare.paired import filled_in
from dagsim.experiments.report.counts.counts import counts_of, goal_of
from dagsim.experiments.report.figures.counts import count_figures
from dagsim.experiments.report.figures.curves import Curves
from dagsim.experiments.report.figures.edge_scores import CURVES, edge_score_figures
from dagsim.experiments.report.figures.growth import growth_figures
from dagsim.experiments.report.figures.scenarios import scenario_figures
from dagsim.experiments.report.figures.stamp import Stamp, has_edge_scores, source_of, stamps_in
from dagsim.experiments.report.figures.titles import title_of
from dagsim.experiments.report.figures.tpr_fdr import grid_figures, grid_paths
from dagsim.experiments.store.measures import SAMPLE_COMPLEXITY, default_measure, has_class_learner
from dagsim.experiments.store.setting import MODEL_KEYS
from dagsim.experiments.sweep.stored import StoredSweep, in_config_order

_STEMS = {
    "exact": "accuracy",
    "class_exact": "accuracy_class",
    "skeleton_exact": "accuracy_skeleton",
    "order_valid": "order",
}
_MOST_TIMED_SETTINGS = 6  # each takes a panel


def draw_results(results: StoredSweep, folder: Path, extension: str, redraw: bool) -> list[Path]:
    """Draw the figures that are missing or out of date, or with `redraw` all, and return those."""
    source, before, drawn = source_of(results), stamps_in(folder, extension), []
    with styled():
        pages = pairwise(chain(_named_pages(figures_of(results)), [None]))
        for number, (page, following) in enumerate(pages, start=1):
            assert page
            path, stamp = folder / f"{page.stem}.{extension}", Stamp(source, number, not following)
            if before.pop(path, None) != stamp or redraw:
                save(page.figure, path, stamp=str(stamp))
                drawn.append(path)
    for path, stamp in before.items():
        if stamp.source != source:  # of an earlier summary, which it would misrepresent
            path.unlink()
    return drawn


class _Page(NamedTuple):
    stem: str
    figure: Figure


def draw_named(results: StoredSweep, folder: Path, stem: str, extension: str) -> list[Path]:
    """One figure, be it of the standard set or one that this leaves out."""
    with styled():
        if stem not in (figures := all_figures(results)):
            raise InputError(f"{folder}: " + unknown("figure", stem, figures))
        paths = []
        for page in _named_pages({stem: figures[stem]}):
            paths.append(folder / f"{page.stem}.{extension}")
            save(page.figure, paths[-1])
    return paths


def _named_pages(by_stem: Mapping[str, Iterator[Figure]]) -> Iterator[_Page]:
    for stem, figures in by_stem.items():
        for number, figure in enumerate(figures, start=1):
            yield _Page(stem if number == 1 else f"{stem}_{number}", figure)


def figures_of(results: StoredSweep) -> dict[str, Iterator[Figure]]:
    """The standard set: all but those that nearly repeat another."""
    spare = {"f1", "accuracy_time", "accuracy_skeleton"}
    classes = results.summary.loc[results.summary["exact"].isna(), "learner"]
    if results.search or set(classes) == {"pc"}:  # the paper compares PC on the skeleton
        spare.remove("accuracy_skeleton")
    return {stem: pages for stem, pages in all_figures(results).items() if stem not in spare}


def all_figures(results: StoredSweep) -> dict[str, Iterator[Figure]]:
    """Each figure's pages by its file's stem; consume them inside `styled`."""
    results = results._replace(summary=in_config_order(results.summary, results.config))
    summary = results.summary
    if not results.has_learners:
        return {"growth": growth_figures(summary, title_of(results, "mean ± 2 standard errors"))}
    if results.search:
        return _figures_of_a_search(results)
    recoveries = Curves(results)
    whole, results = results, without_ceilings(results)
    summary = results.summary
    if summary.empty:
        return {"accuracy": recoveries.share("exact")} | _count_figures(whole, "exact")
    plots = Curves(results)
    figures: dict[str, Iterator[Figure]] = {}
    if has_edge_scores(results):
        figures |= {kind: edge_score_figures(results, kind) for kind in CURVES}
    if "scenario" in plots.swept:
        figures["scenarios"] = scenario_figures(results, default_measure(filled_in(summary)))
        if plots.swept == ["scenario"]:  # nothing is left to draw a curve along
            return figures
    has_class = has_class_learner(filled_in(summary))
    measures = ["exact"] if summary["exact"].notna().any() or not has_class else []
    if has_class:
        measures += ["class_exact", "skeleton_exact"]
    if "noise" in plots.swept and summary["order_valid"].notna().any():
        measures.append("order_valid")
    for measure in measures:
        figures[_STEMS[measure]] = (recoveries if measure == "exact" else plots).share(measure)
    is_mixed = has_class and summary["exact"].notna().any()
    caveat = "\nA class is scored on the true class, and a DAG on the true DAG" if is_mixed else ""
    figures["false_positives"] = plots.errors("false_positives", caveat)
    figures["shd"] = plots.errors(default_measure(filled_in(summary)))
    if summary["f1"].notna().any():
        has_one_scale = is_mixed and summary["class_f1"].notna().equals(summary["f1"].notna())
        figures["f1"] = plots.errors("class_f1") if has_one_scale else plots.errors("f1", caveat)
        if grids := grid_paths(results):
            remark = "means; a line joins a grid's points"
            figures["tpr_fdr"] = grid_figures(results, *grids, title_of(results, remark + caveat))
    common = "class_exact" if has_class else "exact"
    figures |= _count_figures(whole, common)
    if "seconds" in summary and summary["seconds"].notna().any():
        figures["time"] = plots.time()
        figures["accuracy_time"] = plots.accuracy_against_time(common)
        if len(summary.drop_duplicates(list(MODEL_KEYS))) <= _MOST_TIMED_SETTINGS:
            figures["errors_time"] = plots.against_time(default_measure(filled_in(summary)))
    return figures


def _count_figures(results: StoredSweep, measure: str) -> dict[str, Iterator[Figure]]:
    """From the summary alone, like every standard figure that a clone can draw."""

    def pages() -> Iterator[Figure]:
        counts = counts_of(results, None, goal_of(results, None, measure))
        yield from count_figures(results, counts, has_exponents=bool(results.search))

    summary = results.summary
    is_due = results.search or (summary["m"].nunique() >= 3 and len(swept_keys(summary)) > 1)
    return {SAMPLE_COMPLEXITY: pages()} if is_due and summary[measure].notna().any() else {}


def _figures_of_a_search(results: StoredSweep) -> dict[str, Iterator[Figure]]:
    """The counts, and the shares that they come from. Each learner has other m."""
    assert results.search
    measure = results.search.measure
    results = results if measure == "exact" else without_ceilings(results)
    return _count_figures(results, measure) | {_STEMS[measure]: Curves(results).share(measure)}

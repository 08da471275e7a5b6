"""report.html: a sweep on one page that needs no other file and no network."""

import base64
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from html import escape
from io import BytesIO
from pathlib import Path
from string import Template

import pandas as pd
import yaml
from matplotlib.figure import Figure

from dagsim.core.canvas import styled
from dagsim.core.errors import InputError
from dagsim.experiments.report.across import ranks_in
from dagsim.experiments.report.compare.best import best_learners, with_time
from dagsim.experiments.report.compare.caveats import shows_ceilings, without_ceilings
from dagsim.experiments.report.compare.paired import filled_in, find_measure, has_values
from dagsim.experiments.report.compare.ranks import Ranks
from dagsim.experiments.report.compare.tuning import rivals_remark
from dagsim.experiments.report.figures.counts import count_figures
from dagsim.experiments.report.figures.custom import measure_figures
from dagsim.experiments.report.figures.panels import value_text
from dagsim.experiments.report.figures.ranks import ranks_figure
from dagsim.experiments.report.figures.standard import figures_of
from dagsim.experiments.report.figures.titles import Frame, title_of
from dagsim.experiments.report.tables.cells import Cell, Layout, Numbers, Table
from dagsim.experiments.report.tables.counts import CountTables
from dagsim.experiments.report.tables.formats import as_html
from dagsim.experiments.report.tables.ranks import ranks_table
from dagsim.experiments.report.tables.request import tabulation
from dagsim.experiments.store.measures import SAMPLE_COMPLEXITY, default_measure, has_class_learner
from dagsim.experiments.store.setting import MODEL_KEYS
from dagsim.experiments.sweep.stored import StoredSweep, in_config_order

_MOST_FAILURES = 50


def page(
    folder: Path,
    results: StoredSweep,
    trials: pd.DataFrame | None,
    labels: Sequence[str],
    asked: Sequence[str],
    counts: CountTables | None,
    exponent: str | None,
) -> str:
    """`asked` are the measures to show; without any, the usual ones."""
    ordered = results._replace(summary=in_config_order(results.summary, results.config))
    trials = None if trials is None else in_config_order(trials, results.config)
    summary, record, sections = ordered.summary, results.record, {}
    if counts:
        with styled():
            figures = _as_html(SAMPLE_COMPLEXITY, count_figures(results, counts.counts, exponent))
            sections["Samples needed"] = [*map(as_html, counts.all(None, exponent)), *figures]
    means = [name for name in asked if name != SAMPLE_COMPLEXITY]
    if means or not counts:
        sections |= _sections_of_means(ordered, trials, labels, means)
    else:
        sections["Figures"] = list(_figures(results, (), skipped=SAMPLE_COMPLEXITY))
    if results.has_learners:
        sections["Failures"] = list(_failures(folder, summary, trials))
    if record:
        origin = {
            "config": record["config"],
            "versions": record.get("versions"),
            "learners": record["learners"],
        }
        text = yaml.safe_dump(origin, sort_keys=False, allow_unicode=True, default_flow_style=None)
        sections["Config and versions"] = [f"<pre>{escape(text)}</pre>"]
    about = title_of(results, "written by dagsim").removeprefix(f"{results.name}: ")
    return _filled(results.name, about.replace("\n", "; "), sections)


def ranks_page(name: str, ranks: Ranks) -> str:
    return _filled(name, "written by dagsim", {"Across settings": _ranks_section(ranks)})


def _ranks_section(ranks: Ranks) -> list[str]:
    with styled():
        diagram = ranks_figure(ranks, Frame(has_note=False))
        return [as_html(ranks_table(ranks)), *_as_html("ranks", [diagram])]


def _filled(title: str, about: str, sections: Mapping[str, list[str]]) -> str:
    links = " ".join(f'<a href="#part{i}">{name}</a>' for i, name in enumerate(sections))
    body = [f'<p class="note">{escape(about)}</p><nav>{links}</nav>']
    for i, (name, parts) in enumerate(sections.items()):
        body += [f'<h2 id="part{i}">{name}</h2><div class="parts">', *parts, "</div>"]
    template = Template(Path(__file__).with_suffix(".html").read_text("utf-8"))
    return template.substitute(title=escape(title), body="\n".join(body))


def _sections_of_means(
    results: StoredSweep, trials: pd.DataFrame | None, labels: Sequence[str], asked: Sequence[str]
) -> dict[str, list[str]]:
    everyone = tabulation(results, trials, Layout(labels))
    has_rivals = results.has_learners and not without_ceilings(results).summary.empty
    rows = everyone.of_rivals() if has_rivals else everyone
    summary, trials, sections = rows.summary, rows.trials, {}
    measures = asked or _usual_measures(summary, trials, results.has_learners)
    tables = [as_html(everyone.means(name)) for name in measures]
    ranked = next((name for name in asked if find_measure(name).sign), None)
    if has_rivals:
        ranked = ranked or default_measure(filled_in(summary))
        ranking = _ranking(summary, trials, ranked)
        ranking = ranking._replace(legend=f"{ranking.legend} {rivals_remark(results)}".strip())
        sections["Ranking"] = [as_html(rows.remarked(ranking, ranked))]
        with suppress(InputError):  # there may be too few settings
            sections["Across settings"] = _ranks_section(ranks_in([(results, trials)], ranked))
    sections["Figures"] = list(_figures(results, asked))
    sections["Tables"] = tables + ([as_html(rows.picks)] if rows.picks else [])
    if ranked and has_rivals and trials is not None:
        scored = [label for label in rows.layout.labels if has_values(trials, label, ranked)]
        if scored and trials["learner"].nunique() > 1:
            best = next(row[0].text for row in ranking.rows if row[0].text in scored)
            # A class has no value of a measure that needs a DAG.
            unscored = set(trials.loc[trials["status"] == "ok", "learner"]) - set(scored)
            others = rows._replace(trials=trials[~trials["learner"].isin(unscored)])
            sections["Paired comparisons"] = [as_html(others.differences(ranked, best))]
    return sections


def _usual_measures(
    summary: pd.DataFrame, trials: pd.DataFrame | None, has_learners: bool
) -> list[str]:
    names = ["kappa", "tau", "max_variance"]
    if has_learners:
        prefix = "class_" if has_class_learner(filled_in(summary)) else ""
        errors = default_measure(filled_in(summary))
        names = [errors, f"{prefix}f1", f"{prefix}exact", "pag_shd", "auroc", "seconds"]
    return [name for name in names if with_time(summary, trials)[name].notna().any()]


def _ranking(summary: pd.DataFrame, trials: pd.DataFrame | None, measure: str) -> Table:
    table = best_learners(summary, trials, measure)
    sign, title = find_measure(measure).sign, find_measure(measure).title
    table["rank"] = table.groupby(list(MODEL_KEYS), dropna=False)["charged"].rank(
        ascending=sign < 0, na_option="bottom"
    )
    table["seconds"] = with_time(summary, trials)["seconds"].to_numpy()
    totals = table.groupby("learner").agg(
        {"rank": "mean", "mean": "mean", "best": "sum", "seconds": "mean", "failed": "sum"}
    )
    counts = table["learner"].value_counts()
    in_order = totals.sort_values(["rank", "mean"], ascending=[True, sign < 0]).sort_index(
        key=lambda x: -counts[x], kind="stable"
    )
    rows = []
    for label, (rank, errors, best, seconds, failed) in in_order.iterrows():
        texts = [
            f"{rank:.1f}",
            Numbers("{}", (errors,), 0).text(),
            f"{best:.0f} of {counts[label]}",
            f"{seconds:.3g}",
            f"{failed:.0f}",
        ]
        values = (rank, errors, best, seconds, failed)
        cells = (
            Cell("–" if pd.isna(v) else text, v) for text, v in zip(texts, values, strict=True)
        )
        rows.append([Cell(str(label)), *cells])
    legend = "Means over each learner's settings. "
    if counts.nunique() > 1:
        legend += "Some ran in fewer settings, so their means are not comparable. "
    legend += (
        "In the ranks a failed trial counts against its learner. A learner is among the best in "
        "a setting if it is bold in the table below. Click a column's name to sort by it."
    )
    name = "errors" if find_measure(measure).is_count else "mean"
    header = ["learner", "mean rank", name, "among the best", "seconds", "failed trials"]
    return Table(f"{name}: {title}", legend, header, rows)


def _figures(results: StoredSweep, asked: Sequence[str], skipped: str = "") -> Iterator[str]:
    with styled():
        figures = {
            f"plot_{x}": measure_figures(
                results if shows_ceilings(x) else without_ceilings(results), x
            )
            for x in asked
            if x != "seconds"
        }
        first = (*figures, "scenarios", "shd", "tpr_fdr")
        figures |= figures_of(results)
        figures.pop(skipped, None)
        for stem in sorted(figures, key=lambda stem: stem not in first):
            yield from _as_html(stem, figures[stem])


def _as_html(stem: str, pages: Iterable[Figure]) -> Iterator[str]:
    for figure in pages:
        figure.savefig(picture := BytesIO(), format="png", dpi=150)
        source = f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
        width = f"--width: {100 * figure.get_figwidth():.0f}px"
        yield f'<figure style="{width}"><img alt="{stem}" src="{source}"></figure>'


def _failures(folder: Path, summary: pd.DataFrame, trials: pd.DataFrame | None) -> Iterator[str]:
    if not (count := summary["failed"].sum()) or trials is None:
        yield f"<p>{count:,} trial(s) failed.</p>" if count else "<p>No trial failed.</p>"
        return
    failed = trials[trials["status"] != "ok"]
    # Each cause has its turn before any has a second.
    turns = failed.groupby(["learner", "status", "note"]).cumcount().sort_values(kind="stable")
    shown = failed.loc[turns.index[:_MOST_FAILURES]]
    yield f"<p>{count:,} trial(s) failed; {len(shown)} are listed. Each command replays one.</p>"
    keys = [key for key in MODEL_KEYS if summary[key].nunique() > 1]
    for _, row in shown.iterrows():
        words = [
            "dagsim",
            "show",
            str(folder),
            "--trial",
            str(row["trial"]),
            f"--learner={row.get('picked', row['learner'])}",
        ]
        words += [f"--where={key}={value_text(row[key])}" for key in keys if pd.notna(row[key])]
        yield (
            f"<p><b>{escape(row['learner'])}</b>, {row['status']}: {escape(row['note'])}</p>"
            f"<pre>{escape(shlex.join(words))}</pre>"
        )

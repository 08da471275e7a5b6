"""dagsim effect"""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from dagsim.cli.options import check_output
from dagsim.cli.table_options import prepared, solved, table_options
from dagsim.errors import InputError


@click.command()
@click.argument("data", type=Path)
@click.option("--cause", metavar="COLUMN", required=True, help="The column that would be changed.")
@click.option("--outcome", metavar="COLUMN", required=True, help="The column that may respond.")
@click.option("--json", "as_json", is_flag=True, help="Print the numbers and notes as JSON.")
@click.option("--plot", type=Path, help="Draw the effect's distribution as .png, .pdf or .svg.")
@table_options
def effect(
    data: Path, cause: str, outcome: str, as_json: bool, plot: Path | None, **flags: Any
) -> None:
    """Estimate from the table DATA what one more unit of a column does to another."""
    from dagsim.analysis.wording.effect import effect_lines
    from dagsim.analysis.wording.report import report_of
    from dagsim.graphs.effect import check_pair
    from dagsim.learners.auto import LEARNER
    from dagsim.text.decoding import tidy_name

    if plot:
        check_output("--plot", plot, (".png", ".pdf", ".svg"), data, flags["knowledge"])
    cause, outcome = tidy_name(cause), tidy_name(outcome)
    for flag in ("condition", "drop"):
        if both := {cause, outcome} & set(flags[flag]):
            raise InputError(f"{min(both)!r} cannot be given to --{flag} and be part of the effect")
    keep = flags["keep"] and (*flags["keep"], cause, outcome)
    task = prepared(data, LEARNER, flags | {"probabilities": True, "keep": keep})
    check_pair(cause, outcome, task.given_names)
    graph, fit = solved(task, flags["seed"])
    report = report_of(fit.findings, True, graph.details, without=("open-edges", "likely-edges"))
    found, notes = graph.effect(cause, outcome), report.notes
    conditions = fit.table.conditions.names if fit.table.conditions else []
    is_curved = bool({cause, outcome} & set(fit.table.named(fit.table.logarithms)))
    lines = effect_lines(found, graph, is_curved, conditions)
    if as_json:
        keys = ("cause", "outcome", "estimate", "low", "high", "probability", "reversed")
        sets = [{"columns": [*own, *conditions], "probability": p} for own, p in found.adjustments]
        words = {
            "adjust_for": sets,
            "summary": lines,
            "warnings": report.warnings,
            "notes": notes,
            "verdict": report.verdict,
            "findings": [asdict(finding) for finding in fit.findings],
        }
        lines = [json.dumps({key: getattr(found, key) for key in keys} | words, indent=2)]
    click.echo("\n".join(lines))
    for note in notes:
        click.echo(note, err=True)
    if plot:
        from dagsim.report.figures.effect import draw_effect

        plot.parent.mkdir(parents=True, exist_ok=True)
        draw_effect(found, plot)

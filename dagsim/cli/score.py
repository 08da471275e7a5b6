"""dagsim score"""

import json
from pathlib import Path

import click

from dagsim.cli.options import marks_option


@click.command()
@click.argument("estimate", type=Path)
@click.argument("truth", type=Path)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option(
    "--transpose",
    type=click.Choice(["estimate", "truth"]),
    multiple=True,
    help="That file has the parents in its columns.",
)
@click.option("--pag", is_flag=True, help="Also compare them as if causes might be hidden.")
@marks_option
def score(
    estimate: Path, truth: Path, as_json: bool, transpose: tuple[str, ...], pag: bool, marks: str
) -> None:
    """Count a graph's errors.

    ESTIMATE and TRUTH are graph files. Their nodes are matched by name.
    """
    from dagsim.core.graphs import metrics
    from dagsim.core.graphs.adjustment import adjustment_distances
    from dagsim.core.graphs.ancestral import allows_hidden_causes
    from dagsim.files.graphs.pair import read_pair

    found, true = read_pair(estimate, truth, transpose, marks)
    measures = vars(metrics.score(found, true, pag)) | adjustment_distances(found, true)
    del measures["auroc"], measures["auprc"]  # a file holds no probabilities of absent edges
    if measures["pag_shd"] is None:
        del measures["pag_shd"]
    if found.bidirected and not allows_hidden_causes(true):
        click.echo(
            f"Warning: {truth} has no hidden cause, so each bidirected edge counts as an error. If "
            "there are some, give the true PAG, as `dagsim simulate` writes it",
            err=True,
        )
    if as_json:
        click.echo(json.dumps(measures, indent=2))
        return
    for name, value in measures.items():
        shown = f"{value:.3f}" if isinstance(value, float) else str(value).lower()
        click.echo(f"{name:<16} {'- (classes are compared)' if value is None else shown}")

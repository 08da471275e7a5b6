"""dagsim score"""

import json
import warnings
from pathlib import Path

import click

from dagsim.errors import DagsimWarning, InputError, listed


@click.command()
@click.argument("estimate", type=Path)
@click.argument("truth", type=Path)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def score(estimate: Path, truth: Path, as_json: bool) -> None:
    """Compare the graph file ESTIMATE with TRUTH, matching nodes by name."""
    from dagsim.files.graph_formats import read_graph
    from dagsim.graphs import metrics
    from dagsim.graphs.adjustment import adjustment_distances
    from dagsim.graphs.graph import Graph

    found, true = read_graph(estimate), read_graph(truth)
    found_names, true_names = set(found.nodes), set(true.nodes)
    if found_names and true_names and not found_names & true_names:
        raise InputError(
            f"{estimate} and {truth} share no node name: one has {listed(found.nodes, 4)}, the "
            f"other {listed(true.nodes, 4)}. Nodes are matched by name"
        )
    for path, own in ((estimate, found_names - true_names), (truth, true_names - found_names)):
        if own:
            message = (
                f"only {path} names {listed(sorted(own))}; taken as without edges in the other"
            )
            warnings.warn(message, DagsimWarning, stacklevel=1)
    nodes = sorted(found_names | true_names)
    found, true = found.on_nodes(nodes), true.on_nodes(nodes)
    measures = vars(metrics.score(found, true)) | adjustment_distances(found, true)
    del measures["auroc"], measures["auprc"]  # a file holds no probabilities of absent edges
    if measures["order_valid"] is not None:
        # A file holds no order, so ask whether some order of the estimate is valid for the truth.
        try:
            measures["order_valid"] = bool(Graph(nodes, found.edges + true.edges))
        except InputError:
            measures["order_valid"] = False
    if as_json:
        click.echo(json.dumps(measures, indent=2))
        return
    for name, value in measures.items():
        shown = f"{value:.3f}" if isinstance(value, float) else str(value).lower()
        click.echo(f"{name:<16} {'- (classes are compared)' if value is None else shown}")

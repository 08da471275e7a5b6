"""dagsim simulate"""

from pathlib import Path
from typing import Any

import click

from dagsim.cli.options import all_nodes_option
from dagsim.core.errors import InputError, unknown


@click.command()
@click.option("--n", type=int, help="Nodes.")
@click.option("--d", type=int, help="The largest number of parents, unless the family fixes it.")
@click.option("--m", type=click.IntRange(min=2), required=True, help="Samples.")
@click.option("--b-min", type=float, default=0.5, show_default=True, help="The smallest weight.")
@click.option("--b-max", type=float, default=1.0, show_default=True, help="The largest weight.")
@click.option(
    "--family",
    default="random",
    show_default=True,
    help="A family, a graph file, or file.py:function.",
)
@click.option(
    "--option",
    "options",
    metavar="KEY=VALUE",
    multiple=True,
    help="An option of the family or a scenario, such as k=4 or hidden.count=3.",
)
@click.option(
    "--scenario",
    "scenarios",
    metavar="NAME",
    multiple=True,
    help="Break an assumption; see `dagsim list`. Several are combined.",
)
@click.option("--weights", default="uniform", show_default=True, help="Or iscm, dao or file.")
@click.option("--noise", default="gaussian", show_default=True, help="See `dagsim list`.")
@click.option("--sigma", type=float, default=1.0, show_default=True, help="The noise's deviation.")
@click.option(
    "--variance-ratio", type=float, default=1.0, help="Largest over smallest noise variance."
)
@click.option(
    "--variance-range",
    type=float,
    nargs=2,
    metavar="LOW HIGH",
    help="Noise variances uniform on this range.",
)
@click.option("--standardize", is_flag=True, help="Scale each column to variance 1.")
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    default=0,
    show_default=True,
    help="One seed gives one table.",
)
@click.option("--out", type=Path, required=True, help="The folder for data.csv and truth.csv.")
@all_nodes_option
def simulate(
    out: Path, all_nodes: bool, options: tuple[str, ...], scenarios: tuple[str, ...], **keys: Any
) -> None:
    """Write a simulated table and its true graph.

    They are those of trial 0 in a sweep with these settings.
    """
    from dagsim.core.graphs.ancestral import MAX_PAG_NODES, pag_of
    from dagsim.core.text.writing import write_text
    from dagsim.experiments.sweep.plan.config import validate_config
    from dagsim.experiments.sweep.trial.single import first_trial
    from dagsim.files.graphs.formats import graph_text
    from dagsim.files.layout import default_names
    from dagsim.files.tables.writing import write_sample

    family, *parts = _with_options([keys["family"], *(scenarios or ["ideal"])], options)
    entries = {"family": family, "scenario": {"all": parts}}
    draw, sample = first_trial(validate_config({"name": "simulate"} | keys | entries))
    nodes = draw.family.nodes
    names = [nodes[i] for i in draw.shuffle] if nodes else default_names(draw.setting.n)
    out.mkdir(parents=True, exist_ok=True)
    written = write_sample(out, sample, names)
    truth = draw.truth_of(sample).renamed(names)
    texts = {"truth.csv": graph_text(truth, ".csv", all_nodes=all_nodes)}
    if truth.hidden_causes and len(names) <= MAX_PAG_NODES:
        texts["pag.txt"] = graph_text(pag_of(truth), ".txt")
    for name, text in texts.items():
        write_text(out / name, text)
    click.echo("\n".join(str(out / name) for name in (*written, *texts)))


def _with_options(names: list[str], assignments: tuple[str, ...]) -> list[dict[str, Any]]:
    """The family's entry, then the scenarios'. Each option goes to the one that has it."""
    from dagsim.core.text.yaml_text import parse_assignment
    from dagsim.experiments.workers.plugins import is_plugin
    from dagsim.models.families import FAMILIES
    from dagsim.models.scenarios.registry import SCENARIOS

    entries: list[dict[str, Any]] = [{"name": name, "options": {}} for name in names]
    known = [FAMILIES.get(names[0]), *map(SCENARIOS.get, names[1:])]
    for key, value in (parse_assignment("--option", text) for text in assignments):
        owner, _, key = key.rpartition(".")
        if owner and owner not in names:
            raise InputError("--option: " + unknown("family or scenario", owner, names))
        takers = [i for i, x in enumerate(known) if x and key in x.options]
        takers = takers or [i for i, name in enumerate(names) if is_plugin(name)]
        takers = (
            [names.index(owner)]
            if owner
            else takers or [len(names) - 1 if names[-1] != "ideal" else 0]
        )
        if len(takers) > 1:
            choices = " or ".join(f"{names[i]}.{key}" for i in takers)
            raise InputError(f"--option {key}: say which is meant, {choices}")
        entries[takers[0]]["options"][key] = value
    return entries

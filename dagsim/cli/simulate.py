"""dagsim simulate"""

from pathlib import Path
from typing import Any

import click

from dagsim.cli.options import all_nodes_option
from dagsim.errors import InputError, RunError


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
    help="An option of the family, such as k=4.",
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
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True)
@click.option("--out", type=Path, required=True, help="The folder for data.csv and truth.csv.")
@all_nodes_option
def simulate(out: Path, all_nodes: bool, options: tuple[str, ...], **keys: Any) -> None:
    """Draw a model, and write its samples and its graph. They are a sweep's trial 0."""
    from dagsim.files.graphs.formats import graph_text
    from dagsim.files.layout import default_names
    from dagsim.files.tables.writing import write_table
    from dagsim.sweep.plan.config import validate_config
    from dagsim.sweep.plan.family_sources import find_source, loaded_family
    from dagsim.sweep.plan.grid import settings_of
    from dagsim.sweep.simulation import warn_of_unused_d
    from dagsim.sweep.trial.draw import Draw, keyed_rng, seed_globally
    from dagsim.text.writing import write_text
    from dagsim.text.yaml_text import parse_assignment

    config = validate_config({"name": "simulate"} | keys)
    given = dict(parse_assignment("--option", option) for option in options)
    entry = config.family[0].model_copy(update={"options": given})
    family = loaded_family(find_source(entry, Path(), keys["weights"] == "file"))
    if config.d and not family.uses_d:
        warn_of_unused_d()
    (setting,) = settings_of(config, {keys["family"]: family})
    try:
        seed_globally(keyed_rng(config.seed, family, setting, 0, "globals"))
        draw = Draw(config.seed, family, setting, trial=0)
    except Exception as error:
        if not family.is_users or isinstance(error, InputError):
            raise
        raise RunError(f"{keys['family']} failed: {type(error).__name__}: {error}") from None
    data = draw.sample(keys["m"])
    names = [family.nodes[i] for i in draw.shuffle] if family.nodes else default_names(setting.n)
    out.mkdir(parents=True, exist_ok=True)
    write_table(out / "data.csv", data, names)
    write_text(
        out / "truth.csv", graph_text(draw.truth.renamed(names), ".csv", all_nodes=all_nodes)
    )
    click.echo(f"{out / 'data.csv'}\n{out / 'truth.csv'}")

"""dagsim simulate"""

from pathlib import Path
from typing import Any

import click


@click.command()
@click.option("--n", type=int, help="Nodes.")
@click.option("--d", type=int, help="The largest number of parents, unless the family fixes it.")
@click.option("--m", type=click.IntRange(min=2), required=True, help="Samples.")
@click.option("--b-min", type=float, default=0.5, show_default=True, help="The smallest weight.")
@click.option("--b-max", type=float, default=1.0, show_default=True, help="The largest weight.")
@click.option("--family", default="random", show_default=True, help="A family, or a graph file.")
@click.option("--noise", default="gaussian", show_default=True, help="See `dagsim list`.")
@click.option("--sigma", type=float, default=1.0, show_default=True, help="The noise's deviation.")
@click.option(
    "--variance-ratio", type=float, default=1.0, help="Largest over smallest noise variance."
)
@click.option("--standardize", is_flag=True, help="Scale each column to variance 1.")
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True)
@click.option("--out", type=Path, required=True, help="The folder for data.csv and truth.csv.")
def simulate(out: Path, **keys: Any) -> None:
    """Draw a model, and write its samples and its graph. They are a sweep's trial 0."""
    import pandas as pd

    from dagsim.files.graph_formats import graph_text
    from dagsim.files.table import default_names
    from dagsim.sweep.config import validate_config
    from dagsim.sweep.draw import Draw
    from dagsim.sweep.grid import settings_of
    from dagsim.sweep.simulation import named_family
    from dagsim.text.cells import protect
    from dagsim.text.writing import replacing, write_text

    config = validate_config({"name": "simulate"} | keys)
    family = named_family(keys["family"], Path(), False)
    (setting,) = settings_of(config, {keys["family"]: family})
    draw = Draw(config.seed, family, setting, trial=0)
    data = draw.sample(keys["m"])
    names = [family.nodes[i] for i in draw.shuffle] if family.nodes else default_names(setting.n)
    out.mkdir(parents=True, exist_ok=True)
    with replacing(out / "data.csv") as file:
        table = pd.DataFrame(data, columns=[protect(name) for name in names])
        table.to_csv(file, index=False, lineterminator="\n")
    write_text(out / "truth.csv", graph_text(draw.model.graph.renamed(names), ".csv"))
    click.echo(f"{out / 'data.csv'}\n{out / 'truth.csv'}")

"""dagsim list"""

from fnmatch import fnmatch

import click

# A config goes under the first purpose whose pattern it fits.
_PURPOSES = {
    "Configs: the paper's figures": ("main", "bmax?", "growth", "pc"),
    "Configs: how many samples a learner needs": ("samples_*", "order_*", "chain", "tree"),
    "Configs: learners on data that break the assumptions": (
        "stress",
        "wider",
        "hidden_pairs",
        "slow_peers",
        "series",
        "public_data",
        "real_data",
        "variances*",
    ),
    "Configs: learners on ideal data": ("field*", "peers*", "search*", "scaling"),
    "Configs: the paper's other claims": ("*",),
}


@click.command("list")
def listing() -> None:
    """List the configs, learners, families and scenarios."""
    from dagsim.cli.console import print_table
    from dagsim.experiments.sweep.plan import table_family
    from dagsim.experiments.sweep.plan.config import bundled_configs
    from dagsim.files.datasets import DATASETS
    from dagsim.learners.registry import NAMES, find_learner
    from dagsim.models.families import FAMILIES
    from dagsim.models.noise import NOISES
    from dagsim.models.scenarios.registry import SCENARIOS
    from dagsim.models.weights import WEIGHTS

    left = bundled_configs()
    width = max(map(len, left))
    for purpose, patterns in _PURPOSES.items():
        paths = [left.pop(name) for x in patterns for name in [*left] if fnmatch(name, x)]
        # A bundled config says what it is for in its first line.
        rows = [(x.stem, x.read_text("utf-8").partition("\n")[0].removeprefix("# ")) for x in paths]
        click.echo(purpose)
        click.echo("".join(f"  {name:<{width}}  {text}\n" for name, text in rows))
    print_table(
        ["Learners", "", "Options"],
        [(one.name, one.summary, ", ".join(one.own_options)) for one in map(find_learner, NAMES)],
    )
    click.echo()
    families = [(name, one.summary, ", ".join(one.options)) for name, one in FAMILIES.items()]
    families.append(("data", table_family.SUMMARY, ", ".join(table_family.OPTIONS)))
    families += [(name, f"{x.summary}; see `dagsim fetch`", "") for name, x in DATASETS.items()]
    print_table(["Families", "", "Options"], families)
    click.echo()
    scenarios = [(name, one.summary, ", ".join(one.options)) for name, one in SCENARIOS.items()]
    print_table(["Scenarios", "", "Options"], scenarios)
    click.echo(f"\nNoises: {', '.join(NOISES)}\nWeights: {', '.join(WEIGHTS)}")

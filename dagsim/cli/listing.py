"""dagsim list"""

import click


@click.command("list")
def listing() -> None:
    """List the bundled configs, the learners, the graph families, the scenarios and the noises."""
    from dagsim.cli.console import print_table
    from dagsim.learners.registry import NAMES, find_learner
    from dagsim.models.families import FAMILIES
    from dagsim.models.noise import NOISES
    from dagsim.models.scenarios.registry import SCENARIOS
    from dagsim.models.weights import WEIGHTS
    from dagsim.sweep.plan import table_family
    from dagsim.sweep.plan.config import bundled_configs

    # A bundled config says what it is for in its first line.
    print_table(
        ["Configs", ""],
        [
            (name, path.read_text("utf-8").partition("\n")[0].removeprefix("# "))
            for name, path in bundled_configs().items()
        ],
    )
    click.echo()
    print_table(
        ["Learners", "", "Options"],
        [(one.name, one.summary, ", ".join(one.own_options)) for one in map(find_learner, NAMES)],
    )
    click.echo()
    families = [(name, one.summary, ", ".join(one.options)) for name, one in FAMILIES.items()]
    families.append(("data", table_family.SUMMARY, ", ".join(table_family.OPTIONS)))
    print_table(["Families", "", "Options"], families)
    click.echo()
    scenarios = [(name, one.summary, ", ".join(one.options)) for name, one in SCENARIOS.items()]
    print_table(["Scenarios", "", "Options"], scenarios)
    click.echo(f"\nNoises: {', '.join(NOISES)}\nWeights: {', '.join(WEIGHTS)}")

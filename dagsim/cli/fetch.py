"""dagsim fetch"""

import click

from dagsim.core.errors import InputError, RunError, unknown


@click.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option("--mirror", metavar="URL", help="Get the files from this folder on another server.")
def fetch(names: tuple[str, ...], mirror: str | None) -> None:
    """Download public tables with a known graph.

    NAME is sachs, child or alarm; without any, all three. They are kept in your cache, or in the
    folder that DAGSIM_DATA names. `dagsim run public_data` then runs learners on them.
    """
    from dagsim.files import datasets

    for name in set(names) - datasets.DATASETS.keys():
        raise InputError(unknown("data set", name, datasets.DATASETS))
    chosen = {name: datasets.DATASETS[name] for name in names or datasets.DATASETS}
    due = [source for own in chosen.values() for source in own.sources if not source.is_cached]
    try:
        while due:
            datasets.fetch(due[0], mirror)
            due.pop(0)
    except RunError as error:
        steps = "".join(f"\n  {source.url}\n    as {source.path}" for source in due)
        raise RunError(f"{error}. Try again, or save these by hand:{steps}") from None
    for own in chosen.values():
        click.echo(own.credit)
    click.echo(f"The files are in {datasets.cache_folder()}, and their sums are right.")

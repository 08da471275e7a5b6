"""The flag --ranks, which `table`, `plot` and `report` share. It takes a folder of sweeps too."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dagsim.core.errors import InputError

if TYPE_CHECKING:
    from dagsim.experiments.report.compare.ranks import Ranks

ranks_option = click.option(
    "--ranks",
    is_flag=True,
    help="Give mean ranks over the settings, with Friedman's test. FOLDER may hold several sweeps.",
)


def ranks_in_folder(
    folder: Path,
    measure: str | None,
    learners: Sequence[str],
    tune: Any,
    where: Mapping[str, Any],
    others: Mapping[str, Any],
) -> "Ranks":
    """`others` are the command's flags that do not go with ranks."""
    from dagsim.experiments.api import load
    from dagsim.experiments.report.across import ranks_over
    from dagsim.experiments.sweep.stored import sweep_folders

    if given := [name for name, value in others.items() if value]:
        raise InputError(f"--{given[0].replace('_', '-')} does not go with --ranks")
    return ranks_over([*map(load, sweep_folders(folder))], measure, learners, tune, where)

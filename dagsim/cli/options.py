"""Flags that several commands share, and checks on them."""

import os
from collections.abc import Callable, Collection, Iterable
from functools import wraps
from pathlib import Path
from typing import Any

import click

from dagsim.core.errors import InputError, unknown

where_option = click.option(
    "--where", metavar="KEY=VALUE", multiple=True, help="Only settings with this value."
)
measure_option = click.option(
    "--measure",
    "measures",
    metavar="NAME",
    multiple=True,
    help="Such as shd, f1 or sample_complexity. Repeat it for more.  [default: the SHD]",
)
all_nodes_option = click.option(
    "--all-nodes", is_flag=True, help="In a CSV graph, add a row for each node without edges."
)


_COUNT_OPTIONS = (
    click.option(
        "--target",
        type=float,
        metavar="SHARE",
        help="For sample_complexity: the share to reach.  [default: the search's, or 0.9]",
    ),
    click.option(
        "--of",
        metavar="MEASURE",
        help="What those trials achieve, such as order_valid.  [default: the search's, or exact]",
    ),
    click.option(
        "--exponent",
        metavar="KEY",
        help="Fit the count's power law in a model key, or in log_n, tau or kappa.",
    ),
)


def count_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_COUNT_OPTIONS):
        command = option(command)
    return command


def tune_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command gets `tune` as False, True or "together"."""

    @wraps(command)
    def tuned(tune: bool, tune_together: bool, **flags: Any) -> None:
        command(tune="together" if tune_together else tune, **flags)

    each = "Pick each grid's best point on half of the trials, and report it on the other half."
    together = "As --tune, with one point for all the settings."
    flagged = click.option("--tune-together", is_flag=True, help=together)(tuned)
    return click.option("--tune", is_flag=True, help=each)(flagged)


def parse_where(assignments: Iterable[str]) -> dict[str, Any]:
    from dagsim.core.text.yaml_text import parse_assignment
    from dagsim.experiments.store.setting import MODEL_KEYS, TEXT_KEYS

    where: dict[str, list[Any]] = {}
    for assignment in assignments:
        key, _, text = assignment.partition("=")
        # A label may hold anything that YAML would take for syntax.
        value = text if key in TEXT_KEYS else parse_assignment("--where", assignment)[1]
        if key.strip() not in MODEL_KEYS:
            raise InputError("--where: " + unknown("key", key, MODEL_KEYS))
        where.setdefault(key.strip(), []).extend(value if isinstance(value, list) else [value])
    return where


marks_option = click.option(
    "--marks",
    type=click.Choice(["causal-learn", "pcalg"]),
    help="Whose marks a graph's matrix holds.  [default: detect]",
)


def check_output(flag: str, path: Path, extensions: Collection[str], *inputs: Path | None) -> None:
    """Refuse before the work, not after it."""
    if path.suffix.lower() not in extensions:
        raise InputError(f"{flag} {path}: the extension must be one of {', '.join(extensions)}")
    if any(other and other.exists() and path.exists() and path.samefile(other) for other in inputs):
        raise InputError(f"{flag} {path}: that would overwrite an input; choose another name")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"{flag} {path}: cannot write a file there")

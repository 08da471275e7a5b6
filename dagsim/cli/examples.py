"""dagsim examples"""

import shutil
from pathlib import Path

import click

from dagsim.core.text.bundled import bundled_folder


@click.command()
@click.option("--out", type=Path, default=Path(), help="Where the two folders go.  [default: here]")
def examples(out: Path) -> None:
    """Copy the examples and configs that the manual uses."""
    for name in ("examples", "configs"):
        files = [path for path in sorted(bundled_folder(name).iterdir()) if path.is_file()]
        (out / name).mkdir(parents=True, exist_ok=True)
        absent = [path for path in files if not (out / name / path.name).exists()]
        for path in absent:
            shutil.copyfile(path, out / name / path.name)
        kept = f"; kept the {len(files) - len(absent)} that were there" if absent != files else ""
        click.echo(f"{out / name}: wrote {len(absent)} files{kept}")

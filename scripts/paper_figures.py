"""The paper's simulated figures: a table of them, and a check that they come out as stored.

`python -m scripts.paper_figures FOLDER` compares the sweeps in FOLDER with those in results/.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagsim.experiments.store.measures import MEASURES
from dagsim.experiments.store.setting import CELL_KEYS
from dagsim.experiments.sweep.stored import read_results
from scripts.markdown import row

RESULTS = Path(__file__).parents[1] / "results"


class PaperFigure(NamedTuple):
    number: str
    subject: str
    config: str
    pictures: tuple[str, ...]


FIGURES = (
    PaperFigure("1", "Growth of κ, τ and R with n", "growth", ("growth",)),
    PaperFigure("2a", "Exact recovery against m", "main", ("accuracy",)),
    PaperFigure("2b", "False positives against m", "main", ("false_positives",)),
    PaperFigure("5", "Comparison with PC", "pc", ("accuracy_class", "accuracy_skeleton")),
    PaperFigure("6", "Exact recovery at b_max = 1", "bmax1", ("accuracy",)),
    PaperFigure("7", "Exact recovery at b_max = 2", "bmax2", ("accuracy",)),
    PaperFigure("8", "False positives at b_max = 1", "bmax1", ("false_positives",)),
)
# Another machine's rounding moves a mean of κ in its last digits, and can tip a close call between
# two graphs. That changes a trial here and there, whereas a fault changes many.
_RELATIVE_ROUNDING = 1e-6
_TIPPED_TRIALS = 2  # in one row
_TIPPED_ROWS = 0.05  # as a share of one learner's rows
_EDGES_A_TRIAL = 10  # that one tipped call may change
_OF_THE_MODEL = ("kappa", "tau", "max_variance", "true_edges", "trials")
_OF_THE_LEARNER = ("exact", "class_exact", "skeleton_exact", "false_positives", "shd", "failed")


def figure_table() -> str:
    lines = [
        "# The paper's figures and claims\n",
        "Run a command in a clone. It installs what it needs, runs the config, and draws the "
        "picture. `make paper-figures` does so for all of them from nothing, and checks the "
        "numbers against those stored here.\n",
        row("Figure", "Shows", "Config", "Command", "Our picture"),
        row(*["---"] * 5),
    ]
    for number, subject, config, pictures in FIGURES:
        links = ", ".join(f"[{stem}]({config}/{stem}.png)" for stem in pictures)
        source = f"[`{config}`](../configs/{config}.yaml)"
        lines.append(row(number, subject, source, f"`make figure-{config}`", links))
    lines.append(
        "\nFigures 5 to 8 are in the appendix; 3 and 4 are diagrams. With dagsim installed, "
        "`make figure-main` is `dagsim run main` and then `dagsim plot results/main`."
    )
    return "\n".join(lines)


def disagreements(found: pd.DataFrame, stored: pd.DataFrame) -> Iterator[str]:
    """Between two summaries of one sweep, whatever rounding cannot explain."""
    if not found[list(CELL_KEYS)].equals(stored[list(CELL_KEYS)]):
        yield "the settings or the learners differ"
        return
    for name in _OF_THE_MODEL:
        is_stored = stored[name].notna()  # an earlier format lacks some
        if not np.allclose(found[name][is_stored], stored[name][is_stored], _RELATIVE_ROUNDING, 0):
            yield f"{name} differs"
    for name in _OF_THE_LEARNER:
        gaps = (found[name] - stored[name]).abs()
        gaps[found[name].isna() != stored[name].isna()] = np.inf
        changes = (gaps if name == "failed" else gaps * stored["trials"]).fillna(0).round(3)
        is_count = name in MEASURES and MEASURES[name].is_count
        limit = _TIPPED_TRIALS * (_EDGES_A_TRIAL if is_count else 1)
        for learner, own in changes.groupby(stored["learner"]):
            if own.max() > limit or (own > 0).mean() > _TIPPED_ROWS:
                yield f"{learner}: {name} differs in {(own > 0).sum()} of {len(own)} rows"


def problems_in(folder: Path) -> Iterator[str]:
    for config in dict.fromkeys(figure.config for figure in FIGURES):
        found, stored = (read_results(place / config).summary for place in (folder, RESULTS))
        yield from (f"{config}: {problem}" for problem in disagreements(found, stored))
    for figure in FIGURES:
        for picture in (folder / figure.config / f"{stem}.png" for stem in figure.pictures):
            if not picture.is_file():
                yield f"{picture} was not drawn"


if __name__ == "__main__":
    if problems := list(problems_in(Path(sys.argv[1]))):
        sys.exit("These do not agree with results/:\n" + "\n".join(problems))
    print(f"The summaries in {sys.argv[1]} agree with those in results/.")

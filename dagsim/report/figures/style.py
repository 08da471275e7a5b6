"""The look of every figure, and saving one."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import BytesIO
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure

from dagsim.text.writing import replacing

_SETTINGS: Any = {
    "text.parse_math": False,  # users' labels are text, whatever dollar signs they hold
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "0.9",
    "lines.linewidth": 1.4,
    "lines.markersize": 4.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "path",  # outlines, so that no font is needed to view it
    "svg.hashsalt": "dagsim",
}
# Without a date, the same summary gives the same file.
_METADATA: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}


class Look(NamedTuple):
    title: str
    color: str
    marker: str
    linestyle: str

    def line(self) -> dict[str, Any]:
        return {"color": self.color, "marker": self.marker, "linestyle": self.linestyle}


# A learner has one colour everywhere. Its variants in the bundled configs differ in mark and line.
_LEARNERS = {
    "gao22": Look("Gao'22", "tab:blue", "o", "-"),
    "gao22-oracle": Look("Gao'22, true τ in its threshold", "tab:blue", "^", ":"),
    "gao22-on-XtX": Look("Gao'22 by normal equations", "tab:blue", "x", ":"),
    "alg1": Look("Algorithm 1", "tab:orange", "s", "--"),
    "alg1-fallback": Look("Algorithm 1, best-subset fallback", "tab:orange", "o", "-"),
    "alg1-pseudocode": Look("Algorithm 1 as printed", "tab:orange", "x", ":"),
    "alg2": Look("Algorithm 2", "tab:green", "^", "-."),
    "alg2-exact": Look("Algorithm 2, exact Lasso", "tab:green", "v", "-"),
    "alg2-refit": Look("Algorithm 2 with a refit", "tab:green", "s", "--"),
    "alg2-pseudocode": Look("Algorithm 2 as printed", "tab:green", "x", ":"),
    "alg1_adaptive": Look("Adaptive", "goldenrod", "o", "-"),
    "adaptive-gap-40": Look("Adaptive, gap 40", "goldenrod", "o", "-"),
    "adaptive-gap-10": Look("Adaptive, gap 10", "goldenrod", "s", "--"),
    "adaptive-gap-3": Look("Adaptive, gap 3", "goldenrod", "^", ":"),
    "auto": Look("auto", "black", "*", "-"),
    "auto-untold": Look("auto, told nothing", "black", "*", "-"),
    "order_search": Look("order_search", "tab:red", "D", "-"),
    "order_search-untold": Look("order_search, told nothing", "tab:red", "d", "--"),
    "top_down": Look("Top-down", "tab:gray", "<", "--"),
    "sortnregress": Look("Sortnregress", "tab:olive", ">", "-."),
    "pc": Look("PC", "tab:purple", "v", ":"),
    "ges": Look("GES", "tab:brown", "P", ":"),
    "flop": Look("FLOP", "tab:cyan", "x", "--"),
    "flop-20-restarts": Look("FLOP, 20 restarts", "tab:cyan", "X", "-"),
    "flop-50-restarts": Look("FLOP, 50 restarts", "tab:cyan", "X", "-"),
    "boss": Look("BOSS", "darkgreen", "p", ":"),
    "grasp": Look("GRaSP", "lime", "h", ":"),
    "direct_lingam": Look("DirectLiNGAM", "magenta", "d", "-."),
    "gies": Look("GIES", "darkgoldenrod", "P", "--"),
    "gnies": Look("GnIES", "darkslategray", "X", "-."),
    "dagma": Look("DAGMA", "mediumblue", "o", "--"),
    "notears": Look("NOTEARS", "lightsalmon", "s", "-."),
    "golem": Look("GOLEM", "gold", "^", "--"),
}
_COLORS = ("indigo", "tab:pink", "teal", "darkred", "slateblue", "peru", "mediumseagreen", "plum")


def looks(labels: Iterable[str]) -> dict[str, Look]:
    """A look for each label, the paper's learners first."""
    present = set(labels)
    found = {label: look for label, look in _LEARNERS.items() if label in present}
    spare = zip(cycle(_COLORS), cycle("<>hpxd8"), cycle(("-", "--", "-.", ":", "-")))
    for label in sorted(present - found.keys()):
        found[label] = Look(label, *next(spare))
    return found


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


class StyledFigure(Figure):
    """Keeps its look when a user saves it, and shows in a notebook without pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with styled():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(picture := BytesIO(), format="png", dpi=110)
        return picture.getvalue()


def save(figure: Figure, path: Path, dpi: int = 130) -> None:
    """Call inside `styled`. The format comes from the extension."""
    kind = path.suffix[1:].lower()
    with replacing(path) as file:
        figure.savefig(file, format=kind, dpi=dpi, metadata=_METADATA[kind])

"""The look of every figure, and saving one."""

import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from io import BytesIO
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import numpy as np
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
_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}
_STAMP_KEYS = {"png": "Source", "pdf": "Keywords", "svg": "Source"}


class Look(NamedTuple):
    title: str
    color: str
    marker: str
    linestyle: str
    is_users: bool = False
    size: float = 4.5  # of the marker

    def line(self) -> dict[str, Any]:
        line = {"color": self.color, "marker": self.marker, "linestyle": self.linestyle}
        if self.is_users:
            return line | {"markersize": self.size, "linewidth": 2.4, "zorder": 3}
        return line | {"markersize": self.size, "markerfacecolor": "none", "linewidth": 1.2}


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
    "plain": Look("auto, not adjusting", "dimgray", "*", ":"),
    "order_search": Look("order_search", "sienna", "D", "-"),
    "order_search-untold": Look("order_search, told nothing", "sienna", "d", "--"),
    "top_down": Look("Top-down", "tab:gray", "<", "--"),
    "sortnregress": Look("Sortnregress", "tab:olive", ">", "-."),
    "pc": Look("PC", "tab:purple", "v", ":"),
    "ges": Look("GES", "rosybrown", "P", ":"),
    "flop": Look("FLOP", "tab:cyan", "x", "--"),
    "flop-20-restarts": Look("FLOP, 20 restarts", "tab:cyan", "X", "-"),
    "flop-50-restarts": Look("FLOP, 50 restarts", "tab:cyan", "X", "-"),
    "boss": Look("BOSS", "darkgreen", "p", ":"),
    "grasp": Look("GRaSP", "yellowgreen", "h", ":"),
    "direct_lingam": Look("DirectLiNGAM", "orchid", "d", "-."),
    "gies": Look("GIES", "darkgoldenrod", "P", "--"),
    "gnies": Look("GnIES", "darkslategray", "X", "-."),
    "dagma": Look("DAGMA", "mediumblue", "o", "--"),
    "notears": Look("NOTEARS", "lightsalmon", "s", "-."),
    "golem": Look("GOLEM", "gold", "^", "--"),
}
_COLORS = ("indigo", "teal", "slateblue", "peru", "mediumseagreen", "steelblue", "olivedrab")
# No built-in learner is red, so that a user's own stands out.
_USERS_COLORS = ("#e3001b", "navy", "#7a0019", "#c800a1", "#005f46", "#ff5a00", "#5b2d8e")
_LARGEST_MARK, _SMALLEST_MARK = 9.5, 4.5


def looks(labels: Iterable[str], users: Collection[str] = ()) -> dict[str, Look]:
    """A look for each label: the paper's learners first, and the user's own last."""
    present = set(labels)
    found = {x: look for x, look in _LEARNERS.items() if x in present and x not in users}
    spare = zip(cycle(_COLORS), cycle("<>hpxd8"), cycle(("-", "--", "-.", ":", "-")))
    for label in sorted(present - found.keys() - set(users)):
        found[label] = Look(label, *next(spare))
    own = zip(cycle(_USERS_COLORS), cycle("osD^vp"), cycle(("-", "--")))
    return found | {x: Look(x, *next(own), True) for x in sorted(present.intersection(users))}


def nested(styles: Mapping[str, Look], scale: float = 1.0) -> dict[str, Look]:
    """Each marker smaller than the last, so that those of equal values show within each other."""
    sizes = np.linspace(_SMALLEST_MARK, min(_LARGEST_MARK, 3.2 + 1.3 * len(styles)), len(styles))
    return {
        label: look._replace(size=scale * size)
        for (label, look), size in zip(styles.items(), sizes[::-1].tolist(), strict=True)
    }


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


def save(figure: Figure, path: Path, dpi: int = 130, stamp: str | None = None) -> None:
    """Call inside `styled`. The format comes from the extension."""
    kind = path.suffix[1:].lower()
    metadata = _METADATA[kind] | ({_STAMP_KEYS[kind]: stamp} if stamp else {})
    with replacing(path) as file:
        figure.savefig(file, format=kind, dpi=dpi, metadata=metadata)

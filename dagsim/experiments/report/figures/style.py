"""How each learner looks in a figure."""

import colorsys
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import to_hex, to_rgb

from dagsim.experiments.sweep.stored import StoredSweep


class Look(NamedTuple):
    title: str
    color: str
    marker: str
    linestyle: str
    is_users: bool = False
    size: float = 4.5  # of the marker
    weight: float = 1.0  # of its lines
    is_ceiling: bool = False

    def line(self) -> dict[str, Any]:
        line = {"color": self.color, "marker": self.marker, "linestyle": self.linestyle}
        sizes = {"markersize": self.size, "markeredgewidth": self.weight}
        if self.is_users:
            return line | sizes | {"linewidth": 2.4 * self.weight, "zorder": 3}
        return line | sizes | {"markerfacecolor": "none", "linewidth": 1.2 * self.weight}


# A learner has one colour everywhere. Its variants in the bundled configs differ in mark and line.
_LEARNERS = {
    "gao22": Look("Gao'22", "tab:blue", "o", "-"),
    "gao22-oracle": Look("Gao'22, true τ in its threshold", "tab:blue", "^", ":"),
    "gao22-on-XtX": Look("Gao'22 by normal equations", "tab:blue", "x", ":"),
    "gao22-true-order": Look("Gao'22, true order", "tab:blue", "x", "--"),
    "gao22-oracle-true-order": Look("Gao'22, true τ and order", "tab:blue", "p", "-."),
    "alg1": Look("Algorithm 1", "tab:orange", "s", "--"),
    "alg1-fallback": Look("Algorithm 1, best-subset fallback", "tab:orange", "o", "-"),
    "alg1-pseudocode": Look("Algorithm 1 as printed", "tab:orange", "x", ":"),
    "alg1-true-order": Look("Algorithm 1, true order", "tab:orange", "P", ":"),
    "alg2": Look("Algorithm 2", "tab:green", "^", "-."),
    "alg2-exact": Look("Algorithm 2, exact Lasso", "tab:green", "v", "-"),
    "alg2-refit": Look("Algorithm 2 with a refit", "tab:green", "s", "--"),
    "alg2-pseudocode": Look("Algorithm 2 as printed", "tab:green", "x", ":"),
    "alg2-theory": Look("Algorithm 2, theory's penalty", "tab:green", "v", "-"),
    "alg2-true-order": Look("Algorithm 2, true order", "tab:green", "<", ":"),
    "alg2-theory-true-order": Look(
        "Algorithm 2, theory's penalty, true order", "tab:green", ">", "--"
    ),
    "alg1_adaptive": Look("Adaptive", "goldenrod", "o", "-"),
    "adaptive-gap-40": Look("Adaptive, gap 40", "goldenrod", "o", "-"),
    "adaptive-gap-10": Look("Adaptive, gap 10", "goldenrod", "s", "--"),
    "adaptive-gap-3": Look("Adaptive, gap 3", "goldenrod", "^", ":"),
    "auto": Look("auto", "black", "*", "-"),
    "auto-untold": Look("auto, told nothing", "black", "*", "-"),
    "plain": Look("auto, not adjusting", "dimgray", "*", ":"),
    "linear": Look("auto, linear", "dimgray", "o", "--"),
    "order_search": Look("order_search", "sienna", "D", "-"),
    "order_search-untold": Look("order_search, told nothing", "sienna", "d", "--"),
    "limit": Look("Limit of any learner", "#444444", "_", "-"),
    "top_down": Look("Top-down", "tab:gray", "<", "--"),
    "bottom_up": Look("Bottom-up", "#3d6b8c", "v", "-."),
    "sortnregress": Look("Sortnregress", "olive", ">", "-."),
    "pc": Look("PC", "tab:purple", "v", ":"),
    "fci": Look("FCI", "#b34700", "P", "--"),
    "gfci": Look("GFCI", "#7a4a00", "X", "-."),
    "pcmci_plus": Look("PCMCI+", "#6a3d9a", "s", "--"),
    "var_lingam": Look("VAR-LiNGAM", "#c2569b", "D", "-."),
    "ges": Look("GES", "rosybrown", "P", ":"),
    "flop": Look("FLOP", "tab:cyan", "x", "--"),
    "flop-20-restarts": Look("FLOP, 20 restarts", "tab:cyan", "X", "-"),
    "flop-50-restarts": Look("FLOP, 50 restarts", "tab:cyan", "X", "-"),
    "boss": Look("BOSS", "darkgreen", "p", ":"),
    "grasp": Look("GRaSP", "#5f8f00", "h", ":"),
    "direct_lingam": Look("DirectLiNGAM", "orchid", "d", "-."),
    "cam": Look("CAM (our version)", "#8c3b72", "<", "-"),
    "mixed_pc": Look("PC for mixed columns", "tab:purple", "^", "--"),
    "mixed_boss": Look("BOSS for mixed columns", "darkgreen", "h", "--"),
    "gies": Look("GIES", "darkgoldenrod", "P", "--"),
    "gnies": Look("GnIES", "darkslategray", "X", "-."),
    "dagma": Look("DAGMA", "mediumblue", "o", "--"),
    "dagma_mlp": Look("DAGMA-MLP", "mediumblue", "D", ":"),
    "notears": Look("NOTEARS", "chocolate", "s", "-."),
    "golem": Look("GOLEM", "#8f7700", "^", "--"),
    "empty": Look("The empty graph", "#8a8a8a", ".", ":"),
}
_OF_AUTO = ("plain", "linear")
_COLORS = ("indigo", "teal", "slateblue", "peru", "mediumseagreen", "steelblue", "olivedrab")
# No built-in learner is red, so that a user's own stands out.
_USERS_COLORS = ("#e3001b", "navy", "#7a0019", "#c800a1", "#005f46", "#ff5a00", "#5b2d8e")
_MARKERS, _LINES = "osD^vXp<P*>x+dh12", ("-", "--", ":", "-.")
_LARGEST_MARK, _SMALLEST_MARK = 9.5, 4.5


def looks(labels: Iterable[str], users: Collection[str] = ()) -> dict[str, Look]:
    """A look for each label: the paper's learners first, and the user's own last."""
    grids: dict[str, list[str]] = {}
    for label in dict.fromkeys(labels):
        stem = label.partition("[")[0] if label.endswith("]") else label
        grids.setdefault(stem or label, []).append(label)
    own = {stem for stem, points in grids.items() if points[0] in users}
    found = {x: look for x, look in _LEARNERS.items() if x in grids and x not in own}
    spare = zip(cycle(_COLORS), cycle("<>xpP+d"), cycle(("-", "--", "-.", ":", "-")))
    for stem in sorted(grids.keys() - found.keys() - own):
        found[stem] = Look(stem, *next(spare))
    strong = zip(cycle(_USERS_COLORS), cycle("osD^vp"), cycle(("-", "--")))
    found |= {stem: Look(stem, *next(strong), True) for stem in sorted(own)}
    shaded = (pair for stem, look in found.items() for pair in _shades(stem, grids[stem], look))
    return _with_distinct_markers(dict(shaded))


def _shades(stem: str, points: list[str], look: Look) -> Iterator[tuple[str, Look]]:
    """A grid's points have one hue, and go from dark to light."""
    hue, _, saturation = colorsys.rgb_to_hls(*to_rgb(look.color))
    for label, lightness in zip(points, np.linspace(0.22, 0.68, len(points)), strict=True):
        shade = to_hex(colorsys.hls_to_rgb(hue, lightness, saturation))
        title = look.title if label == stem else label
        yield label, look._replace(title=title, color=shade if len(points) > 1 else look.color)


def _with_distinct_markers(styles: dict[str, Look]) -> dict[str, Look]:
    """In grey only the marks and the dashes tell learners apart. The first to want one keeps it."""
    wanted = {look.marker for look in styles.values()}
    taken: list[Look] = []
    for look in styles.values():
        markers = {other.marker for other in taken}
        pairs = {(other.marker, other.linestyle) for other in taken}
        if look.marker in markers:
            unused = [(x, look.linestyle) for x in _MARKERS if x not in markers | wanted]
            others = [(x, line) for line in _LINES for x in _MARKERS if (x, line) not in pairs]
            marker, line = next(iter(unused + others), (look.marker, look.linestyle))
            look = look._replace(marker=marker, linestyle=line)
        taken.append(look)
    return dict(zip(styles, taken, strict=True))


def looks_in(results: StoredSweep, labels: Iterable[str]) -> dict[str, Look]:
    """A label says which look is meant, but "linear" may also be a user's word for NOTEARS."""
    entries = results.record["learners"] if results.record else {}
    borrowed = {x for x in _OF_AUTO if entries.get(x, {}).get("name", "auto") != "auto"}
    borrowed |= {"limit"} - results.ceilings
    places = {label: place for place, label in enumerate(entries)}
    found = looks(sorted(set(labels), key=lambda x: (places.get(x, 0), x)), results.users_learners)
    titles = (
        {x.label: x.title for x in results.config.learners if x.title} if results.config else {}
    )
    for label, look in found.items():
        title = label if label in borrowed else look.title
        if own := titles.get(label):
            title = own
        elif own := titles.get(stem := label.partition("[")[0]):
            title = f"{own} ({label[len(stem) + 1 : -1]})"
        found[label] = look._replace(title=title, is_ceiling=label in results.ceilings)
    return found


def display_name(results: StoredSweep, label: str) -> str:
    """As in figures. A grid's point has its options in brackets."""
    stem, bracket, options = label.partition("[")
    title = looks_in(results, [stem])[stem].title
    if title == stem or not (bracket and options.endswith("]")):
        return looks_in(results, [label])[label].title
    return f"{title} ({options[:-1]})"


def nested(styles: Mapping[str, Look], scale: float = 1.0) -> dict[str, Look]:
    """Each marker smaller than the last, so that those of equal values show within each other."""
    sizes = np.linspace(_SMALLEST_MARK, min(_LARGEST_MARK, 3.2 + 1.3 * len(styles)), len(styles))
    return {
        label: look._replace(size=scale * size, weight=scale**0.5)
        for (label, look), size in zip(styles.items(), sizes[::-1].tolist(), strict=True)
    }

"""What every figure shares: its settings, and how it is saved."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from dagsim.core.text.writing import replacing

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


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


class StyledFigure(Figure):
    """Keeps its look when a user saves it, and shows in a notebook without pyplot."""

    caption = ""  # what a reader must be told besides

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

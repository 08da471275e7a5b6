"""A row of trials.csv: what one learner made of one trial. Its type, and its text."""

from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
from typing import Any, Literal, NamedTuple, TypeAlias, cast, get_args

from dagsim.core.graphs.adjustment import DISTANCES
from dagsim.core.text.cells import csv_text, protect, unprotect
from dagsim.experiments.store.columns import TRIAL_COLUMNS, UNUSED_RANGE
from dagsim.experiments.store.measures import MEASURES
from dagsim.experiments.store.setting import MODEL_KEYS, Setting, range_text

Status: TypeAlias = Literal["ok", "stalled", "timeout", "error"]
_STATUSES = get_args(Status)
_NOTE_LENGTH = 400


class Key(NamedTuple):
    """`learner` is a label, and empty where a sweep has no learners."""

    setting: Setting
    trial: int
    learner: str


class Row(NamedTuple):
    key: Key
    status: Status
    measures: Mapping[str, float]  # without those that do not apply
    seconds: float | None = None
    note: str = ""
    estimate: bytes = b""  # on its way to estimates.txt

    @property
    def is_fault(self) -> bool:
        """Whether the next run tries it again."""
        return self.status in ("timeout", "error")

    @property
    def format_version(self) -> int:
        """The last format whose measures a scored graph has. A mean needs them of every row."""
        if "pag_shd" in self.measures:
            return 4
        return 3 if "class_f1" in self.measures else 2 if "f1" in self.measures else 1

    def without_old_distances(self) -> "Row":
        """Before format 3 a class was held to the true class, which is another scale."""
        if self.format_version >= 3 or "exact" in self.measures:
            return self
        return self.without(DISTANCES)

    def without(self, names: Collection[str]) -> "Row":
        return self._replace(measures={k: v for k, v in self.measures.items() if k not in names})


def is_point_of(label: str, entry: str) -> bool:
    """Whether `label` is that of the entry, or of a point of its grid."""
    return label == entry or label.startswith(f"{entry}[")


@lru_cache(maxsize=4096)
def setting_cells(setting: Setting) -> dict[str, str]:
    return {
        name: protect(value) if isinstance(value, str) else "" if value is None else str(value)
        for name, value in setting._asdict().items()
    }


def reported_cells(setting: Setting, unused: Collection[str]) -> dict[str, str]:
    """`setting_cells`, with the `unused` ends of the weights' range left empty."""
    if not unused:
        return setting_cells(setting)
    ends = range_text((setting.b_min, setting.b_max))
    return setting_cells(setting) | dict.fromkeys(unused, "") | {UNUSED_RANGE: ends}


def with_range(cells: Mapping[str, str]) -> Mapping[str, str]:
    """The reverse of `reported_cells`."""
    if not cells.get(UNUSED_RANGE):
        return cells
    low, high = (str(float(end)) for end in cells[UNUSED_RANGE].split(" to "))
    return {**cells, "b_min": low, "b_max": high}


def one_line(note: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in note[:_NOTE_LENGTH]).split())


def row_line(row: Row, setting: Mapping[str, str]) -> bytes:
    """Always one line, so that a torn row can be told from a whole one."""
    cells = {
        **setting,
        **row.measures,
        "trial": row.key.trial,
        "learner": protect(row.key.learner),
        "status": row.status,
        "seconds": None if row.seconds is None else f"{row.seconds:.6g}",
        "note": protect(one_line(row.note)),
    }
    return csv_text([map(cells.get, TRIAL_COLUMNS)]).encode()


def parse_row(cells: Mapping[str, str]) -> Row:
    """By value, however a number or a truth is spelled. Raises a ValueError if it is no row."""
    if cells["status"] not in _STATUSES or (trial := _whole(cells["trial"])) < 0:
        raise ValueError
    if cells["status"] == "ok" and cells["learner"] and not cells["seconds"]:
        raise ValueError  # a torn row that a spreadsheet has filled up with empty cells
    if "" in (cells.get("weights"), cells.get("scenario")):
        raise ValueError  # likewise
    setting = _parse_setting(*(cells[key] for key in MODEL_KEYS if key in cells))
    return Row(
        Key(setting, trial, unprotect(cells["learner"])),
        cast(Status, cells["status"]),
        {name: _number(text) for name in MEASURES if (text := cells.get(name))},
        _number(cells["seconds"]) if cells["seconds"] else None,
        unprotect(cells["note"]),
    )


def _number(text: str) -> float:
    return int(text) if text.isdecimal() else float(text.replace(",", "."))


def _whole(text: str) -> int:
    if (value := _number(text)) % 1:
        raise ValueError
    return int(value)


def _truth(text: str) -> bool:
    if text.lower() in ("true", "1", "wahr", "vrai", "verdadero", "vero", "waar"):
        return True
    if text.lower() in ("false", "0", "falsch", "faux", "falso", "onwaar"):
        return False
    raise ValueError


_PARSERS: dict[Any, Callable[[str], Any]] = {
    str: unprotect,
    int: _whole,
    int | None: lambda text: _whole(text) if text else None,
    float: lambda text: float(_number(text)),
    bool: _truth,
}


@lru_cache(maxsize=4096)
def _parse_setting(*cells: str) -> Setting:
    kinds = Setting.__annotations__.values()
    return Setting(*(_PARSERS[kind](cell) for kind, cell in zip(kinds, cells, strict=False)))

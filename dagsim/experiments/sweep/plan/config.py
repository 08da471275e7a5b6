"""A config file's keys and values, checked one by one."""

import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from itertools import product
from math import prod
from pathlib import Path
from typing import Annotated, Any, Self, TypeAlias, TypeVar
from unicodedata import category

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    ValidationError,
    field_validator,
    model_validator,
)

from dagsim.core.errors import InputError, about, listed, unknown
from dagsim.core.text.bundled import bundled_folder
from dagsim.core.text.decoding import read_text
from dagsim.core.text.yaml_text import MAX_BYTES, parse_assignment, parse_yaml
from dagsim.experiments.store.joined import check_joinable, shipped_files
from dagsim.experiments.store.measures import RECOVERIES
from dagsim.experiments.store.setting import Search
from dagsim.experiments.workers.freezing import name_of
from dagsim.experiments.workers.plugins import Plugin, function_plugin, is_plugin, read_plugin
from dagsim.learners.learner import Count, Positive, Whole

MAX_GRID_POINTS = 1000


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


T = TypeVar("T")
Many: TypeAlias = Annotated[
    list[T],
    Field(min_length=1),
    BeforeValidator(_as_list),
    AfterValidator(lambda values: list(dict.fromkeys(values))),
]


def _one_line(text: str) -> str:
    if not text.strip() or any(category(c) in ("Cc", "Cs", "Zl", "Zp") for c in text):
        raise ValueError("must be one line of text")
    return text


Line: TypeAlias = Annotated[str, Field(max_length=200), AfterValidator(_one_line)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)


class NamedConfig(_Strict):
    """A family, a learner or a scenario."""

    name: Line
    label: Line
    options: dict[str, Any] = {}
    function: Callable[..., Any] | None = Field(
        default=None, exclude=True
    )  # given in place of a name
    grid: dict[str, Annotated[list[Any], Field(min_length=1), BeforeValidator(_as_list)]] = {}

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, entry: Any) -> Any:
        return _filled_in(entry)

    def plugin(self, folder: Path) -> Plugin | None:
        """The user's code that it names, if any. A relative path starts from `folder`."""
        if self.function:
            return function_plugin(self.name, self.function)
        is_other_file = not self.name.endswith(".py") and os.path.isfile(folder / self.name)
        return (
            read_plugin(self.name, folder) if is_plugin(self.name) and not is_other_file else None
        )

    def points(self) -> list[Self]:
        """One entry for each point of the grid, labelled as in `mine[share=0.3]`."""
        if both := self.grid.keys() & self.options.keys():
            raise InputError(f"{self.label}: {listed(sorted(both))} is in both options and grid")
        _check_grid_size(self.label, self.grid.values())
        points = {}
        for values in product(*self.grid.values()):
            chosen = dict(zip(self.grid, values, strict=True))
            shown = ",".join(f"{key}={_shown(value)}" for key, value in chosen.items())
            label = f"{self.label}[{shown}]" if chosen else self.label
            points[label] = self.model_copy(
                update={"label": label, "options": self.options | chosen, "grid": {}}
            )
        return list(points.values())


class LearnerConfig(NamedConfig):
    title: Line | None = None  # in figures and LaTeX tables; no row depends on it
    where: dict[str, Annotated[list[Any], Field(min_length=1), BeforeValidator(_as_list)]] = {}


class ScenarioConfig(NamedConfig):
    all: list["ScenarioConfig"] = []  # those that it combines

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, entry: Any) -> Any:
        if not (isinstance(entry, dict) and "all" in entry):
            return _filled_in(entry)
        if entry.get("name", "all") != "all" or entry.get("options") or entry.get("grid"):
            raise ValueError("with all, the names, options and grids go inside its list")
        if not (parts := _as_list(entry["all"] or [])):
            raise ValueError("all needs at least one scenario")
        label = entry.get("label") or "+".join(
            str(_filled_in(x).get("label") or "all") for x in parts
        )
        return entry | {"name": "all", "label": label, "all": parts}

    def points(self) -> list[Self]:
        """A grid inside `all` gives labels such as `messy[hidden[count=3]]`."""
        if not self.all:
            return super().points()
        choices = [part.points() for part in self.all]
        _check_grid_size(self.label, choices)
        points = []
        for parts in product(*choices):
            shown = ",".join(
                a.label for a, b in zip(parts, self.all, strict=True) if a.label != b.label
            )
            label = f"{self.label}[{shown}]" if shown else self.label
            points.append(self.model_copy(update={"label": label, "all": list(parts)}))
        return points

    def parts(self) -> list["ScenarioConfig"]:
        return [leaf for part in self.all for leaf in part.parts()] or [self]


Named = TypeVar("Named", bound=NamedConfig)


def _filled_in(entry: Any) -> dict[str, Any]:
    entry = {"name": entry} if isinstance(entry, str | int | float) or callable(entry) else entry
    if not isinstance(entry, dict):
        raise ValueError("must be a name, or a mapping of name, label, options and grid")
    if callable(function := entry.get("name")):
        label = entry.get("label") or name_of(function)
        entry = entry | {
            "name": f"__main__:{name_of(function)}",
            "label": label,
            "function": function,
        }
    return {"label": entry.get("name")} | {k: v for k, v in entry.items() if v is not None}


def _check_grid_size(label: str, axes: Iterable[Sized]) -> None:
    if (count := prod(map(len, axes))) > MAX_GRID_POINTS:
        raise InputError(
            f"{label}: its grid has {count:,} points; the limit is {MAX_GRID_POINTS:,}"
        )


def _shown(value: Any) -> str:
    is_plain = isinstance(value, str) and value.isprintable()
    return str(value) if is_plain else json.dumps(value, default=str, separators=(",", ":"))


def expand(entries: Sequence[Named]) -> dict[str, Named]:
    """Every grid point by its label."""
    points: dict[str, Named] = {}
    for point in (point for entry in entries for point in entry.points()):
        if points.setdefault(point.label, point) is not point:
            raise InputError(f"{point.label!r} is repeated; give each its own label")
    return points


class SearchConfig(_Strict):
    """`m: search`, or a mapping of these keys."""

    search: tuple[Count, Count] = Search()[:2]
    target: Annotated[float, Field(gt=0, lt=1)] = Search().target
    measure: str = Search().measure

    @model_validator(mode="before")
    @classmethod
    def _bare_word(cls, value: Any) -> Any:
        return {} if value == "search" else value

    @field_validator("search", mode="before")
    @classmethod
    def _is_a_pair(cls, ends: Any) -> Any:
        if not (isinstance(ends, list | tuple) and len(ends) == 2):
            raise ValueError("must be [fewest, most] samples")
        return ends

    @field_validator("search")
    @classmethod
    def _rises(cls, ends: tuple[int, int]) -> tuple[int, int]:
        if ends[0] >= ends[1]:
            raise ValueError("must be [fewest, most] samples, the smaller first")
        return ends

    @field_validator("measure")
    @classmethod
    def _is_a_share(cls, name: str) -> str:
        if name not in RECOVERIES:
            raise ValueError(f"must be a share of trials: {', '.join(RECOVERIES)}")
        return name


def _kind_of_m(value: Any) -> str:
    """The brackets keep these tags out of messages."""
    return "[search]" if value == "search" or isinstance(value, dict | SearchConfig) else "[list]"


SampleSizes: TypeAlias = Annotated[
    Annotated[Many[Count], Tag("[list]")] | Annotated[SearchConfig, Tag("[search]")],
    Discriminator(_kind_of_m),
]


class Config(_Strict):
    name: Line
    seed: Whole = 0
    trials: Count = 100
    family: Annotated[list[NamedConfig], Field(min_length=1)] = [
        NamedConfig(name="random", label="random")
    ]
    n: Many[Count] | None = None
    d: Many[Count] | None = None
    b_min: Many[Positive] = [0.5]
    b_max: Many[Positive] = [1.0]
    noise: Many[str] = ["gaussian"]
    sigma: Many[Positive] = [1.0]
    variance_ratio: Many[Annotated[Positive, Field(ge=1)]] = [1.0]
    variance_range: Many[tuple[Positive, Positive]] | None = None
    weights: Many[str] = ["uniform"]
    standardize: Many[bool] = [False]
    m: SampleSizes | None = None
    scenario: Annotated[list[ScenarioConfig], Field(min_length=1)] = [
        ScenarioConfig(name="ideal", label="ideal")
    ]
    learners: list[LearnerConfig] = []
    timeout: Positive | None = None
    timings: bool = False
    join: Line | None = None  # a bundled config, whose stored rows stand beside this sweep's

    @field_validator("name")
    @classmethod
    def _stays_inside(cls, name: str) -> str:
        if name.strip() in (".", "..") or "/" in name or "\\" in name or name[1:2] == ":":
            raise ValueError(
                "must be a plain folder name, so that results stay in the output folder"
            )
        return name

    @field_validator("learners", mode="before")
    @classmethod
    def _any_number(cls, learners: Any) -> Any:
        return [] if learners is None else _as_list(learners)

    @field_validator("family", "scenario", mode="before")
    @classmethod
    def _each_once(cls, entries: Any) -> Any:
        return list({repr(entry): entry for entry in _as_list(entries)}.values())

    @field_validator("variance_range", mode="before")
    @classmethod
    def _pairs(cls, value: Any) -> Any:
        """One range, or a list of them."""
        if value is None:
            return None
        pairs = (
            value
            if isinstance(value, list) and value and isinstance(value[0], list | tuple)
            else [value]
        )
        if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
            raise ValueError("must be [low, high], or a list of such ranges")
        return pairs

    @property
    def search(self) -> Search | None:
        if not isinstance(self.m, SearchConfig):
            return None
        return Search(*self.m.search, self.m.target, self.m.measure)

    @property
    def sample_sizes(self) -> list[int]:
        """Empty under a search, and without learners."""
        return self.m if isinstance(self.m, list) else []

    def by_column(self) -> dict[str, Sequence[NamedConfig]]:
        """The entries that can have a grid, by the column that holds their labels."""
        return {"learner": self.learners, "family": self.family, "scenario": self.scenario}

    def stored(self) -> dict[str, Any]:
        """For run.json. A family that is only a name stays one, as in format 1."""
        values = self.model_dump(exclude=None if self.join else {"join"})
        if self.search:
            values["m"]["search"] = list(values["m"]["search"])  # as it reads back
        entries = values["family"] + values["scenario"] + values["learners"]
        for entry in entries:
            entries += entry.get("all", [])
            for key in ("grid", "where", "all", "title"):
                if not entry.get(key, True):
                    del entry[key]
        bare = (
            {"name": (name := f["name"]), "label": name, "options": {}} for f in values["family"]
        )
        values["family"] = [
            f["name"] if f == p else f for f, p in zip(values["family"], bare, strict=True)
        ]
        return values


def bundled_configs() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundled_folder("configs").glob("*.yaml"))}


def find_config(name: str) -> Path:
    """A path, a results folder, or else the name of a bundled config."""
    path, bundled = Path(name), bundled_configs()
    if path.exists() and not path.is_dir():
        return path
    if name in bundled:
        return bundled[name]
    if (path / "run.json").is_file():
        return path / "run.json"
    if path.is_dir():
        raise InputError(f"{name}: is a folder; name the config files in it")
    if path.stem in bundled:
        raise InputError(f"{name}: no such file; for the bundled config, say just {path.stem!r}")
    raise InputError(f"{name}: no such file, and " + unknown("bundled config", name, bundled))


def read_config(path: Path, overrides: Sequence[str] = ()) -> Config:
    """`overrides` are KEY=VALUE."""
    with about(shown(path)):
        values = parse_yaml(read_text(path, MAX_BYTES))
        if not isinstance(values, dict):
            raise InputError("a config is a YAML mapping, with lines such as 'n: 10'")
    return overridden(values, overrides, path)


def overridden(values: dict[str, Any], overrides: Sequence[str], path: Path) -> Config:
    """`values` are those of the file at `path`."""
    values = values | dict(parse_assignment("--set", override) for override in overrides)
    with about(shown(path)):
        return validate_config({"name": path.stem} | values)


def is_bundled(path: Path) -> bool:
    """Whether it was found by its name, and not by a path of the user's."""
    return path.is_absolute() and path.parent == bundled_folder("configs")


def shown(path: Path) -> Path | str:
    """A bundled config goes by its name, since its place is nothing that a user should edit."""
    return path.stem if is_bundled(path) else path


def plain(value: Any) -> Any:
    """A config from Python, with its arrays, ranges and paths as YAML would have them."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") and not callable(value) else value


def validate_config(values: dict[str, Any]) -> Config:
    if values.get("join") is not None and not Config.model_fields.keys() <= values.keys():
        values = _joined_keys(values["join"]) | values  # a stored config has them all
    try:
        return Config.model_validate(values)
    except ValidationError as error:
        raise InputError(_explain(error)) from None


def _joined_keys(name: Any) -> dict[str, Any]:
    """Those that decide the data of a sweep that can be joined."""
    check_joinable(name)
    config = shipped_files(name).read_record()["config"]
    return {key: x for key, x in config.items() if key not in ("name", "learners", "timings")}


def _explain(error: ValidationError) -> str:
    problems = error.errors()
    problem = next((p for p in problems if p["type"] == "extra_forbidden"), problems[0])
    keys = [part for part in problem["loc"] if isinstance(part, str) and "[" not in part]
    if problem["type"] == "extra_forbidden":
        if len(keys) == 1:
            return unknown("key", keys[0], Config.model_fields)
        if keys[0] == "m":
            return "m: " + unknown("key", keys[-1], SearchConfig.model_fields)
        own = {"learners": ["where", "title"], "scenario": ["all"]}.get(keys[0], [])
        return f"{keys[0]}: " + unknown("key", keys[-1], ["name", "label", "options", "grid", *own])
    message = problem["msg"].removeprefix("Value error, ").replace("Input should", "must")
    if keys == ["m"] and problem["type"] == "int_parsing":
        message = "must be whole numbers, or the word search"
    if problem["type"] == "too_short":
        return f"{'.'.join(keys)}: needs at least one value"
    shown = "" if problem["type"] == "missing" else f" (found {str(problem['input'])[:80]!r})"
    return f"{'.'.join(keys) or 'a key'}: {message}{shown}"

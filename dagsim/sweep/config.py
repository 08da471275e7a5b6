"""A config file's keys and values, checked one by one."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, TypeAlias, TypeVar
from unicodedata import category

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from dagsim.errors import InputError, about, unknown
from dagsim.learners.learner import Count, Positive, Whole
from dagsim.text.decoding import read_text
from dagsim.text.yaml_text import MAX_BYTES, parse_assignment, parse_yaml

T = TypeVar("T")
Many: TypeAlias = Annotated[
    list[T],
    Field(min_length=1),
    BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
    AfterValidator(lambda values: list(dict.fromkeys(values))),
]


def _one_line(text: str) -> str:
    if not text.strip() or any(category(c) in ("Cc", "Cs", "Zl", "Zp") for c in text):
        raise ValueError("must be one line of text")
    return text


Line: TypeAlias = Annotated[str, Field(max_length=200), AfterValidator(_one_line)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)


class LearnerConfig(_Strict):
    name: Line
    label: Line
    options: dict[str, Any] = {}

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, entry: Any) -> Any:
        entry = {"name": entry} if isinstance(entry, str) else entry
        if not isinstance(entry, dict):
            raise ValueError("must be a name, or a mapping of name, label and options")
        return {"label": entry.get("name")} | {k: v for k, v in entry.items() if v is not None}


class Config(_Strict):
    name: Line
    seed: Whole = 0
    trials: Count = 100
    family: Many[Line] = ["random"]
    n: Many[Count] | None = None
    d: Many[Count] | None = None
    b_min: Many[Positive] = [0.5]
    b_max: Many[Positive] = [1.0]
    noise: Many[str] = ["gaussian"]
    sigma: Many[Positive] = [1.0]
    variance_ratio: Many[Annotated[Positive, Field(ge=1)]] = [1.0]
    standardize: Many[bool] = [False]
    m: Many[Count] | None = None
    learners: list[LearnerConfig] = []
    timeout: Positive | None = None
    timings: bool = False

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
    def _as_list(cls, learners: Any) -> Any:
        return [] if learners is None else learners if isinstance(learners, list) else [learners]


def bundled_configs() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_config(name: str) -> Path:
    """A path, or else the name of a bundled config."""
    path, bundled = Path(name), bundled_configs()
    if path.exists() and not path.is_dir():
        return path
    if name in bundled:
        return bundled[name]
    if path.is_dir():
        raise InputError(f"{name}: is a folder; name the config files in it")
    if path.stem in bundled:
        raise InputError(f"{name}: no such file; for the bundled config, say just {path.stem!r}")
    raise InputError(f"{name}: no such file, and " + unknown("bundled config", name, bundled))


def read_config(path: Path, overrides: Sequence[str] = ()) -> Config:
    """`overrides` are KEY=VALUE."""
    with about(path):
        values = parse_yaml(read_text(path, MAX_BYTES))
        if not isinstance(values, dict):
            raise InputError("a config is a YAML mapping, with lines such as 'n: 10'")
    values |= dict(parse_assignment("--set", override) for override in overrides)
    with about(path):
        return validate_config({"name": path.stem} | values)


def validate_config(values: dict[str, Any]) -> Config:
    try:
        return Config.model_validate(values)
    except ValidationError as error:
        raise InputError(_explain(error)) from None


def _explain(error: ValidationError) -> str:
    problems = error.errors()
    problem = next((p for p in problems if p["type"] == "extra_forbidden"), problems[0])
    keys = [part for part in problem["loc"] if isinstance(part, str) and "[" not in part]
    if problem["type"] == "extra_forbidden":
        if len(keys) == 1:
            return unknown("key", keys[0], Config.model_fields)
        return "learners: " + unknown("key", keys[-1], LearnerConfig.model_fields)
    message = problem["msg"].removeprefix("Value error, ").replace("Input should", "must")
    if problem["type"] == "too_short":
        return f"{keys[0]}: needs at least one value"
    shown = "" if problem["type"] == "missing" else f" (found {str(problem['input'])[:80]!r})"
    return f"{'.'.join(keys) or 'a key'}: {message}{shown}"

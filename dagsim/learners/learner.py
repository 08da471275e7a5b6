"""What a learner is: a function of the samples whose signature states its options."""

import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from importlib.util import find_spec
from inspect import Parameter, signature
from math import comb, inf
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Field, TypeAdapter, ValidationError

from dagsim.core.array_types import Ints
from dagsim.core.errors import (
    DagsimWarning,
    InputError,
    TooFewSamples,
    missing_extra,
    unknown,
    wording,
)
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.core.tables.lagging import fewest_rows_for_lags
from dagsim.models.drawing import Mechanism
from dagsim.models.family import Shape


def _plain_number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a number")
    return value.item() if isinstance(value, np.generic) else value


Count: TypeAlias = Annotated[int, Field(ge=1), BeforeValidator(_plain_number)]
Whole: TypeAlias = Annotated[int, Field(ge=0), BeforeValidator(_plain_number)]
Positive: TypeAlias = Annotated[float, Field(gt=0, lt=1e140), BeforeValidator(_plain_number)]
Level: TypeAlias = Annotated[float, Field(gt=0, lt=1)]  # of a test

# What any learner may be told about the model. One that has no use for a fact ignores it.
FACTS: dict[str, TypeAdapter[Any]] = {
    "d": TypeAdapter(Count | None),
    "b_min": TypeAdapter(Positive | None),
    "sigma": TypeAdapter(Positive | None),
}
# All that a sweep may tell a learner besides the data.
TRUTHS = (*FACTS, "tau", "condition", "targets", "true_order", "lags")
# The facts that a learner may insist on; σ can always be estimated.
_MEANINGS = {"d": "the largest number of parents", "b_min": "the size of the weakest weight"}
# Arguments that come from the caller of a learner, never from a user's options.
_SUPPLIED = ("rng", "tau", "drawing", "constraints", "progress", "condition", "targets", "kinds")
CONDITIONS, KINDS = "(conditions)", "(kinds)"


def missing_facts(learner: str, *facts: str) -> InputError:
    names = [wording(f"{fact} (--{fact.replace('_', '-')})", fact) for fact in facts]
    wanted = [f"{name}, {_MEANINGS[fact]}" for name, fact in zip(names, facts, strict=True)]
    return InputError(f"{learner} needs a value for {', and for '.join(wanted)}")


def condition_options(condition: Ints | None, targets: list[list[int]] | None) -> dict[str, Any]:
    """Under a key of their own, since a user's learner may have options of these names."""
    return {} if condition is None else {CONDITIONS: {"condition": condition, "targets": targets}}


def kind_options(kinds: Sequence[str] | None) -> dict[str, Any]:
    """Nothing where all the columns are numbers."""
    return {KINDS: {"kinds": list(kinds)}} if kinds and set(kinds) != {"number"} else {}


def given_kinds(options: Mapping[str, Any], n: int) -> list[str]:
    return list(options[KINDS]["kinds"]) if KINDS in options else ["number"] * n


def given_conditions(options: Mapping[str, Any], m: int) -> dict[str, Any]:
    """Copies of `condition` and `targets`. Without any, all the rows are one control."""
    return deepcopy(options.get(CONDITIONS)) or {"condition": np.zeros(m, int), "targets": [[]]}


def fewest_for_candidate_test(n: int, d: int | None) -> int:
    """The rows needed to regress on d candidate parents and d more nodes, or on all if fewer."""
    return min(2 * (d or 1), n - 1) + 1


def fewest_for_parents(n: int, d: int | None) -> int:
    return min(d or 1, n - 1) + 1


class Ensemble(NamedTuple):
    """What a sweep's setting draws its data from."""

    family: str
    shape: Shape
    mechanism: Mechanism
    is_ideal: bool
    is_standardised: bool


@dataclass(frozen=True)
class Learner:
    """`function(samples, **options)` returns a Graph on column indices."""

    name: str
    function: Callable[..., Any]
    summary: str
    # Raise this whenever a change can alter the learner's output: stored rows then go stale.
    revision: int = 1
    equal_variance: bool = True
    weighs_variances: bool = False  # it estimates how alike they are
    returns_class: bool = False
    is_ceiling: bool = False  # it is no rival of the others, and only its exact recovery counts
    needs_rows: bool = False  # a covariance matrix and a count of rows will not do
    # Of (n, m): how many sets of d + 1 nodes there may be, for its search to end in about a minute.
    most_subsets: Callable[[int, int], float] = lambda n, m: inf
    slow_kernels: tuple[Any, ...] = ()  # the kernels that take long to compile
    packages: tuple[str, ...] = ()  # distributions whose version can alter the output
    modules: tuple[str, ...] = ()  # to import in place of a warm-up run
    extra: str = ""  # the extra that brings those modules
    fewest_samples: Callable[[int, int | None], int] = lambda n, d: 3
    fewest_in_series: Callable[[int, int], int] = lambda n, lags: 0
    check: Callable[[Mapping[str, Any]], None] = lambda options: None
    takes_missing: Callable[[Mapping[str, Any]], bool] = lambda options: False
    # Of (samples, order, options): the nodes at which no candidate set of parents passed its test.
    unpassed: Callable[..., list[int]] | None = None

    def helper(self, options: Mapping[str, Any]) -> "Learner | None":
        """Another learner that these options make it call."""
        return None

    def on_columns(self, options: Mapping[str, Any], names: Sequence[Hashable]) -> dict[str, Any]:
        """The options, with the place of each column that they name."""
        return dict(options)

    def check_ensemble(self, ensemble: Ensemble) -> None:
        """Refuse a sweep's setting in which its answers would mean nothing."""

    def uses_missing(self, options: Mapping[str, Any]) -> bool:
        """Whether, with these options, it can learn from rows with missing cells."""
        return self.takes_missing(options)

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return dict(list(signature(self.function).parameters.items())[1:])

    @property
    def takes_kinds(self) -> bool:
        """Whether it can be told which columns are categories, and so be given text."""
        return "kinds" in self.parameters

    def takes_series(self, options: Mapping[str, Any]) -> bool:
        return "lags" in self.parameters

    @property
    def usual_lags(self) -> int:
        """Above 0 for a built-in learner that takes every table for a time series."""
        return (
            int(self.parameters["lags"].default) if self.packages and self.takes_series({}) else 0
        )

    def takes(self, options: Mapping[str, Any]) -> list[str]:
        """Those of `TRUTHS` that reach it in a sweep, given these options of the user's."""
        idle = {"tau"} if "oracle" not in map(str, options.values()) else set()
        return [name for name in TRUTHS if name in self.parameters.keys() - options.keys() - idle]

    def has_option(self, name: str) -> bool:
        return name in self.own_options

    @property
    def own_options(self) -> list[str]:
        return [name for name in self.parameters if name not in (*FACTS, *_SUPPLIED)]

    @cached_property
    def _adapters(self) -> dict[str, TypeAdapter[Any]]:
        return FACTS | {n: TypeAdapter(self.parameters[n].annotation) for n in self.own_options}

    def require_installed(self) -> None:
        if self.extra and not all(find_spec(name.partition(".")[0]) for name in self.modules):
            raise missing_extra(self.name, " ".join(self.packages), self.extra)

    def validate(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options in their proper types, less those at their defaults."""
        valid = {}
        for name, value in options.items():
            if name == "probabilities" and name not in self._adapters:
                if value is False:
                    continue
                raise InputError(f"{self.name} gives no probabilities; auto does")
            if name not in self._adapters:
                raise InputError(f"{self.name}: " + unknown("option", name, self._adapters))
            value = validate_option(self.name, name, value, self._adapters[name])
            if name in FACTS or value != self.parameters[name].default:
                valid[name] = value
        return valid

    def check_options(self, options: Mapping[str, Any]) -> None:
        """Refuse options that leave out a needed fact."""
        needed = [name for name, p in self.parameters.items() if p.default is Parameter.empty]
        if absent := [fact for fact in _MEANINGS if fact in needed and options.get(fact) is None]:
            raise missing_facts(self.name, *absent)
        self.check(options)

    def fewest_rows(self, options: Mapping[str, Any], n: int) -> int:
        fewest, lags = (
            self.fewest_samples(n, options.get("d")),
            options.get("lags", self.usual_lags),
        )
        if not (isinstance(lags, int) and lags and self.takes_series(options)):
            return fewest
        return max(fewest_rows_for_lags(lags), self.fewest_in_series(n, lags))

    def check_ready(self, options: Mapping[str, Any], n: int, m: int) -> None:
        self.check_options(options)
        if m < (fewest := self.fewest_rows(options, n)):
            told = f" and d = {options['d']}" if options.get("d") and "d" in self.parameters else ""
            told += f" and {options['lags']} lag(s)" if options.get("lags") else ""
            raise TooFewSamples(
                f"too few samples: {self.name} needs at least {fewest} rows for {n} columns{told}, "
                f"and has {m}"
            )

    def is_slow(self, n: int, d: int | None, m: int) -> bool:
        return d is not None and comb(n, min(d + 1, n // 2)) > self.most_subsets(n, m)

    def warn_if_slow(self, n: int, d: int | None, m: int) -> None:
        if self.is_slow(n, d, m):
            warnings.warn(
                f"{self.name} at n = {n}, d = {d} has so many subsets to search that one table may "
                "take minutes, or never finish; lower d or n, set a timeout, or use auto",
                DagsimWarning,
                stacklevel=2,
            )

    def run(self, samples: Samples, options: Mapping[str, Any]) -> Graph:
        """Call the function with those of `options` that it names."""
        if samples.n == 1 and self.packages and not self.equal_variance:  # most of those fail on it
            return Graph(1, is_class=self.returns_class)
        options = {**options.get(CONDITIONS, {}), **options.get(KINDS, {}), **options}
        taken = {name: value for name, value in options.items() if name in self.parameters}
        graph: Graph = self.function(samples, **taken)
        return graph


def validate_option(learner: str, name: str, value: Any, adapter: TypeAdapter[Any]) -> Any:
    try:
        return adapter.validate_python(value)
    except ValidationError as error:
        if isinstance(own := error.errors()[0].get("ctx", {}).get("error"), InputError):
            raise InputError(f"{learner}: option {name}: {own}") from None
        wanted = dict.fromkeys(
            problem["msg"].removeprefix("Input should be ").removeprefix("Value error, expected ")
            for problem in error.errors()
        )
        raise InputError(
            f"{learner}: option {name} must be {' or '.join(wanted)}, not {value!r}"
        ) from None


def ordered_graph(order: Iterable[int], parents: Mapping[int, Iterable[int]]) -> Graph:
    nodes = [int(node) for node in order]
    edges = [(parent, child) for child, own in parents.items() for parent in own]
    return Graph(len(nodes), edges, order=nodes)

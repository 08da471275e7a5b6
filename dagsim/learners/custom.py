"""A user's own function as a learner."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from inspect import Parameter, signature
from typing import Any

import numpy as np

from dagsim.core.array_types import Floats
from dagsim.core.errors import InputError, unknown
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.answers import graph_from
from dagsim.learners.learner import (
    CONDITIONS,
    FACTS,
    KINDS,
    Learner,
    given_conditions,
    given_kinds,
    validate_option,
)

_SUPPLIED = (
    *FACTS,
    "rng",
    CONDITIONS,
    KINDS,
    "condition",
    "targets",
    "missing",
    "kinds",
    "true_order",
    "lags",
)
_BY_NAME = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)


@dataclass(frozen=True)
class CustomLearner(Learner):
    """`function(data, **options)` takes the m × n array and returns a matrix or a graph."""

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        rest = list(signature(self.function).parameters.values())[1:]
        return {p.name: p for p in rest if p.kind in _BY_NAME}

    @cached_property
    def _takes_any_option(self) -> bool:
        parameters = signature(self.function).parameters.values()
        return any(p.kind is Parameter.VAR_KEYWORD for p in parameters)

    @cached_property
    def bound(self) -> dict[str, Any]:
        """What a `partial` has fixed of the arguments that dagsim would otherwise supply."""
        function: Any = self.function
        keywords: dict[str, Any] = {}
        while function is not None:
            keywords = (function.keywords if isinstance(function, partial) else {}) | keywords
            function = getattr(
                function, "func" if isinstance(function, partial) else "__wrapped__", None
            )
        return {name: keywords[name] for name in _SUPPLIED if name in keywords}

    def takes(self, options: Mapping[str, Any]) -> list[str]:
        return super().takes({**options, **self.bound, "tau": None})

    def validate(self, options: Mapping[str, Any]) -> dict[str, Any]:
        for name in options:
            if name not in FACTS and name not in self.parameters and not self._takes_any_option:
                raise InputError(f"{self.name}: " + unknown("option", name, self.parameters))
        for name, parameter in self.parameters.items():
            if parameter.default is parameter.empty and name not in (*_SUPPLIED, *options):
                raise InputError(f"{self.name}: its argument {name!r} needs a value in options")
        return {
            name: validate_option(self.name, name, value, FACTS[name]) if name in FACTS else value
            for name, value in options.items()
        }

    def has_option(self, name: str) -> bool:
        return name in self.parameters or self._takes_any_option

    def uses_missing(self, options: Mapping[str, Any]) -> bool:
        return "missing" in self.parameters and "missing" not in {**options, **self.bound}

    def _lacks(self, name: str, arguments: Mapping[str, Any]) -> bool:
        asked = self.parameters.get(name)
        return bool(asked and asked.default is Parameter.empty and name not in arguments)

    def _call(self, data: Floats, arguments: Mapping[str, Any]) -> Any:
        try:
            return self.function(data, **arguments)
        except TypeError as error:
            for fact in FACTS:
                if fact in arguments and arguments[fact] is None:
                    error.add_note(f"{fact} was None, as it is unknown here: give it a default")
            raise

    def run(self, samples: Samples, options: Mapping[str, Any]) -> Graph:
        arguments = {
            name: value
            for name, value in options.items()
            if name in self.parameters
            or (self._takes_any_option and name not in (*FACTS, "rng", CONDITIONS, KINDS))
        }
        for fact in FACTS.keys() & arguments.keys():
            # An unknown fact leaves the function's own default in place.
            if arguments[fact] is None and self.parameters[fact].default is not Parameter.empty:
                del arguments[fact]
        if self._lacks("true_order", arguments):
            raise InputError(f"{self.name} asks for true_order, which only a sweep on a DAG knows")
        if self._lacks("lags", arguments):
            raise InputError(f"{self.name} asks for lags, which need a time series or a value")
        data = np.array(samples.data, order="C")
        supplies = given_conditions(options, samples.m)
        supplies |= {"missing": np.isnan(data), "kinds": given_kinds(options, samples.n)}
        news = {*options.get(CONDITIONS, ()), *options.get(KINDS, ())}
        news |= {"missing"} if supplies["missing"].any() else set()
        for name in supplies.keys() & self.parameters.keys() - {*options, *self.bound}:
            if name in news or self.parameters[name].default is Parameter.empty:
                arguments[name] = supplies[name]
        answer = self._call(data, arguments)
        if not np.array_equal(data, samples.data, equal_nan=True):
            raise InputError(f"{self.name} changed its input array; it should work on a copy")
        return graph_from(answer, samples.n)


def custom_learner(name: str, function: Callable[..., Any]) -> CustomLearner:
    try:
        signature(function).bind_partial(None)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a function whose first argument is the data") from None
    return CustomLearner(name, function, "a plug-in", equal_variance=False, needs_rows=True)

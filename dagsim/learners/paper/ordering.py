"""The option `ordering`: where the first phase, the order of the nodes, comes from."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from dagsim.core.errors import InputError, listed, unknown
from dagsim.core.graphs.graph import Graph
from dagsim.core.regression.factor import Samples
from dagsim.learners.learner import FACTS, Learner
from dagsim.learners.registry import NAMES, find_learner

# A rule of the learner's own, or the columns from first to last. Users may also give "oracle" or
# another learner's name, which `TwoPhaseLearner` turns into columns.
Ordering: TypeAlias = str | list[Hashable]


@dataclass(frozen=True)
class TwoPhaseLearner(Learner):
    """It orders the nodes and then finds their parents, so either can be studied alone."""

    rules: tuple[str, ...] = ("greedy", "threshold")

    def helper(self, options: Mapping[str, Any]) -> Learner | None:
        ordering = options.get("ordering")
        return find_learner(ordering) if isinstance(ordering, str) and ordering in NAMES else None

    def validate(self, options: Mapping[str, Any]) -> dict[str, Any]:
        ordering = options.get("ordering", "greedy")
        if hasattr(ordering, "tolist"):
            ordering = ordering.tolist()
        if isinstance(ordering, str):
            self._check_name(ordering)
        elif isinstance(ordering, Sequence):
            ordering = [x.item() if isinstance(x, np.generic) else x for x in ordering]
        else:
            raise InputError(
                f"{self.name}: option ordering must be a name, or a list of the columns"
            )
        return super().validate({**options, "ordering": ordering})

    def _check_name(self, name: str) -> None:
        about = f"{self.name}: option ordering"
        if ":" in name:
            raise InputError(
                f"{about} takes built-in learners only. For an order of your own, write a plug-in "
                f"that returns dagsim.learn(data, {self.name!r}, ordering=your_list, …)"
            )
        if name not in (choices := (*self.rules, "oracle", *NAMES)):
            raise InputError(f"{about}: " + unknown("ordering", name, choices))
        if helper := self.helper({"ordering": name}):
            if helper.returns_class or helper.is_ceiling or name == "command":
                raise InputError(f"{about}: {name} gives no order of the nodes")
            helper.require_installed()

    def takes(self, options: Mapping[str, Any]) -> list[str]:
        is_told = options.get("ordering") == "oracle"
        return [*super().takes(options), *(["true_order"] if is_told else [])]

    def check_options(self, options: Mapping[str, Any]) -> None:
        super().check_options(options)
        if helper := self.helper(options):
            helper.check_options(_facts(options))

    def fewest_rows(self, options: Mapping[str, Any], n: int) -> int:
        helper = self.helper(options)
        return max(super().fewest_rows(options, n), helper.fewest_rows(options, n) if helper else 0)

    def on_columns(self, options: Mapping[str, Any], names: Sequence[Hashable]) -> dict[str, Any]:
        if not isinstance(ordering := options.get("ordering"), list):
            return dict(options)
        places = {name: place for place, name in enumerate(names)}
        if strays := [name for name in ordering if name not in places]:
            raise InputError(
                f"{self.name}: option ordering: " + unknown("column", strays[0], map(str, names))
            )
        if absent := places.keys() - set(ordering):
            raise InputError(
                f"{self.name}: option ordering lacks {listed(sorted(absent, key=str))}"
            )
        if len(ordering) > len(places):
            raise InputError(f"{self.name}: option ordering names a column twice")
        return {**options, "ordering": [places[name] for name in ordering]}

    def run(self, samples: Samples, options: Mapping[str, Any]) -> Graph:
        if options.get("ordering") == "oracle":
            if options.get("true_order") is None:
                raise InputError(
                    f"{self.name}: ordering 'oracle' is the true order, which only a sweep "
                    "knows; give a list of the columns"
                )
            options = {**options, "ordering": options["true_order"]}
        elif helper := self.helper(options):
            if helper.needs_rows and not samples.has_rows:
                raise InputError(
                    f"{helper.name} needs the rows themselves, not a covariance matrix"
                )
            ordered = helper.run(samples, _facts(options) | {"rng": np.random.default_rng(0)})
            options = {**options, "ordering": ordered.order}
        return super().run(samples, options)


def _facts(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in FACTS if name in options}

"""Who was told what of the truth, which a comparison has to say to be fair."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from dagsim.core.errors import InputError
from dagsim.experiments.store.record import Record
from dagsim.experiments.store.rows import is_point_of
from dagsim.experiments.store.setting import Setting
from dagsim.experiments.sweep.plan.config import expand, validate_config
from dagsim.experiments.sweep.plan.facts import facts_of
from dagsim.experiments.sweep.plan.family_sources import stand_in
from dagsim.experiments.sweep.plan.scenario_sources import scenario_outline
from dagsim.learners.learner import FACTS, Learner
from dagsim.learners.registry import find_learner
from dagsim.models.families import ENSEMBLES

UNCHANGED_GRAPH = "graph before its one change"
_WORDS = {
    "sigma": "σ",
    "tau": "τ",
    "condition": "conditions",
    "lags": "largest lag",
    "true_order": "order",
    "drawn_order": "order",
    "ensemble": UNCHANGED_GRAPH,
}
_UNRECORDED = "whichever of d, b_min and σ it names"


def told_in(record: Record, cells: Iterable[tuple[Setting, str]]) -> dict[str, list[str]]:
    """For each learner, in words, what it was told in any of its settings."""
    config = validate_config(record["config"])
    scenarios = {label: scenario_outline(x) for label, x in expand(config.scenario).items()}
    families = expand(config.family)

    @cache
    def on_offer(setting: Setting, only_true: bool) -> set[str]:
        stored = record["graphs"].get(setting.family) or {"name": setting.family}
        family, scenario = stand_in(stored), scenarios[setting.scenario]
        if "table" in stored:
            family = replace(family, table=np.empty(0))
        facts = facts_of(setting, family, scenario, only_true)
        if family.is_series:
            return {"lags"}
        found = {"d", "tau", "b_max", "true_order", *(name for name in FACTS if facts[name])}
        found.add("ensemble" if stored.get("name") in ENSEMBLES else "drawn_order")
        found |= {
            k
            for k in ("condition", "targets")
            if families[setting.family].options.get(k) and "table" in stored
        }
        for step in scenario.steps:
            found |= {"condition"} if step.options.get("labelled") else set()
            found |= {"condition", "targets"} if step.name == "experiments" else set()
        return found

    entries = {label: (x, _built_in(x)) for label, x in record["learners"].items()}
    told: dict[str, dict[str, bool]] = {}
    for setting, label in cells:
        if label not in entries:
            continue
        entry, learner = entries[label]
        if (takes := record.get("takes", {}).get(label)) is None:  # formats 1 and 2
            takes = learner.takes(entry["options"]) if learner else [_UNRECORDED]
        offered = {*on_offer(setting, bool(learner and learner.weighs_variances)), _UNRECORDED}
        own = told.setdefault(label, dict.fromkeys(takes, False))
        own |= dict.fromkeys(offered & own.keys(), True)
    return {label: [_WORDS.get(x, x) for x in own if own[x]] for label, own in told.items()}


def _built_in(entry: Mapping[str, Any]) -> Learner | None:
    try:
        return find_learner(entry["name"]) if "revision" in entry else None
    except InputError:
        return None


def told_sentence(told: Mapping[str, list[str]], title: Callable[[str], str] = str) -> str:
    """The points of a grid go by one name if they were all told the same."""
    groups: dict[str, dict[str, None]] = {}
    for label, own in told.items():
        stem = label.partition("[")[0]
        is_shared = all(other == own for x, other in told.items() if is_point_of(x, stem))
        name = title(stem if is_shared and label.endswith("]") and stem else label)
        groups.setdefault(", ".join(own), {})[name] = None
    untold = groups.pop("", None)
    if not groups:
        return "No learner was told anything of the truth." if told else ""
    comma = "; " if any("," in name for names in groups.values() for name in names) else ", "
    sentences = [f"Told the true {facts}: {comma.join(names)}." for facts, names in groups.items()]
    sentences += ["The others were told nothing."] if untold else []
    return " ".join(sentences).replace(f"the true {_UNRECORDED}", _UNRECORDED)

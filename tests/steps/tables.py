"""Standardised ER-2 tables under a scenario, and what `learn` makes of them."""

import warnings

import dagsim
from dagsim.experiments.sweep.plan.config import validate_config
from dagsim.experiments.sweep.trial.single import first_trial

FIVE = [
    {"name": "batches", "options": {"size": 0.5}},
    {"name": "hidden", "options": {"reach": 0.4}},
    {"name": "missing", "options": {"share": 0.05}},
    {"name": "outliers", "options": {"share": 0.002}},
    {"name": "skewed", "options": {"share": 0.3}},
]
_SETTING = {
    "name": "t",
    "family": "er",
    "n": 30,
    "m": 1000,
    "b_min": 0.25,
    "variance_range": [0.5, 2],
    "standardize": True,
}


def drawn(scenario="ideal", seed=0, **keys):
    """The model, and the sample with its `data` and `condition`."""
    scenario = {"all": scenario} if isinstance(scenario, list) else scenario
    draw, sample = first_trial(
        validate_config(_SETTING | keys | {"scenario": scenario, "seed": seed})
    )
    return draw.model, sample


def learned(data, learner="auto", **options):
    """The graph, and all that was said of it."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        graph = dagsim.learn(data, learner, **options)
    return graph, " | ".join(dict.fromkeys([*(str(x.message) for x in caught), *graph.notes]))


def found(graph, name):
    """The one finding of this name."""
    (finding,) = (x for x in graph.findings if x.name == name)
    return finding

"""A config's first trial, drawn in this process: what `dagsim simulate` writes."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dagsim.core.errors import InputError, RunError, about
from dagsim.experiments.sweep.plan.config import Config
from dagsim.experiments.sweep.plan.family_sources import find_source, loaded_family
from dagsim.experiments.sweep.plan.grid import settings_of
from dagsim.experiments.sweep.plan.scenario_sources import find_scenario_source, users_samples
from dagsim.experiments.sweep.simulation import warn_of_unused_d
from dagsim.experiments.sweep.trial.draw import Draw, keyed_rng, seed_globally
from dagsim.experiments.workers.plugins import load_function
from dagsim.models.scenarios.scenario import Sample


def first_trial(config: Config) -> tuple[Draw, Sample]:
    """`config` has one setting."""
    entry, drawn = config.family[0], None
    family = loaded_family(find_source(entry, Path(), "file" in config.weights))
    if config.d and not family.uses_d:
        warn_of_unused_d()
    (setting,) = settings_of(config, {entry.label: family})
    scenario = find_scenario_source(config.scenario[0], Path())
    assert setting.m
    with _blaming(entry.name if family.is_users else ""):
        seed_globally(keyed_rng(config.seed, family, setting, 0, "globals"))
        draw = Draw(config.seed, family, setting, trial=0)
    if scenario.plugin and draw.model:
        function = load_function(scenario.plugin)
        generators = draw.noise_rng(setting.m), draw.structure_rng()
        with about(scenario.function), _blaming(scenario.function):
            seed_globally(keyed_rng(config.seed, family, setting, 0, "globals"))
            drawn = users_samples(function, scenario.options, draw.model, setting.m, *generators)
    return draw, draw.sample(setting.m, scenario, drawn)


@contextmanager
def _blaming(function: str) -> Iterator[None]:
    """Turns an exception in a user's `function`, if there is one, into one message."""
    try:
        yield
    except Exception as error:
        if not function or isinstance(error, InputError):
            raise
        raise RunError(f"{function} failed: {type(error).__name__}: {error}") from None

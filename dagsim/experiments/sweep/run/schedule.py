"""The order in which a sweep's missing rows are handed out."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from dagsim.experiments.store.rows import Key
from dagsim.experiments.store.setting import Setting
from dagsim.experiments.store.summary import Summary
from dagsim.experiments.sweep.plan.plan import TrialPlan
from dagsim.experiments.workers.pool import OWNERS_AT_ONCE


def by_model(plan: TrialPlan, summary: Summary) -> Iterator[list[Key]]:
    """The missing rows, in lists that share a model.

    Trial by trial, so that an unfinished sweep has something for every setting. Many plug-ins take
    turns, a few at a time, since each has processes of its own.
    """
    owners = list(dict.fromkeys(map(plan.owner, summary.labels)))
    parts = plan.parts().items()
    drawers = {x.plugin.name for (section, _), x in parts if x.plugin and section != "learners"}
    at_once = max(1, OWNERS_AT_ONCE - len(drawers))
    for start in range(0, len(owners), at_once):
        turn = owners[start : start + at_once]
        yield from _by_model(summary, [x for x in summary.labels if plan.owner(x) in turn])


def _by_model(summary: Summary, labels: list[str]) -> Iterator[list[Key]]:
    models: dict[Setting, list[tuple[Setting, str, bytearray]]] = {}
    for setting in dict.fromkeys(setting for setting, _ in summary.cells):
        for label in labels:
            if (cell := summary.cell(setting, label)) and cell.count < cell.planned:
                models.setdefault(setting.model, []).append((setting, label, cell.done))
    for trial in range(summary.trials if summary.count < summary.planned else 0):
        for cells in models.values():
            keys = [
                Key(setting, trial, label)
                for setting, label, done in cells
                if trial < len(done) and not done[trial]
            ]
            if keys:
                yield keys


def by_samples(batches: Iterable[list[Key]]) -> Iterator[list[Key]]:
    """Split lists that share a model into lists that share their samples."""
    for keys in batches:
        for _, group in groupby(keys, lambda key: key.setting):
            yield list(group)


def batches_for(plan: TrialPlan, summary: Summary, jobs: int) -> Iterator[list[Key]]:
    """A model serves all its m and scenarios at once, unless that would leave workers idle."""
    rows_per_model = len(summary.labels) * len({(s.m, s.scenario) for s in summary.settings})
    is_short = summary.planned - summary.count < 8 * jobs * rows_per_model
    return by_samples(by_model(plan, summary)) if is_short else by_model(plan, summary)

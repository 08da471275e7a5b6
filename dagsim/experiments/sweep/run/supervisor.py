"""Turning keys into rows on workers, so that a fault costs only the row in which it happens."""

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from dagsim.experiments.store.estimates import data_key, model_key, pack_data, pack_model
from dagsim.experiments.store.measures import OF_THE_COVARIANCE, misses
from dagsim.experiments.store.record import Part
from dagsim.experiments.store.rows import Key, Row
from dagsim.experiments.store.setting import Setting
from dagsim.experiments.sweep.plan.plan import TrialPlan
from dagsim.experiments.sweep.trial.compute import Given, Outcome, draw_for_user, run_trials
from dagsim.experiments.workers.pool import Pool
from dagsim.experiments.workers.process import Died, Worker


class FileRun(NamedTuple):
    """A plug-in has run this file of the user's, so its next rows depend on it."""

    part: Part
    path: str
    digest: str


class Drawn(NamedTuple):
    """What a user's family or scenario drew, kept so that a trial can be replayed without it."""

    key: Key
    record: bytes


class Remark(NamedTuple):
    """What the user should hear once, however many trials have such a thing to say."""

    label: str  # of a learner, a family or a scenario
    topic: str
    text: str


class Unused(NamedTuple):
    """A user's family has drawn weights of its own, so these keys do not describe them."""

    family: str
    keys: tuple[str, ...]


News: TypeAlias = Row | FileRun | Drawn | Remark | Unused
Sink: TypeAlias = Callable[[News], None]


def supervise(pool: Pool, plan: TrialPlan, keys: Sequence[Key], sink: Sink) -> None:
    """Hand each key's row to `sink` as it finishes. The keys share their model."""
    given, first = Given(), keys[0]
    if plan.sources[first.setting.family].plugin:
        if not (model := _Drawing(plan, deque(keys), sink, given).draw(pool, "graphs")):
            return
        sink(Drawn(model_key(first), pack_model(model)))
        given = Given(model)
    groups: dict[Setting | None, list[Key]] = {}
    for key in keys:
        is_users = plan.scenarios[key.setting.scenario].plugin
        groups.setdefault(key.setting if is_users else None, []).append(key)
    for setting, group in groups.items():
        data = None
        if setting:
            if (data := _Drawing(plan, deque(group), sink, given).draw(pool, "scenarios")) is None:
                continue
            sink(Drawn(data_key(group[0]), pack_data(data)))
        owners: dict[str, deque[Key]] = {}
        for key in group:
            owners.setdefault(plan.owner(key.learner), deque()).append(key)
        for owner, own_keys in owners.items():
            _Batch(plan, own_keys, sink, given._replace(data=data)).run(pool, owner)


class _Batch:
    """Keys of one owner. A worker that hangs, dies or runs out of memory is replaced."""

    def __init__(self, plan: TrialPlan, keys: deque[Key], sink: Sink, given: Given) -> None:
        self.plan, self.keys, self.sink, self.given = plan, keys, sink, given
        self.drawn: Any = None
        self.model_measures: dict[str, float] = {}
        self.timed_out = Outcome("timeout", f"stopped after {plan.timeout} s", plan.timeout)

    def run(self, pool: Pool, owner: Hashable) -> None:
        retried = None
        while self.keys:
            worker, fault = pool.borrow(owner), None
            try:
                if self._follow(worker):
                    pool.give_back(owner, worker)
                    return
            except (TimeoutError, Died) as error:
                fault = error
            pool.discard(worker)
            if not (fault and self.keys):
                continue
            if isinstance(fault, TimeoutError):
                self._emit(self.timed_out)
            # A kill from outside, as when memory runs short, may not be the row's fault.
            elif fault.from_outside and retried != self.keys[0]:
                retried = self.keys[0]
            else:
                self._emit(Outcome("error", str(fault)))

    def _follow(self, worker: Worker) -> bool:
        """Relay the worker's rows. False if it had to stop and is of no further use."""
        limit, timeout, is_spent = self.plan.timeout, None, False
        self._start(worker)
        while message := worker.receive(timeout):
            kind, value = message
            timeout = limit if kind == "clock" and value else None
            is_spent |= kind == "spent"
            if kind == "model":
                self.model_measures = value
            elif kind == "remark":
                self.sink(Remark(*value))
            elif kind == "unused":
                self.sink(Unused(self.keys[0].setting.family, value))
            elif kind == "files":
                for part, (path, digest) in product(self._parts(), value):
                    self.sink(FileRun(part, path, digest))
            elif kind == "drawn":
                self.drawn = value
                self.keys.clear()
            elif kind == "row":
                self._emit(self.timed_out if limit and (value.seconds or 0) > limit else value)
                if is_spent:
                    return False
        return not is_spent

    def _start(self, worker: Worker) -> None:
        worker.start(run_trials, self.plan, list(self.keys), self.given)

    def _parts(self) -> list[Part]:
        return [("learners", self.keys[0].learner)]

    def _emit(self, outcome: Outcome) -> None:
        key, scores = self.keys.popleft(), outcome.scores or {}
        if key.learner and outcome.status != "ok":
            scores = {**misses(self.plan.entries[key.learner].returns_class), **scores}
        measures = {**self.model_measures, **scores}
        row = Row(key, outcome.status, measures, outcome.seconds, outcome.note, outcome.estimate)
        is_kept = self.plan.scenarios[key.setting.scenario].keeps("covariance")
        self.sink(row if is_kept else row.without(OF_THE_COVARIANCE))


class _Drawing(_Batch):
    """A user's family or scenario at work for these keys. Its fault is that of all their rows."""

    def draw(self, pool: Pool, section: str) -> Any:
        """The model or the samples; None if that failed."""
        setting, parts = self.keys[0].setting, self.plan.parts()
        self.part = section, setting.family if section == "graphs" else setting.scenario
        plugin = parts[self.part].plugin
        assert plugin
        # A grid's points share one process, which reports each file only once.
        self.sharers = [
            part
            for part, x in parts.items()
            if part[0] == section and x.plugin and x.plugin.name == plugin.name
        ]
        self.run(pool, (section, plugin.name, plugin.code))
        return self.drawn

    def _start(self, worker: Worker) -> None:
        worker.start(draw_for_user, self.plan, self.keys[0], self.part, self.given.model)

    def _parts(self) -> list[Part]:
        return self.sharers

    def _emit(self, outcome: Outcome) -> None:
        culprit = "family" if self.part[0] == "graphs" else "scenario"
        while self.keys:
            super()._emit(
                outcome._replace(note=f"the {culprit} failed: {outcome.note}", seconds=None)
            )

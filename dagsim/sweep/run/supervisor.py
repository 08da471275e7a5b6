"""Turning keys into rows on workers, so that a fault costs only the row in which it happens."""

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

from dagsim.models.model import Model
from dagsim.store.estimates import pack_model
from dagsim.store.measures import misses
from dagsim.store.record import Part
from dagsim.store.rows import Key, Row
from dagsim.sweep.plan.plan import TrialPlan
from dagsim.sweep.trial.compute import Outcome, draw_users_model, run_trials
from dagsim.workers.pool import Pool
from dagsim.workers.process import Died, Worker


class FileRun(NamedTuple):
    """A plug-in has run this file of the user's, so its next rows depend on it."""

    part: Part
    path: str
    digest: str


class DrawnModel(NamedTuple):
    """What a user's family drew for this key, kept so that a trial can be replayed without it."""

    key: Key
    record: bytes


News: TypeAlias = Row | FileRun | DrawnModel
Sink: TypeAlias = Callable[[News], None]


def supervise(pool: Pool, plan: TrialPlan, keys: Sequence[Key], sink: Sink) -> None:
    """Hand each key's row to `sink` as it finishes. The keys share their model."""
    model = None
    if plugin := plan.sources[keys[0].setting.family].plugin:
        drawing = _Drawing(plan, deque(keys), sink)
        drawing.run(pool, ("graphs", plugin.name))
        if not (model := drawing.model):
            return
        sink(DrawnModel(keys[0], pack_model(model)))
    owners: dict[str, deque[Key]] = {}
    for key in keys:
        owners.setdefault(plan.owner(key.learner), deque()).append(key)
    for owner, own_keys in owners.items():
        _Batch(plan, own_keys, sink, model).run(pool, owner)


class _Batch:
    """Keys of one owner. A worker that hangs, dies or runs out of memory is replaced."""

    def __init__(
        self, plan: TrialPlan, keys: deque[Key], sink: Sink, model: Model | None = None
    ) -> None:
        self.plan, self.keys, self.sink, self.model = plan, keys, sink, model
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
            elif kind == "files":
                for part, (path, digest) in product(self._parts(), value):
                    self.sink(FileRun(part, path, digest))
            elif kind == "drawn":
                self.model = value
                self.keys.clear()
            elif kind == "row":
                self._emit(self.timed_out if limit and (value.seconds or 0) > limit else value)
                if is_spent:
                    return False
        return not is_spent

    def _start(self, worker: Worker) -> None:
        worker.start(run_trials, self.plan, list(self.keys), self.model)

    def _parts(self) -> list[Part]:
        return [("learners", self.keys[0].learner)]

    def _emit(self, outcome: Outcome) -> None:
        key, scores = self.keys.popleft(), outcome.scores or {}
        if key.learner and outcome.status != "ok":
            scores = {**misses(self.plan.entries[key.learner].returns_class), **scores}
        measures = {**self.model_measures, **scores}
        self.sink(
            Row(key, outcome.status, measures, outcome.seconds, outcome.note, outcome.estimate)
        )


class _Drawing(_Batch):
    """A user's family at work on the model of these keys. Its fault is that of all their rows."""

    def _start(self, worker: Worker) -> None:
        worker.start(draw_users_model, self.plan, self.keys[0])

    def _parts(self) -> list[Part]:
        sources = self.plan.sources
        name = sources[self.keys[0].setting.family].name
        return [("graphs", label) for label, source in sources.items() if source.name == name]

    def _emit(self, outcome: Outcome) -> None:
        while self.keys:
            super()._emit(outcome._replace(note=f"the family failed: {outcome.note}", seconds=None))

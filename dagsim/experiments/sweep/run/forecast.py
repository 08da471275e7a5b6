"""How long the rest of a sweep will take, measured on a sample of it."""

import time
from dataclasses import replace
from typing import Any, NamedTuple

from dagsim.experiments.store.rows import Key
from dagsim.experiments.store.summary import Summary
from dagsim.experiments.sweep.plan.plan import TrialPlan
from dagsim.experiments.sweep.run.supervisor import supervise
from dagsim.experiments.workers.pool import Pool

_PROBES = 40  # settings for each learner
_PROBE_SECONDS = 5.0
_BUDGET_SECONDS = 20.0


class Forecast(NamedTuple):
    seconds: float  # on one core
    probes: int
    is_lower_bound: bool  # some probe was cut short


def forecast(plan: TrialPlan, summary: Summary) -> Forecast:
    """Time one trial at settings spread over the grid. Nothing is stored."""
    limit = min(plan.timeout or _PROBE_SECONDS, _PROBE_SECONDS)
    probing, pool = replace(plan, timeout=limit), Pool()
    total, probes, cut_short = 0.0, 0, False

    def measure(unit: Key) -> float:
        rows: list[Any] = []
        started = time.perf_counter()
        supervise(pool, probing, [unit], rows.append)
        return limit if rows[-1].status == "timeout" else time.perf_counter() - started

    try:
        for label in summary.labels:
            left = {s: count for (s, own), count in summary.rows_left().items() if own == label}
            settings = [setting for setting, count in left.items() if count]
            if not settings:
                continue
            if measure(Key(settings[0], 0, label)) == limit:  # otherwise a warm-up
                total, probes = total + limit * sum(left.values()), probes + 1
                cut_short |= limit != plan.timeout
                continue
            deadline = time.monotonic() + _BUDGET_SECONDS / len(summary.labels)
            spent = weight = 0.0
            for step in range(min(_PROBES, len(settings))):
                # Golden-ratio steps cover the grid evenly, wherever the budget cuts them off.
                index = int((step + 1) * 0.6180339887 % 1 * len(settings))
                setting = settings[step if len(settings) <= _PROBES else index]
                seconds = measure(Key(setting, 0, label))
                cut_short |= seconds == limit != plan.timeout
                spent, weight = spent + seconds * left[setting], weight + left[setting]
                probes += 1
                if time.monotonic() > deadline:
                    cut_short |= len(settings) <= _PROBES and step + 1 < len(settings)
                    break
            total += spent / weight * sum(left.values())
    finally:
        pool.close()
    return Forecast(total, probes, cut_short)

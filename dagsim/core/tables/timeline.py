"""When each row of a time series was measured. The rows are sorted by subject, and then by time."""

from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Flags, Floats, Ints


class Timeline(NamedTuple):
    steps: Floats  # [row]: its time, in steps after the earliest
    depths: Ints  # [row]: how many rows lead up to it without a gap or a change of subject
    subjects: Ints  # [row]

    @classmethod
    def of(cls, steps: Floats, follows: Flags, subjects: Ints) -> "Timeline":
        """`follows` says of each row but the first whether it is one step after the last."""
        rows = np.arange(len(steps))
        starts = np.maximum.accumulate(np.where(np.append(False, follows), 0, rows))
        return cls(steps, rows - starts, subjects)

    @classmethod
    def unbroken(cls, m: int) -> "Timeline":
        return cls(np.arange(m, dtype=float), np.arange(m), np.zeros(m, int))

    @property
    def stretches(self) -> int:
        return int((self.depths == 0).sum())

    def with_history(self, count: int) -> tuple[Ints, "Timeline"]:
        """The rows that so many rows lead up to, and their own timeline."""
        rows = np.flatnonzero(self.depths >= count)
        return rows, Timeline(self.steps[rows], self.depths[rows] - count, self.subjects[rows])

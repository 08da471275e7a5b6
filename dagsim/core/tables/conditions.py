"""Which site, batch, subject or experiment each row comes from."""

from typing import NamedTuple

import numpy as np

from dagsim.core.array_types import Ints


class Conditions(NamedTuple):
    """One or more ways of grouping the rows."""

    codes: Ints  # [row, grouping]: the group's number
    names: list[str]  # [grouping]
    labels: list[list[str]]  # [grouping][group]

    @classmethod
    def numbered(cls, marks: Ints) -> "Conditions":
        """From a number for each row, or a column of them for each grouping."""
        columns = marks.reshape(len(marks), -1).T
        values, codes = zip(*(np.unique(c, return_inverse=True) for c in columns), strict=True)
        labels = [[str(value) for value in own] for own in values]
        return cls(np.column_stack(codes), ["condition"] * len(columns), labels)

    def part(self, rows: Ints) -> "Conditions":
        """With the groups that these rows have, numbered anew."""
        kept, codes = zip(
            *(np.unique(x, return_inverse=True) for x in self.codes[rows].T), strict=True
        )
        labels = [[own[k] for k in groups] for own, groups in zip(self.labels, kept, strict=True)]
        return Conditions(np.column_stack(codes), self.names, labels)

    def crossed(self) -> tuple[Ints, list[str]]:
        """One grouping, with a group for each combination that occurs."""
        groups, codes = np.unique(self.codes, axis=0, return_inverse=True)
        labels = [
            ",".join(own[k] for own, k in zip(self.labels, row, strict=True)) for row in groups
        ]
        return codes.reshape(-1), labels

"""The terms through which a regression adjusts for some columns.

Whatever predicts the cause or the outcome stays. To select on the outcome alone would drop a
confounder that is strongly tied to the cause (Belloni, Chernozhukov and Hansen 2014).
"""

from collections.abc import Mapping

import numpy as np

from dagsim.analysis.effects.regression import Design, standard
from dagsim.core.array_types import Floats
from dagsim.core.errors import InputError, wording
from dagsim.core.tables.blocks import curve_terms, dummies, orthonormal
from dagsim.core.tables.kinds import Kind
from dagsim.core.tables.table import Table

_TERM_PENALTY = 4.0  # in χ². It is low, since a needless term costs next to nothing
_ROWS_A_TERM = 4  # with fewer, the errors grow by more than a sixth, so columns are selected
_SPARE_ROWS = 3
_FEW_COLUMNS, _SCREEN = (
    20,
    5.0,
)  # past so many, only a column whose square or cube shows gets splines
_ROUNDS = 3  # one column's curve can hide another's


def adjusting_terms(
    table: Table,
    columns: list[int],
    cause: Floats,
    outcome: Floats,
    design: Design,
    has_curves: bool,
) -> dict[int, Floats]:
    """For each column that is used, its [term, row]. The table has no missing cells in them."""
    is_category = table.is_of_kind(Kind.CATEGORY)
    blocks = {
        j: dummies(table.cells[:, j]) if is_category[j] else table.cells[None, :, j]
        for j in columns
    }
    m, count = len(outcome), sum(map(len, blocks.values()))
    free = m - design.lost - len(design.fixed) - len(cause)
    if count > free - _SPARE_ROWS:
        raise InputError(
            f"more terms than rows: the cause, the conditions and the columns to adjust for need "
            f"{m - free + count:,}, and {m:,} rows are complete in them. Choose fewer columns with "
            f"{wording('--keep', 'DataFrame.filter')}"
        )
    if count * _ROWS_A_TERM > free:
        chosen = _predictors(blocks, cause, design) | _predictors(blocks, outcome[None], design)
        blocks = {j: block for j, block in blocks.items() if j in chosen}
    numbers = [j for j in blocks if not is_category[j]] if has_curves else []
    for _ in range(_ROUNDS if numbers else 0):
        basis = design.basis(stacked(blocks, m))
        left = design.left_of(np.vstack([cause, outcome - outcome.mean()]), basis)
        room = free // _ROWS_A_TERM - sum(map(len, blocks.values()))
        if not (grown := _grown(table, blocks, numbers, left, basis, design, room)):
            break
        blocks |= grown
    return blocks


def stacked(blocks: Mapping[int, Floats], m: int) -> Floats:
    return np.vstack([np.empty((0, m)), *blocks.values()])


def best_size(terms: Floats, targets: Floats, penalty: float) -> int:
    """How many of the terms pay for some target. Both are clear of all that is in the model."""
    directions, m = np.linalg.qr(terms.T)[0], terms.shape[1]
    shares = np.square(targets @ directions) / (np.square(targets).sum(axis=1)[:, None] + 1e-300)
    gains = -m * np.log1p(-np.cumsum(shares, axis=1).clip(max=1 - 1e-12))
    gains -= penalty * np.arange(1, gains.shape[1] + 1)
    return int(np.where(gains.max(axis=1) > 0, gains.argmax(axis=1) + 1, 0).max())


def _grown(
    table: Table,
    blocks: Mapping[int, Floats],
    numbers: list[int],
    left: Floats,
    basis: Floats,
    design: Design,
    room: int,
) -> dict[int, Floats]:
    """The blocks that gain terms. `left` is what the model leaves of the cause and the outcome."""
    targets, grown = orthonormal(left / (left.std(axis=1, keepdims=True) + 1e-300)), {}
    for j in numbers if len(targets) else ():
        if len(numbers) > _FEW_COLUMNS and not _may_be_curved(table.cells[:, j], targets):
            continue
        terms, size = curve_terms(table.cells[:, j]), len(blocks[j])
        if len(more := terms[size : size + max(room, 0)]) and (
            added := best_size(design.left_of(more, basis), targets, _TERM_PENALTY)
        ):
            grown[j] = terms[: size + added]
            room = room - added
    return grown


def _may_be_curved(values: Floats, targets: Floats) -> bool:
    line = (values - values.mean()) / (values.std() or 1)
    square = line * line
    for term in (square - 1, square * line):
        term = term - line * (term @ line / len(line))
        if np.square(targets @ term).max() > _SCREEN * (term @ term):
            return True
    return False


def _predictors(blocks: Mapping[int, Floats], targets: Floats, design: Design) -> set[int]:
    """By forward selection, each time of the column that explains most beyond its penalty."""
    m = targets.shape[1]
    chosen: dict[int, Floats] = {}
    targets, blocks = standard(targets), {j: standard(block) for j, block in blocks.items()}
    while rest := [j for j in blocks if j not in chosen]:
        basis = design.basis(stacked(chosen, m))
        left = orthonormal(design.left_of(targets, basis))
        gains = []
        for j in rest:
            terms = design.left_of(blocks[j], basis)
            explained = np.square(left @ orthonormal(terms).T).sum() / m if len(terms) else 0
            gains.append(explained - _TERM_PENALTY * len(terms) * len(left))
        if max(gains) <= 0:
            break
        best = rest[int(np.argmax(gains))]
        chosen[best] = blocks[best]
    return set(chosen)

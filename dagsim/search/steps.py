"""The one way into the compiled search: numbered steps, run a fraction of a second at a time.

One entry point lets the compiler build the shared code once. Short runs let Ctrl-C through.
"""

from dagsim.regression.compiled import kernel
from dagsim.regression.prefix import Prefix
from dagsim.search.parents import Problem, Room
from dagsim.search.reinsertion import reinsert, reverse_edges
from dagsim.search.scored_order import ScoredOrder
from dagsim.search.starts import append_greedily, choose_thoroughly

APPEND, CHOOSE, REINSERT, REVERSE = range(4)
_WORK_AT_A_TIME = 3 * 10**8


def run_steps(
    kind: int, count: int, problem: Problem, room: Room, state: ScoredOrder, prefix: Prefix
) -> float:
    """Take the steps 0 to `count` − 1 of a kind, and return the change in cost."""
    done, total = 0, 0.0
    while done < count:
        done, change = take_steps(kind, done, count, problem, room, state, prefix)
        total += change
    return total


@kernel
def take_steps(
    kind: int,
    step: int,
    count: int,
    problem: Problem,
    room: Room,
    state: ScoredOrder,
    prefix: Prefix,
) -> tuple[int, float]:
    change, room.work[0] = 0.0, 0
    while step < count and room.work[0] < _WORK_AT_A_TIME:
        if kind == APPEND:
            append_greedily(problem, room, state, prefix, step)
        elif kind == CHOOSE:
            choose_thoroughly(problem, room, state, prefix, step)
        elif kind == REINSERT:
            change += reinsert(problem, room, state, state.agenda[0, step])
        else:
            change += reverse_edges(problem, room, state, state.agenda[0, step])
        step += 1
    return step, change

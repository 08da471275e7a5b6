"""The one way into the compiled search: numbered steps, run a fraction of a second at a time.

One entry point lets the compiler build the shared code once. Short runs let Ctrl-C through.
"""

from dagsim.auto.search.perturbation import perturb_edges, polish, repair
from dagsim.auto.search.problem import Problem
from dagsim.auto.search.reinsertion import reinsert, reverse_edges
from dagsim.auto.search.scored_order import ScoredOrder
from dagsim.auto.search.starts import append_greedily, choose_thoroughly
from dagsim.auto.search.tableau import Scratch
from dagsim.core.jit.inner import by_reference
from dagsim.core.jit.kernels import kernel
from dagsim.core.regression.prefix import Prefix

APPEND, CHOOSE, REINSERT, REVERSE, REPAIR, POLISH, PERTURB = range(7)
_WORK_AT_A_TIME = 3 * 10**8


@kernel
def take_steps(
    kind: int,
    step: int,
    count: int,
    given_problem: Problem,
    given_scratch: Scratch,
    given_state: ScoredOrder,
    prefix: Prefix,
) -> tuple[int, float]:
    """Go from `step` towards `count`: (the next step, the change in cost)."""
    problem, scratch = by_reference(given_problem), by_reference(given_scratch)
    state, change, scratch.work[0] = by_reference(given_state), 0.0, 0
    while step < count and scratch.work[0] < _WORK_AT_A_TIME:
        if kind == APPEND:
            append_greedily(problem, scratch, state, prefix, step)
        elif kind == CHOOSE:
            choose_thoroughly(problem, scratch, state, prefix, step)
        elif kind == REINSERT:
            change += reinsert(problem, scratch, state, state.agenda[0, step])
        elif kind == REPAIR:
            repair(problem, scratch, state, step)
        elif kind == POLISH:
            change += polish(problem, scratch, state, state.agenda[0, step])
        elif kind == PERTURB:
            change += perturb_edges(problem, scratch, state, state.agenda[0, step])
        else:
            change += reverse_edges(problem, scratch, state, state.agenda[0, step])
        step += 1
    return step, change

"""What to adjust for, and through which terms, by values that can be worked out by hand."""

import numpy as np

from dagsim.analysis.effects.adjusting import adjusting_terms
from dagsim.analysis.effects.regression import Design
from dagsim.analysis.effects.roles import Roles
from dagsim.analysis.effects.sets import Candidate, plausible_sets
from dagsim.auto.posterior.draws import Draws
from dagsim.core.tables.table import Table

CAUSE, OUTCOME, OTHER = range(3)
ROLES = Roles([], [OTHER], may_reverse=True, is_reversed=False, has_path=True)


def terms_for(columns, cause, outcome):
    table = Table.of(columns.T, range(len(columns)))
    design = Design(None, None, len(cause))
    return adjusting_terms(table, list(table.names), cause[None], outcome, design, True)


def test_a_column_that_predicts_the_cause_alone_is_selected():
    *columns, x, y = np.random.default_rng(0).normal(size=(42, 100))
    chosen = terms_for(np.array(columns), x + 2 * columns[0], y + 2 * columns[1])
    assert {0, 1} <= chosen.keys() and len(chosen) < 10


def test_a_curve_that_predicts_the_cause_alone_is_kept():
    *columns, x, y = np.random.default_rng(0).normal(size=(5, 500))
    chosen = terms_for(np.array(columns), x + columns[0] ** 2, y + columns[1] ** 2)
    assert [len(chosen[j]) > 1 for j in range(3)] == [True, True, False]


def test_an_open_edge_gives_a_set_that_no_draw_has():
    has = np.zeros((10, 3, 3), bool)
    has[:, CAUSE, OTHER] = has[:, OUTCOME, CAUSE] = True

    def sets(*open_edges):
        return plausible_sets(Draws.of(has), open_edges, ROLES, CAUSE, OUTCOME)

    likeliest = Candidate((OTHER,), 1.0)
    assert sets() == [likeliest]
    assert sets((OTHER, CAUSE)) == [likeliest, Candidate((), 0.0)]
    assert sets((CAUSE, OUTCOME)) == [likeliest, Candidate(None, 0.0)]


def test_a_set_in_a_fiftieth_of_the_graphs_stays_however_likely_the_first_is():
    has = np.zeros((100, 3, 3), bool)
    has[3:, CAUSE, OTHER] = True
    found = plausible_sets(Draws.of(has), [], ROLES, CAUSE, OUTCOME)
    assert found == [Candidate((OTHER,), 0.97), Candidate((), 0.03)]

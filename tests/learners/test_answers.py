import networkx as nx
import numpy as np
import pytest
from causallearn.search.ConstraintBased.FCI import fci
from causallearn.search.ConstraintBased.PC import pc
from causallearn.search.ScoreBased.GES import ges

import dagsim
from dagsim import Graph
from dagsim.core.errors import CyclicGraph
from dagsim.learners.answers import graph_from

TRUTH = Graph(5, [(0, 2), (1, 2), (3, 4)])
CLASS = Graph(5, [(0, 2), (1, 2)], undirected=[(3, 4)])
DATA = dagsim.Model(TRUTH.to_numpy()).sample(2000, seed=1)
SCORES = np.array([[0, 0.9, 0.02], [0.1, 0, 0.8], [0.01, 0.2, 0]])


def test_causal_learns_results_keep_their_directions():
    found = pc(DATA, show_progress=False)
    for answer in (found, found.G, found.G.graph, ges(DATA)):
        assert graph_from(answer, 5) == CLASS
        assert dagsim.score(answer, TRUTH).shd == 0
    assert Graph.from_numpy(found.G.graph) == CLASS


def test_causal_learns_pag_keeps_its_circles():
    found = fci(DATA, show_progress=False)
    pag = Graph(5, partially_directed=[(0, 2), (1, 2)], nondirected=[(3, 4)])
    for answer in (found, found[0], found[0].graph):
        assert graph_from(answer, 5) == pag
        score = dagsim.score(answer, TRUTH)
        assert (score.shd, score.pag_shd) == (0, 0)
    assert graph_from([[0, 2], [2, 0]], 2) == Graph(2, nondirected=[(0, 1)])


def test_weights_of_minus_one_are_no_marks():
    assert graph_from([[0, -1, 1], [0, 0, 2], [0, 0, 0]], 3).edges == [(0, 1), (0, 2), (1, 2)]
    assert Graph.from_numpy(CLASS.to_matrix()) == CLASS


def test_networkx_graphs():
    assert not graph_from(nx.DiGraph(TRUTH.edges), 5).is_class
    both_ways = graph_from(nx.DiGraph([(0, 2), (1, 2), (3, 4), (4, 3)]), 5)
    assert both_ways == CLASS and "read as undirected" in both_ways.notes[0]
    assert graph_from(nx.Graph([(3, 4)]), 5) == Graph(5, undirected=[(3, 4)])
    with pytest.raises(CyclicGraph):
        graph_from(nx.DiGraph([(0, 1), (1, 2), (2, 0)]), 3)


@pytest.mark.parametrize("matrix", [SCORES, -SCORES, CLASS.to_numpy()])
def test_the_advice_on_a_matrix_gives_the_graph_that_was_meant(matrix):
    with pytest.raises(CyclicGraph) as error:
        graph_from(matrix, len(matrix))
    advice = str(error.value)[str(error.value).index("dagsim.Graph") :]
    graph = eval(advice, {"dagsim": dagsim, "matrix": matrix, "threshold": 0.5})
    if len(matrix) == 5:
        assert graph == CLASS
    else:
        score = dagsim.score(graph, Graph(3, [(0, 1), (1, 2)]))
        assert (score.shd, score.auroc) == (0, 1)


def test_negative_scores_get_one_note(tmp_path):
    def signed(data):
        return Graph.from_numpy(SCORES > 0.5, probabilities=-SCORES)

    config = {"family": "chain", "n": 3, "m": [50, 60], "trials": 3, "learners": [signed]}
    with pytest.warns(UserWarning, match="signed: Negative scores rank below 0") as said:
        dagsim.run(config, out=tmp_path, jobs=1)
    assert len(said) == 1

"""Separation, adjustment sets and implied independences, against networkx and brute force."""

from itertools import combinations, pairwise

import networkx as nx
from hypothesis import given, settings
from hypothesis import strategies as st

from dagsim.core.graphs.diagram import Diagram
from dagsim.core.graphs.identification import Identification

N = 6
PAIRS = list(combinations(range(N), 2))
diagrams = st.builds(
    lambda flags, latent: Diagram(
        range(N), [pair for pair, flag in zip(PAIRS, flags, strict=True) if flag], latent
    ),
    st.lists(st.booleans(), min_size=len(PAIRS), max_size=len(PAIRS)),
    st.sets(st.integers(0, N - 1), max_size=3),
)


def subsets(nodes):
    return [set(own) for size in range(len(nodes) + 1) for own in combinations(nodes, size)]


def network_of(diagram):
    network = nx.DiGraph(diagram.edges)
    network.add_nodes_from(range(N))
    return network


def is_blocked(network, path, fixed):
    for before, node, after in zip(path, path[1:], path[2:], strict=False):
        is_collider = network.has_edge(before, node) and network.has_edge(after, node)
        if is_collider and not fixed & {node, *nx.descendants(network, node)}:
            return True
        if not is_collider and node in fixed:
            return True
    return False


def meets_the_criterion(network, x, y, fixed):
    """Path by path, as Shpitser, VanderWeele and Robins define it."""
    for path in nx.all_simple_paths(network.to_undirected(), x, y):
        if all(network.has_edge(*edge) for edge in pairwise(path)):
            if any(fixed & {node, *nx.descendants(network, node)} for node in path[1:]):
                return False
        elif not is_blocked(network, path, fixed):
            return False
    return True


@settings(max_examples=150)
@given(diagrams, st.booleans())
def test_a_set_is_found_exactly_where_some_set_is_valid(diagram, fixes_one):
    network = network_of(diagram)
    for x, y in combinations(diagram.measured, 2):
        if not nx.has_path(network, x, y):
            continue
        rest = [node for node in diagram.measured if node not in (x, y)]
        fixed = set(rest[:fixes_one])
        ways = Identification(diagram, x, y, fixed)
        valid = [own for own in subsets(rest) if meets_the_criterion(network, x, y, own | fixed)]
        assert [own for own in subsets(rest) if ways.is_valid(own)] == valid
        assert ways.best_set() in (valid or [None])


@given(diagrams)
def test_each_pair_that_can_be_separated_gets_one_true_independence(diagram):
    network, listed = network_of(diagram), []
    for node, others, fixed in diagram.independences():
        assert not diagram.latent & {node, *others, *fixed}
        assert all(meets_no_path(network, node, other, set(fixed)) for other in others)
        listed += [frozenset((node, other)) for other in others]
    separable = [
        frozenset((a, b))
        for a, b in combinations(diagram.measured, 2)
        if any(meets_no_path(network, a, b, own) for own in subsets(set(diagram.measured) - {a, b}))
    ]
    assert sorted(map(sorted, listed)) == sorted(map(sorted, separable))


def meets_no_path(network, a, b, fixed):
    paths = nx.all_simple_paths(network.to_undirected(), a, b)
    return all(is_blocked(network, path, fixed) for path in paths)


def ways(arrows):
    edges = [tuple(pair) for pair in arrows.split()]
    return Identification(Diagram(sorted(set(arrows) - {" "}), edges, "u"), "x", "y")


def test_instruments_and_front_doors():
    assert ways("zx ux uy xy").instruments() == {"z": []}
    assert ways("zx ux uy xy zy").instruments() == {}
    assert ways("zx ux uy xy wz wy").instruments() == {"z": ["w"]}
    assert ways("ux uy xm my").front_doors() == ["m"]
    assert ways("ux uy xm my xy").front_doors() == ways("ux uy xm my um").front_doors() == []


def test_the_optimal_set_has_the_outcomes_causes_and_no_instrument():
    assert ways("zx cx cy py xm my qm").best_set() == set("cpq")

import itertools

import networkx as nx
import pytest

import bddrel as br
from tests.support import minimal


def after_a_failed_compilation(system):
    assert system.components
    with br.options(time_limit=1e-9), pytest.raises(br.LimitError):
        system.stats()
    return system


def test_a_network_too_wide_to_compile_still_has_its_low_order_cuts():
    graph = nx.complete_graph(30)
    graph.add_edges_from([(0, 30), (1, 31), (2, 31)])
    with br.options(memory_limit=300 << 20):
        cuts = set(br.from_network(graph).minimal_cuts().up_to_order(2))
    assert cuts == {frozenset({(0, 30)}), frozenset({(1, 31), (2, 31)})}


@pytest.mark.parametrize("seed", range(20))
def test_trying_every_few_failures_finds_the_minimal_cuts(seed):
    graph = nx.gnm_random_graph(7, 9, seed=seed)
    edges = list(graph.edges)
    failing = [
        frozenset(cut)
        for size in range(4)
        for cut in itertools.combinations(edges, size)
        if not nx.is_connected(nx.restricted_view(graph, [], cut))
    ]
    system = after_a_failed_compilation(br.from_network(graph))
    assert set(system.minimal_cuts().up_to_order(3)) == set(minimal(failing))
    assert system._structure.if_compiled is None

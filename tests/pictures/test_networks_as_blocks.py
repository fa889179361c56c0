"""A small two-terminal network is drawn as one, however it was written."""

import itertools
import random

import networkx as nx
import pytest

import bddrel as br
from tests.pictures.reading import assert_tidy, conducts, hints, shapes, texts
from tests.support import BRIDGE_PATHS, minimal, subsets


def paths_of(graph, source, sink):
    routes = nx.all_simple_edge_paths(graph, source, sink)
    return {frozenset(graph.edges[edge]["name"] for edge in route) for route in routes}


def numbered(graph):
    nx.set_edge_attributes(graph, {edge: i for i, edge in enumerate(graph.edges, 1)}, "name")
    return graph


def assert_drawn_as_network(paths):
    picture, names = br.from_paths(paths).draw(), set().union(*paths)
    assert sorted(hints(picture)) == sorted(map(str, names))
    assert_tidy(picture)
    # Both are monotone, so they are equal if they agree on the minimal paths and cuts.
    failing = {frozenset(names - s) for s in subsets(names) if not any(p <= s for p in paths)}
    assert all(conducts(picture, set(map(str, path))) for path in paths)
    assert not any(conducts(picture, set(map(str, names - cut))) for cut in minimal(failing))
    return picture


def test_the_bridge_looks_like_a_bridge():
    picture = assert_drawn_as_network(BRIDGE_PATHS)
    assert picture.notes == ()
    x, y = ({s.hint: s.bounds[axis] for s in shapes(picture)} for axis in (0, 1))
    assert x["1"] == x["2"] < x["3"] < x["4"] == x["5"]
    assert y["1"] == y["4"] < y["3"] < y["2"] == y["5"]
    cuts = br.from_cuts([{1, 2}, {4, 5}, {1, 3, 5}, {2, 3, 4}])
    assert sorted(hints(cuts.draw())) == list("12345")


def test_all_coherent_systems_up_to_order_five():
    networks = []
    for system in (system for n in range(1, 6) for system in br.coherent_systems(n)):
        picture, names = system.draw("blocks"), system.components
        works = {s for s in subsets(names) if conducts(picture, set(map(str, s)))}
        assert minimal(works) == minimal(set(filter(system.works, subsets(names))))
        has_vote = any("/" in text for text in texts(picture))
        if len(hints(picture)) == len(names) and not has_vote and not system.is_series_parallel():
            networks.append(sorted(map(len, minimal(works))))
    # Five links have one shape that does not reduce, and its middle has one direction or both.
    assert sorted(networks) == [[2, 2, 3], [2, 2, 3, 3]]


def irreducible_networks():
    """Yield every network of up to ten links that has no smaller network within it."""
    for whole in nx.graph_atlas_g():
        if len(whole) >= 4 and whole.size() <= 11 and nx.node_connectivity(whole) >= 3:
            for ends in whole.edges:
                yield paths_of(numbered(nx.Graph(whole.edges - {ends})), *ends)


@pytest.mark.slow
def test_every_irreducible_network():
    for paths in irreducible_networks():
        assert not any("arrow" in note for note in assert_drawn_as_network(paths).notes)


@pytest.mark.parametrize("count", [3, pytest.param(300, marks=pytest.mark.slow)])
def test_random_networks_with_series_and_parallel_parts(count):
    rng = random.Random(1)
    for _ in range(count):
        graph = nx.MultiGraph(["sa", "sb", "ab", "at", "bt"])
        graph.add_edges_from(rng.sample("sabtcd", 2) for _ in range(5))
        assert_drawn_as_network(paths_of(numbered(graph), "s", "t"))


@pytest.mark.parametrize("count", [3, pytest.param(300, marks=pytest.mark.slow)])
def test_one_way_links_are_true_where_they_are_drawn(count):
    rng = random.Random(2)
    for _ in range(count):
        graph = nx.MultiDiGraph(["sa", "sb", "ab", "at", "bt"])
        graph.add_edges_from(rng.sample("sabtc", 2) for _ in range(4))
        paths = paths_of(numbered(graph), "s", "t")
        picture = br.from_paths(paths).draw()
        for state in subsets(set().union(*paths)):
            assert conducts(picture, set(map(str, state))) == any(p <= state for p in paths)


def test_a_junction_whose_links_all_come_from_one_side():
    paths = "46 78 126 2356 5679 2389 4589 12589 13489 13679"
    assert_drawn_as_network([set(map(int, path)) for path in paths.split()])


def test_wires_that_must_cross():
    graph = nx.complete_bipartite_graph(3, 3)
    graph.remove_edge(0, 3)
    assert "hops" in assert_drawn_as_network(paths_of(numbered(graph), 0, 3)).notes[0]


@pytest.mark.parametrize("inner", [BRIDGE_PATHS, BRIDGE_PATHS[:3]], ids=["two-way", "one-way"])
def test_a_bridge_as_the_middle_of_a_bridge(inner):
    middles = [{i + 10 for i in path} for path in inner]
    paths = [{1, 4}, {2, 5}, *(a | b for a, b in itertools.product([{1, 5}, {2, 4}], middles))]
    picture = br.from_paths(paths).draw()
    for state in subsets(set().union(*paths)):
        assert conducts(picture, set(map(str, state))) == any(path <= state for path in paths)


def test_a_network_that_does_not_fit_is_folded_whole():
    picture = br.from_paths(BRIDGE_PATHS).draw(limit=4)
    assert "network, 5 components" in texts(picture)
    assert "Folded" in picture.notes[0]

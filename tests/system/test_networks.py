import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import bddrel as br
from tests.graphs import bridge
from tests.support import BRIDGE_PATHS


def test_the_bridge_is_a_system_like_any_other():
    system = br.from_network(bridge(), ["s", "t"])
    assert system.reliability(Fraction(9, 10)) == Fraction(97848, 100000)
    assert set(system.minimal_paths()) == set(map(frozenset, BRIDGE_PATHS))
    assert set(system.dual().minimal_cuts()) == set(map(frozenset, BRIDGE_PATHS))
    assert system.importance(0.5).birnbaum[3] == 0.125
    assert system.condition({3: 0}).reliability(0.5) == 1 - 0.75**2
    assert (system & br.component(3)).reliability(0.5) == 0.5 * 0.75**2
    assert pickle.loads(pickle.dumps(system)).equivalent(br.from_paths(BRIDGE_PATHS))


def test_one_way_links():
    graph = bridge().to_directed()
    assert br.from_network(graph, ["s", "t"]).reliability(0.9) == pytest.approx(0.97848)
    graph.remove_edge("b", "a")
    assert br.from_network(graph, ["s", "t"]).reliability(0.9) == pytest.approx(0.97119)
    assert br.from_network(bridge(nx.DiGraph), ["t", "s"]).reliability(0.9) == 0


def test_components_follow_the_graph():
    graph = nx.MultiGraph([("z", "y"), ("z", "y"), ("y", "x", {"name": "main"})])
    edges = (("z", "y", 0), ("z", "y", 1), "main")
    assert br.from_network(graph).components == edges
    assert br.from_network(graph, ["z", "x"], "nodes").components == ("y",)
    assert br.from_network(graph, ["z", "x"], "both").components == (*edges, "y")
    assert br.from_network(graph, failing="nodes", terminals_fail=True).components == tuple("zyx")


def test_an_undirected_edge_answers_to_both_orientations():
    there, back = br.from_network(nx.Graph([(1, 2)])), br.from_network(nx.Graph([(2, 1)]))
    assert there.reliability({(2, 1): 0.25}) == 0.25
    assert (there & back).reliability(0.5) == 0.5
    with pytest.raises(br.ModelError, match="no component"):
        br.from_network(nx.DiGraph([(1, 2)])).reliability({(2, 1): 0.25})


def test_attributes_become_data_and_the_graph_is_copied():
    graph = nx.Graph([(1, 2, {"q": 1e-20}), (2, 3, {"p": 1.0, "q": 2e-20})])
    graph.nodes[2]["q"] = 4e-20
    system = br.from_network(graph, [1, 3], "both")
    graph.add_edge(1, 3, p=1)
    assert system.unreliability() == pytest.approx(7e-20, rel=1e-14, abs=0)


def test_nodes_that_are_not_names_go_by_their_text():
    system = br.from_network(nx.Graph([(0.5, frozenset())]), [0.5, frozenset()])
    assert system.components == (("0.5", "frozenset()"),)


def test_what_cannot_matter_is_irrelevant():
    graph = bridge()
    graph.add_edge("a", "a", name="loop")
    graph.add_edge("x", "y", name="island")
    nx.add_cycle(graph, ["b", "c", "d"], name="spur")
    graph.add_node("alone")
    system = br.from_network(graph, ["s", "t"])
    assert system.irrelevant_components() == {"loop", "island", "spur"}
    assert system.reliability(0.9) == pytest.approx(0.97848)
    assert br.from_network(graph).reliability(0.9) == 0
    assert set(br.from_network(graph, ["s", "x"]).minimal_cuts()) == {frozenset()}
    assert br.from_network(graph, ["alone"]).reliability(0) == 1
    assert (
        br.from_network(graph, ["s", "s"], "nodes", terminals_fail=True).reliability(0.25) == 0.25
    )


def test_certain_edges():
    system = br.from_network(bridge(), ["s", "t"])
    assert system.reliability(np.array([[0.0], [1.0]])).tolist() == [0, 1]
    assert system.unreliability({1: 1, 2: 0, 3: 1, 4: 0, 5: 0.75}) == 0.25


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((nx.Graph([("Oslo", "Bergen")]), ["Olso"]), "'Olso' .* did you mean 'Oslo'"),
        ((nx.path_graph(3), ["2"]), "did you mean 2"),
        ((nx.path_graph(3), [[0]]), "not a node"),
        ((bridge(), "st"), "must be a list"),
        ((bridge(), []), "empty"),
        ((bridge(nx.DiGraph), {"s", "t"}), "first terminal"),
        ((bridge(), None, "links"), "failing must be"),
        (([(1, 2)],), "NetworkX graph"),
        ((nx.Graph(),), "no nodes"),
        ((nx.Graph([(1, 2, {"p": 2})]),), r"component \(1, 2\) is 2"),
        ((nx.Graph([(1, 2, {"p": 0.5, "q": 0.4})]),), "but also p = 0.5"),
        ((nx.Graph([(1, 2, {"name": 2}), (2, 3)]), [1, 3], "both"), "both a node and an edge"),
        ((nx.Graph([(1, 2), (2, 3, {"name": (2, 1)})]),), "also means the edge"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(br.ModelError, match=message):
        br.from_network(*arguments)


@pytest.mark.parametrize("blank", ["", " "])
def test_a_blank_name_does_not_join_edges(blank):
    path = nx.Graph([("s", "a", {"name": blank}), ("a", "t", {"name": blank})])
    assert br.from_network(path).reliability(0.5) == 0.25

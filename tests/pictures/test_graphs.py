"""The pictures that Graphviz lays out."""

import itertools
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given, settings

import bddrel as br
from tests.pictures.reading import assert_tidy, hints, needs_graphviz, shapes, texts
from tests.support import BRIDGE_PATHS, DATA, cases, needs_data, subsets

pytestmark = needs_graphviz

TREE = """<opsa-mef><define-fault-tree name="plant">
<define-gate name="top"><label>No flow &amp; no alarm</label>
  <or><gate name="pumps"/><gate name="both"/></or></define-gate>
<define-gate name="both"><and><gate name="pumps"/>
  <not><basic-event name="d"/></not></and></define-gate>
<define-gate name="pumps"><atleast min="2"><basic-event name="a"/><basic-event name="b"/>
  <basic-event name="c"/><gate name="odd"/></atleast></define-gate>
<define-gate name="odd"><xor><basic-event name="a"/><basic-event name="d"/></xor></define-gate>
<define-basic-event name="a"><label>Pump A stops</label><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.2"/></define-basic-event>
<define-basic-event name="c"><float value="0.3"/></define-basic-event>
<define-basic-event name="d"><float value="0.4"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


def followed(picture, working):
    """Walk a drawn decision diagram from its top, and say whether it ends in the green box."""
    drawn = shapes(picture)
    nodes = [shape for shape in drawn if shape.filled and len(shape.points) > 4]
    edges = [(line, head) for line, head in itertools.pairwise(drawn) if not line.filled]
    node = min(nodes, key=lambda shape: shape.bounds[1])
    while node.hint:
        [tip] = (
            head.points[0]
            for line, head in edges
            if node.touches(line.points[0], 2) and line.dashed == (node.hint not in working)
        )
        [node] = (other for other in nodes if other.touches(tip, 2))
    return texts(picture)[nodes.index(node)] == "1"


@settings(max_examples=15)
@given(cases(most=5))
def test_the_decision_diagram_decides_as_the_system_does(case):
    picture = case.system.draw("bdd")
    assert_tidy(picture)
    assert {s for s in subsets(case.names) if followed(picture, s)} == case.working


def test_reliability_at_each_node():
    bridge = br.from_paths(BRIDGE_PATHS)
    assert texts(bridge.draw("bdd", 0.9))[1] == "0.97848"
    assert "0.97848" in texts(bridge.with_data(p=0.9).draw("bdd", probabilities=True))
    assert "0.97848" not in texts(bridge.with_data(p=0.9).draw("bdd"))


def test_large_diagrams_fold_by_module_or_depth():
    votes = br.series([br.k_out_of_n(5, range(first, first + 10)) for first in range(0, 50, 10)])
    assert texts(votes.draw("bdd")).count("module of 10") == 5
    assert "Folded by module" in votes.draw("bdd").notes[-1]
    assert "of 2,550 nodes" in br.k_out_of_n(50, range(100)).draw("bdd").notes[-1]


def test_a_fault_tree_keeps_its_gates_and_labels(tmp_path):
    (tmp_path / "tree.xml").write_text(TREE)
    picture = br.load(tmp_path / "tree.xml").draw(probabilities=True)
    assert_tidy(picture)
    symbols = Counter(hint for hint in hints(picture) if hint.isupper())
    assert symbols == {"OR": 2, "AND": 1, "XOR": 1, "NOT": 1, "TRANSFER": 1, "REPEATED": 4}
    assert {"top: No flow & no alarm", "a: Pump A stops"} <= set(hints(picture))
    assert {"2/4", "Pump A stops", "q = 0.1"} <= set(texts(picture))


def test_a_fault_tree_shows_each_gate_and_house_and_what_is_repeated():
    power, summer = br.event("power", 0.1), br.house_event("summer", True, label="It is hot")
    left = br.gate("left", "or", power, br.event("a", 0.2), br.house_event("overhaul"))
    right = br.gate("right", "or", power, br.gate("hot", "and", summer, br.event("b", 0.3)))
    tree = br.gate("top", "and", left, right)
    picture = tree.draw(probabilities=True)
    assert_tidy(picture)
    after = dict(itertools.pairwise(texts(picture)))
    shown = {name: after[name] for name in tree.gates}
    assert shown == {"top": "q = 0.154", "left": "q = 0.28", "right": "q = 0.37", "hot": "q = 0.3"}
    pairs = set(itertools.pairwise(texts(picture)))
    assert {("true", "summer"), ("summer", "It is hot"), ("false", "overhaul")} <= pairs
    assert (hints(picture).count("HOUSE"), hints(picture).count("REPEATED")) == (2, 2)
    assert "q = 0.37" in texts(tree.draw(probabilities=True, depth=1))
    assert not any(text.startswith("q =") for text in texts(tree.draw()))


def test_the_probability_of_a_network_in_a_tree():
    link = br.gate("link", "or", br.from_network(nx.cycle_graph(3), [0, 1]))
    picture = br.gate("top", "and", link, "spare").draw(q=Fraction(1, 2))
    assert dict(itertools.pairwise(texts(picture)))["link"] == "q = 0.375"


def test_success_logic_is_turned_into_fault_logic():
    assert "3/4" in texts(br.k_out_of_n(2, range(4)).draw("tree"))
    series = br.component("a") & br.component("b") & br.component("c")
    assert [hint for hint in hints(series.draw("tree")) if hint.isupper()] == ["OR"]
    assert {"NOT", "XOR"} <= set(hints(br.parse("a ^ b").draw("tree")))
    assert "false" in texts(br.parallel("a", br.series()).draw("tree"))


@needs_data
@pytest.mark.parametrize("kind", ["blocks", "paths", "cuts", "bdd", "tree"])
def test_a_real_tree(kind):
    picture = br.load(DATA / "aralia" / "baobab2.xml").draw(kind)
    assert_tidy(picture)
    assert any("olded" in note for note in picture.notes)


@pytest.mark.parametrize("p", [None, 0.9])
def test_a_network_marks_its_terminals(p):
    picture = br.from_network(nx.petersen_graph(), [0, 7]).draw(p=p)
    assert_tidy(picture)
    assert [hint for hint in hints(picture) if "terminal" in hint] == ["0: terminal", "7: terminal"]
    assert texts(picture).count("p = 0.9") == (15 if p else 0)


@pytest.mark.parametrize("p", [None, 0.9])
def test_arrows_point_at_the_heads(p):
    graph = nx.DiGraph(["SA", "BS", "AB", "AT", "BT", "TT"])
    drawn = shapes(br.from_network(graph, ["S", "T"]).draw("network", p))
    tips = [shape.points[0] for shape in drawn if shape.filled and len(shape.points) == 4]
    arrivals = {s.hint[0]: sum(s.touches(tip, 6) for tip in tips) for s in drawn if s.hint}
    assert arrivals == dict(graph.in_degree)


def test_a_network_is_drawn_by_its_coordinates():
    graph = nx.path_graph("abc")
    nx.set_node_attributes(graph, {"a": (0, 0), "b": (0, 1), "c": (-1, 1)}, "pos")
    a, b, c = (s.bounds for s in shapes(br.from_network(graph).draw()) if s.hint)
    assert b[3] < a[1]
    assert c[2] < b[0]


def test_a_large_network_is_folded_without_being_solved():
    picture = br.from_network(nx.grid_2d_graph(40, 40), [(0, 0), (39, 39)]).draw(depth=3)
    assert {"1,590 more nodes", "1 terminal"} <= set(texts(picture))


def test_what_is_not_a_plain_network():
    triangle = br.from_network(nx.cycle_graph(3))
    assert "not the network alone" in (triangle & br.component("x")).draw("network").notes[-1]
    assert "failed" in texts(triangle.condition({(0, 1): 0}).draw("network"))
    assert "minimal cuts" in triangle.draw("tree").notes[0]
    with pytest.raises(br.ModelError, match="made from one graph"):
        br.series("a", "b").draw("network")

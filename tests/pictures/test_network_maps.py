"""Networks drawn by their coordinates, and coloured by importance."""

import re

import networkx as nx

import bddrel as br
from tests.pictures.reading import assert_tidy, needs_graphviz, shapes, texts

pytestmark = needs_graphviz


def centres(picture):
    bounds = {shape.hint[0]: shape.bounds for shape in shapes(picture) if shape.hint}
    return {name: complex(b[0] + b[2], b[1] + b[3]) / 2 for name, b in bounds.items()}


def placed(edges, **places):
    graph = nx.Graph(edges.split())
    nx.set_node_attributes(graph, places, "pos")
    return br.from_network(graph, ["a", "d"])


def test_probabilities_leave_the_nodes_in_place():
    places = {"a": (0, 0), "b": (1, 2), "c": (3, 1), "d": (2, -1)}
    picture = placed("ab bc cd ac", **places).draw(p=0.9)
    assert_tidy(picture)
    assert texts(picture).count("p = 0.9") == 4
    found = centres(picture)
    scales = [(found[v] - found["a"]) / complex(*places[v]).conjugate() for v in "bcd"]
    assert all(abs(scale / abs(scales[0]) - 1) < 0.01 for scale in scales)


def test_nodes_at_one_spot_are_moved_apart():
    picture = placed("ab bc cd", a=(0, 0), b=(0, 0), c=(5, 0), d=(5, 5)).draw(p=0.9)
    assert_tidy(picture)
    found = centres(picture)
    assert found["d"].imag < found["c"].imag - 500 and "moved" in picture.notes[-1]


def test_the_link_that_matters_most_is_the_widest():
    system = placed("ab bc ac cd", a=(0, 0), b=(1, 1), c=(2, 0), d=(4, 0))
    picture = system.draw(q=0.001)
    wires = re.findall(r'd="M(\S+) [^"]*C[^"]*" fill="none" \S+ stroke-width="(.*?)"', picture.svg)
    widths = [float(width) for _, width in sorted(wires, key=lambda wire: float(wire[0]))]
    assert len(widths) == 4 and widths[-1] > 3 * max(widths[:-1])  # the last is (c, d)
    assert "criticality" in picture.notes[-1] and "criticality" not in system.draw().svg

import csv
import itertools
import math
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bddrel as br
from tests.graphs import KINDS, ducted_grid, grid, networks, shuffled
from tests.support import DATA, ROOT, needs_data, subsets, unequal


def backbone(key):
    return nx.node_link_graph(pytest.importorskip("topohub").get(key), edges="edges")


@pytest.mark.parametrize("failing", ["edges", "nodes", "both"])
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=15)
@given(data=st.data())
def test_against_brute_force(kind, failing, data):
    case = data.draw(networks(kind, failing))
    system, p, states = case.system, unequal(case.names), subsets(case.names)
    assert sorted(system.components) == list(case.names)
    assert system.reliability(p) == case.reliability(p)
    assert set(system.minimal_cuts()) == case.cuts()
    assert system.irrelevant_components() == case.irrelevant()
    vectors = np.array([[name in state for name in system.components] for state in states])
    assert system.evaluate(vectors).tolist() == [state in case.working for state in states]


@pytest.mark.parametrize("failing", ["edges", "nodes", "both"])
@pytest.mark.parametrize("graph_type", [nx.MultiGraph, nx.MultiDiGraph])
@settings(max_examples=15)
@given(seed=st.integers(0, 2**32))
def test_the_diagram_agrees_with_a_search_on_larger_graphs(graph_type, failing, seed):
    graph, terminals = ducted_grid(seed, graph_type, longest=6, kept=0.8, ducts=4)
    system = br.from_network(graph, terminals, failing)
    states = np.random.default_rng(seed).random((300, len(system.components))) < 0.7
    assert system.reliability(states.astype(float)).tolist() == system.evaluate(states).tolist()


@needs_data
def test_published_backbones():
    rows = list(csv.DictReader((DATA / "networks.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        graph = shuffled(backbone(row["network"]))
        nodes = {str(node): node for node in graph}
        terminals = None if row["terminals"] == "all" else map(nodes.get, row["terminals"].split())
        found = br.from_network(graph, terminals).reliability(0.9)
        assert found == pytest.approx(float(row["reliability"]), abs=1e-10), row


@pytest.mark.parametrize(
    ("size", "corners", "everywhere"),
    [
        (6, 0.9756449952852, 0.9350876986506),
        (8, 0.9756612644821, 0.9250282165299),
        (10, 0.9756616231416, 0.9143210467948),
    ],
)
def test_grids(size, corners, everywhere):
    graph, ends = grid(size)
    assert br.from_network(graph, ends).reliability(0.9) == pytest.approx(corners, abs=1e-12)
    assert br.from_network(graph).reliability(0.9) == pytest.approx(everywhere, abs=1e-12)


def test_a_pair_of_opposite_arcs_is_as_reliable_as_an_edge():
    graph, ends = grid(6)
    for terminals, expected in [(ends, 0.9756449952852), (None, 0.9350876986506)]:
        system = br.from_network(graph.to_directed(), terminals)
        assert system.reliability(0.9) == pytest.approx(expected, abs=1e-12)


def test_complete_graph():
    # The number of connected graphs on ten labelled nodes.
    system = br.from_network(nx.complete_graph(10))
    assert system.reliability(0.5) == pytest.approx(34_496_488_594_816 / 2**45, rel=1e-13)


def test_dense_layers_of_failing_nodes():
    graph = nx.Graph()
    layers = [["s"], range(40), range(40, 80), range(80, 120), ["t"]]
    for near, far in itertools.pairwise(layers):
        graph.add_edges_from((u, v) for u in near for v in far)
    system = br.from_network(graph, ["s", "t"], "nodes")
    assert system.reliability(Fraction(1, 2)) == (1 - Fraction(1, 2**40)) ** 3
    graph.add_edge("s", "t")
    assert br.from_network(graph, ["s", "t"], "nodes").reliability(0) == 1


@pytest.mark.parametrize(
    "key", ["gabriel/100/0", pytest.param("gabriel/200/0", marks=pytest.mark.slow)]
)
def test_large_backbones_against_monte_carlo(key):
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph, samples = nx.convert_node_labels_to_integers(backbone(key)), 20_000
    ends, size = np.array(graph.edges), len(graph)
    sample, edge = np.nonzero(np.random.default_rng(1).random((samples, len(ends))) < 0.9)
    copies = coo_array((np.ones(len(edge)), ends[edge].T + size * sample), (size * samples,) * 2)
    labels = connected_components(copies, directed=False)[1].reshape(samples, size)
    estimate = (labels == labels[:, :1]).all(axis=1).mean()
    error = math.sqrt(estimate * (1 - estimate) / samples)
    assert br.from_network(graph).reliability(0.9) == pytest.approx(estimate, abs=4 * error)


@pytest.mark.slow
def test_the_11_by_11_grid_fits_in_8_gib():
    with br.options(memory_limit=8 * 2**30):
        found = br.from_network(*grid(11)).reliability(0.9)
    # From 8 x 8 to 10 x 10 the value rises by 3.6e-7, and the steps shrink fast.
    assert 0.9756616231416 < found < 0.9756616231416 + 3.6e-8


def test_a_ladder_has_a_diagram_of_linear_size():
    p, rungs = 0.99, 1000
    system = br.from_network(shuffled(nx.ladder_graph(rungs)), [0, 2 * rungs - 1])
    both, top, bottom = p, 1 - p, 0.0  # the chances that just these ends of a rung are reached
    for _ in range(rungs - 1):
        top, bottom = (p * (one + both * (1 - p)) for one in (top, bottom))
        both, top, bottom = both * p * p + (top + bottom) * p, top * (1 - p), bottom * (1 - p)
    assert system.reliability(p) == pytest.approx(both + bottom, rel=1e-11)
    assert system.stats()["nodes"] < 10 * rungs


def test_the_order_of_the_edges_does_not_matter():
    graph = nx.random_regular_graph(3, 40, seed=2)
    systems = [br.from_network(shuffled(graph, seed), [0, 1, 2]) for seed in range(4)]
    assert len({(system.reliability(0.7), system.stats()["nodes"]) for system in systems}) == 1


@pytest.mark.parametrize("graph", [grid(30)[0], nx.complete_graph(70, nx.DiGraph)])
def test_too_wide_a_network_is_refused_with_its_width(graph):
    limit = br.options(memory_limit=2**30)
    with limit, pytest.raises(br.LimitError, match=r"frontier width is (3|6|7)\d, and"):
        br.from_network(graph).reliability(0.9)


def test_a_small_network_does_not_import_llvm():
    code = (
        "import sys, bddrel, networkx\n"
        "bddrel.from_network(networkx.grid_2d_graph(4, 4), [(0, 0), (3, 3)]).reliability(0.9)\n"
        "sys.exit('llvmlite' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0

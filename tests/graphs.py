"""Random networks of every kind, with answers from NetworkX's own searches."""

import random

import networkx as nx
from hypothesis import strategies as st

import bddrel as br
from tests.support import Case

KINDS = ("plain", "directed", "mixed", "ducts", "directed ducts")


def random_network(rng, kind, failing, most=9):
    """Return a `Case` of at most `most` components, with loops, parallel edges and stray nodes."""
    graph = nx.MultiGraph() if kind in ("plain", "ducts") else nx.MultiDiGraph()
    size = rng.randint(1, {"edges": 6, "nodes": most, "both": 5}[failing])
    graph.add_nodes_from(rng.sample(range(size), size))
    terminals = rng.sample(range(size), min(size, rng.choice([1, 2, 2, 2, 2, 3, 3, size])))
    terminals_fail = rng.random() < 0.3
    nodes = [v for v in graph if (terminals_fail if v in terminals else failing != "edges")]
    names = 2 * size if failing == "nodes" else most - len(nodes)
    for place in range(names + (rng.randint(0, 5) if "ducts" in kind else 0)):
        tail, head = rng.sample(range(size), 2) if size > 1 and rng.random() < 0.95 else (0, 0)
        name = 100 + (place if place < names else rng.randrange(names))
        graph.add_edge(tail, head, name=name)
        if kind != "directed" and graph.is_directed() and rng.random() < 0.5:
            graph.add_edge(head, tail, name=name)
    edges = set() if failing == "nodes" else {name for *_, name in graph.edges(data="name")}

    def connected(working):
        left = nx.DiGraph() if graph.is_directed() else nx.Graph()
        left.add_nodes_from(graph)
        left.add_edges_from(
            (u, v) for u, v, name in graph.edges(data="name") if name in working or not edges
        )
        left.remove_nodes_from(set(nodes) - working)
        return terminals[0] in left and set(terminals[1:]) <= nx.descendants(left, terminals[0])

    system = br.from_network(graph, terminals, failing, terminals_fail=terminals_fail)
    text = f"{kind} {list(graph.edges(data='name'))} {terminals} {failing} {terminals_fail}"
    return Case(system, [*edges, *nodes], connected, text)


def networks(kind, failing):
    """A Hypothesis strategy for `Case`s."""
    return st.integers(0, 2**32).map(
        lambda seed: random_network(random.Random(seed), kind, failing)
    )


def shuffled(graph, seed=0):
    """Return the same undirected graph, with its edges listed in a random order and direction."""
    rng = random.Random(seed)
    edges = [tuple(rng.sample(edge, 2)) for edge in graph.edges]
    rng.shuffle(edges)
    return nx.Graph(edges)


def grid(size):
    """Return a shuffled square grid, and two opposite corners."""
    return shuffled(nx.grid_2d_graph(size, size)), [(0, 0), (size - 1, size - 1)]


def bridge(graph_type=nx.Graph):
    """Return the bridge from "s" to "t", with its edges named 1 to 5."""
    graph = graph_type()
    for name, (tail, head) in enumerate(["sa", "sb", "ab", "at", "bt"], 1):
        graph.add_edge(tail, head, name=name)
    return graph


def ducted_grid(seed, graph_type, longest, kept, ducts):
    """Return a graph with parallel edges and shared names, and several terminals."""
    rng, graph = random.Random(seed), graph_type()
    for tail, head in nx.grid_2d_graph(3, rng.randint(3, longest)).to_directed().edges:
        if rng.random() < kept:
            name = rng.choice([None] * 5 + [f"duct {rng.randrange(ducts)}"])
            graph.add_edge(tail, head, name=name)
    return graph, rng.sample(list(graph), rng.choice([2, 2, 3, 5]))

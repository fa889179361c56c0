"""Network reliability beside Graphillion, from graph to number.

Run as `python -m benchmarks.networks`. Every measurement has its own process, capped in time and
memory. Graphillion is given each of several edge orders and its best time counts; bddrel gets the
edges shuffled. Both use one thread. Imports are not timed, and neither is loading the compiled
kernels, except in the row that says so.
"""

import csv
import math
import os
import time
import tracemalloc
from functools import partial

import networkx as nx
import topohub

import bddrel as br
from benchmarks import measuring
from benchmarks.measuring import BYTES, Run, duration, heading, show, show_ratio
from tests.graphs import grid, shuffled
from tests.support import DATA

P = 0.9
SECONDS = 100
capped = partial(measuring.capped, seconds=SECONDS)


def ours(graph, terminals, warm=True):
    if warm:
        br.from_network(*grid(9)).reliability(P)
    graph = shuffled(graph)
    started = time.perf_counter()
    value = br.from_network(graph, terminals).reliability(P)
    return value, time.perf_counter() - started


def ours_traced(graph, terminals):
    """Return the most memory that the analysis itself held, in place of its value."""
    br.from_network(*grid(9)).reliability(P)
    graph = shuffled(graph)
    tracemalloc.start()
    br.from_network(graph, terminals).reliability(P)
    return tracemalloc.get_traced_memory()[1], math.nan


def graphillion(graph, terminals, traversal, source):
    os.environ["OMP_NUM_THREADS"] = "1"
    from graphillion import GraphSet

    edges = list(graph.edges)
    started = time.perf_counter()
    GraphSet.set_universe(edges, traversal=traversal, source=source)
    value = GraphSet.reliability(dict.fromkeys(GraphSet.universe(), P), terminals or list(graph))
    return value, time.perf_counter() - started


def best_of_graphillion(graph, terminals):
    """Return the fastest run, over its traversals from each terminal or from two far nodes."""
    far = list(nx.bfs_tree(graph, next(iter(graph))))[-1]
    sources = terminals or [far, list(nx.bfs_tree(graph, far))[-1]]
    orders = [(name, source) for name in ("greedy", "bfs") for source in sources]
    best = Run()
    for cap in (2, SECONDS):  # a short first round spares most of the waiting for bad orders
        for order in [*orders, ("as-is", None)]:
            run = capped(graphillion, graph, terminals, *order, seconds=min(cap, best.seconds + 1))
            best = min(best, run, key=lambda each: each.seconds)
        if math.isfinite(best.seconds):
            break
    return best


def backbone(key):
    return nx.node_link_graph(topohub.get(key), edges="edges")


def published_backbones():
    for row in csv.DictReader((DATA / "networks.csv").read_text().splitlines()):
        graph = backbone(row["network"])
        nodes = {str(node): node for node in graph}
        words = row["terminals"].split()
        yield graph, None if words == ["all"] else [nodes[word] for word in words]


def square(size, corners):
    return nx.grid_2d_graph(size, size), [(0, 0), (size - 1, size - 1)] if corners else None


def compare(case, problems, share, target):
    own = peer = 0.0
    for problem in problems:
        mine, theirs = capped(ours, *problem), best_of_graphillion(*problem)
        if abs(mine.value - theirs.value) > 1e-10:
            raise SystemExit(f"{case}: bddrel gives {mine.value}, Graphillion {theirs.value}")
        own, peer = own + mine.seconds, peer + theirs.seconds
    show_ratio(case, own, peer, share, target)


def ladders():
    problems = [(nx.ladder_graph(rungs), [0, 2 * rungs - 1]) for rungs in (1000, 10_000)]
    short, long = (min(capped(ours, *each).seconds for _ in range(3)) for each in problems)
    small, large = (capped(ours_traced, *each).value for each in problems)
    for what, ratio, figures in (
        ("time", long / short, f"{duration(long)} / {duration(short)}"),
        ("memory", large / small, f"{large / 2**20:.1f} MiB / {small / 2**20:.1f} MiB"),
    ):
        case = f"2×10,000 ladder over 2×1,000, {what}"
        show(case, f"{figures} = {ratio:.1f}", "", "about 10 (under 15)", ratio < 15)


def main():
    heading("Graphillion")
    compare("10×10 grid, corner to corner", [square(10, True)], 1 / 3, "a third of the time")
    show(
        "The same, loading the kernels too",
        duration(capped(ours, *square(10, True), False).seconds),
    )
    grids = [square(size, False) for size in (6, 8, 10)]
    compare("6×6, 8×8 and 10×10 grids, all-terminal", grids, 1, "no slower")
    if DATA.is_dir():
        compare(
            "SNDlib and Topology Zoo backbones, in total", published_backbones(), 1, "no slower"
        )
    else:
        show("SNDlib and Topology Zoo backbones", "skipped: the data is absent")
    for case, problem in (
        ("11×11 grid, corner to corner", square(11, True)),
        ("gabriel/100/0, all-terminal", (backbone("gabriel/100/0"), None)),
        ("gabriel/200/0, all-terminal", (backbone("gabriel/200/0"), None)),
    ):
        run = capped(ours, *problem)
        own = f"{duration(run.seconds)}, {run.peak / 2**20:,.0f} MiB"
        show(case, own, "", "within 8 GiB", run.peak <= BYTES)
    ladders()


if __name__ == "__main__":
    main()

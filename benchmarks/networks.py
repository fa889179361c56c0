"""Network reliability beside Graphillion and the last release, from graph to number.

Run as `python -m benchmarks.networks`, or add some of `peer`, `large`, `wide` and `ladders`. Every
measurement has its own process, capped in time and memory. Graphillion is given each of several
edge orders and its best time counts; bddrel gets the edges shuffled. Beside Graphillion, both use
one core. Imports are not timed, and neither is loading the compiled kernels, except in the row
that says so.
"""

import csv
import math
import os
import sys
import time
import tracemalloc
from functools import partial

import networkx as nx
import topohub

import bddrel as br
from benchmarks import measuring
from benchmarks.measuring import (
    BYTES,
    RELEASE,
    Run,
    chosen_parts,
    duration,
    heading,
    show,
    show_ratio,
)
from tests.graphs import grid, shuffled
from tests.support import DATA

P = 0.9
SECONDS, MINUTE = 100, 60
_LEAST_GROWTH = 3.5  # of the time, from one grid to the next; the states grow faster than that
capped = partial(measuring.capped, seconds=SECONDS)


def warm_up():
    for size in (6, 9):  # one gets a diagram, and the other does not
        br.from_network(*grid(size)).reliability(P)
    br.from_network(nx.random_regular_graph(3, 70, seed=0)).reliability(P)  # and a beam search


def ours(graph, terminals, warm=True):
    if warm:
        warm_up()
    graph = shuffled(graph)
    started = time.perf_counter()
    value = br.from_network(graph, terminals).reliability(P)
    return value, time.perf_counter() - started


def on_one_core(*problem):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    return ours(*problem)


def exactly(*problem):
    with br.options(tolerance=0):
        return ours(*problem)


def to_proved_digits(graph, terminals, q, tolerance):
    """Return the proved error in place of the value."""
    warm_up()
    started = time.perf_counter()
    system = br.from_network(graph, terminals)
    with br.options(tolerance=tolerance):
        system.unreliability(q=q)
    return system.stats()["proved_error"], time.perf_counter() - started


def ours_traced(graph, terminals):
    """Return the most memory that the analysis itself held, in place of its value."""
    warm_up()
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
    orders = [(name, source) for name in ("bfs", "greedy") for source in sources]
    best = Run()
    for cap in (1, 10, SECONDS):  # a short first round spares most of the waiting for bad orders
        for order in [*orders, ("as-is", None)]:
            seconds = min(cap, best.seconds + 0.3)
            run = capped(graphillion, graph, terminals, *order, seconds=seconds, start="fork")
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
        mine, theirs = capped(on_one_core, *problem), best_of_graphillion(*problem)
        if abs(mine.value - theirs.value) > 1e-10:
            raise SystemExit(f"{case}: bddrel gives {mine.value}, Graphillion {theirs.value}")
        own, peer = own + mine.seconds, peer + theirs.seconds
    show_ratio(case, own, peer, share, target)


def ladders():
    heading("")
    problems = [(nx.ladder_graph(rungs), [0, 2 * rungs - 1]) for rungs in (1000, 10_000)]
    short, long = (min(capped(ours, *each).seconds for _ in range(3)) for each in problems)
    small, large = (capped(ours_traced, *each).value for each in problems)
    for what, ratio, figures in (
        ("time", long / short, f"{duration(long)} / {duration(short)}"),
        ("memory", large / small, f"{large / 2**20:.1f} MiB / {small / 2**20:.1f} MiB"),
    ):
        case = f"2×10,000 ladder over 2×1,000, {what}"
        show(case, f"{figures} = {ratio:.1f}", "", "about 10 (under 15)", ratio < 15)


def beside_graphillion():
    heading("Graphillion")
    compare("10×10 grid, corner to corner", [square(10, True)], 1 / 3, "a third of the time")
    loading = capped(on_one_core, *square(10, True), False)
    show("The same, loading the kernels too", duration(loading.seconds))
    grids = [square(size, False) for size in (6, 8, 10)]
    compare("6×6, 8×8 and 10×10 grids, all-terminal", grids, 1 / 2, "half the time")
    if DATA.is_dir():
        compare(
            "SNDlib and Topology Zoo backbones, in total", published_backbones(), 1, "no slower"
        )
    else:
        show("SNDlib and Topology Zoo backbones", "skipped: the data is absent")


def size_of(run):
    return f"{duration(run.seconds)}, {run.peak / 2**20:,.0f} MiB"


def large():
    heading(RELEASE)
    for kind, corners in (("corner to corner", True), ("all-terminal", False)):
        own, old = (capped(ours, *square(13, corners), released=flag) for flag in (False, True))
        if abs(own.value - old.value) > 1e-12:
            raise SystemExit(f"13×13, {kind}: {own.value}, but {old.value} as released")
        time_share, memory_share = own.seconds / old.seconds, own.peak / old.peak
        figures = f"{size_of(own)} (ratios {time_share:.2g} and {memory_share:.2g})"
        met = 0 < time_share <= 1 / 3 and memory_share <= 1 / 4  # 0 if the release gave up
        show(f"13×13 grid, {kind}", figures, size_of(old), "a third, and a quarter", met)
        size = 13
        while _LEAST_GROWTH * own.seconds < MINUTE:
            larger = measuring.capped(exactly, *square(size + 1, corners), seconds=MINUTE + 2)
            if larger.seconds > MINUTE:
                break
            size, own = size + 1, larger
        show(f"The largest exact grid in a minute, {kind}", f"{size}×{size}: {size_of(own)}")
    for key in ("gabriel/100/0", "gabriel/200/0"):
        run = capped(ours, backbone(key), None)
        show(f"{key}, all-terminal", size_of(run), "", "within 8 GiB", run.peak <= BYTES)


def too_wide():
    heading("Proved error")
    for size, q, tolerance in ((20, 0.01, 1e-6), (20, 0.001, 1e-10), (30, 0.001, 1e-6)):
        run = capped(to_proved_digits, *square(size, True), q, tolerance)
        case = f"{size}×{size} grid, corner to corner, q = {q}"
        show(case, size_of(run), f"{run.value:.1e}", f"{tolerance:g}", run.value <= tolerance)


def main(*names):
    parts = {"peer": beside_graphillion, "large": large, "wide": too_wide, "ladders": ladders}
    for name in chosen_parts(names, *parts):
        parts[name]()


if __name__ == "__main__":
    main(*sys.argv[1:])

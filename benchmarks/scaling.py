"""Start-up, batches, growth with size, and the hardest tree, each against its own baseline.

Run as `python -m benchmarks.scaling`.
"""

import gc
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

import bddrel as br
from benchmarks.measuring import (
    RELEASE,
    best_of,
    capped,
    command_seconds,
    duration,
    heading,
    show,
    show_ratio,
    timed,
)
from tests.support import DATA

SIZES = (10_000, 100_000)
SHAPES = ("series", "parallel", "chained", "nested")


def start_up():
    ours = (sys.executable, "-m", "bddrel", "analyze", "--expr", "a & (b | c)", "--p", "0.9")
    own, peer = (
        min(command_seconds(*words) for _ in range(15))
        for words in (ours, (sys.executable, "-c", "import numpy"))
    )
    show_ratio("`analyze --expr`, beside importing NumPy", own, peer, 3, "three times")


def batches():
    system = br.load(DATA / "aralia/edfpa14b.xml")
    q = np.random.default_rng(0).uniform(0, 0.02, (4096, len(system.components)))
    batch = best_of(lambda: system.unreliability(q=q), 10) / len(q)
    single = best_of(lambda: system.unreliability(q=q[0]), 2000)
    show_ratio("One of 4,096 vectors on edfpa14b, beside one call", batch, single, 0.2, "a fifth")


def built(shape, n):
    """Join n components with operators, in a loop."""
    system = br.component(0)
    for i in range(1, n):
        if shape == "series":
            system = system & br.component(i)
        elif shape == "parallel":
            system = system | br.component(i)
        elif shape == "chained":  # each stage shares a component with the next
            system = system & (br.component(i - 1) | br.component(i))
        else:
            system = br.component(i) & system if i % 2 else br.component(i) | system
    return system


def growth(shape, n, path):
    """Return the most memory that an analysis holds, and its best of two times without tracing."""

    def analyse():
        return (br.load(path) if path else built(shape, n)).reliability(0.9)

    for _ in range(2):  # loads the kernels
        built(shape, 2500).reliability(0.9)
    seconds = best_of(analyse, 2)
    tracemalloc.start()
    analyse()
    return tracemalloc.get_traced_memory()[1], seconds


def sizes():
    for shape in SHAPES:
        with tempfile.TemporaryDirectory() as folder:
            files = {n: Path(folder, f"{n}.xml") for n in SIZES}
            for n, path in files.items():
                built(shape, n).with_data(p=0.9).save(path)
            for source, paths in (("built in a loop", dict.fromkeys(SIZES)), ("read", files)):
                small, large = (capped(growth, shape, *each, seconds=300) for each in paths.items())
                slower, memory = large.seconds / small.seconds, large.value / small.value
                own = f"{duration(large.seconds)}: {slower:.1f} times, memory {memory:.1f} times"
                case = f"100,000 components, {shape}, {source}"
                target = "about ten times 10,000 (under 15)"
                show(case, own, duration(small.seconds), target, max(slower, memory) < 15)


def written(shape, n):
    """Write a fault tree of n events with `br.gate`."""
    level = [br.event(f"e{i}", 1e-6) for i in range(n)]
    if shape == "wide":
        pairs = [br.gate(f"g{i}", "and", level[i : i + 2]) for i in range(0, n, 2)]
        return br.gate("top", "or", pairs)
    if shape == "deep":
        tree = level[0]
        for i in range(1, n):
            tree = br.gate(f"g{i}", ("and", "or")[i % 2], level[i], tree)
        return tree
    while (width := len(level)) > 1:
        kind = ("and", "or")[width.bit_length() % 2]
        level = [br.gate(f"g{width}-{i}", kind, level[i : i + 2]) for i in range(0, width, 2)]
    return level[0]


def processor_seconds(make, shape, sizes):
    """Return the seconds that one system of each size takes, from the first line to its result.

    Small ones run until they add up to the largest, so that they too pay for garbage collection.
    """

    def one_round(n):
        gc.collect()
        started, count = time.process_time(), max(sizes) // n
        for _ in range(count):
            make(shape, n).unreliability(q=None if make is written else 0.1)
        return (time.process_time() - started) / count

    make(shape, 30_000).unreliability(q=0.1)  # loads the kernels
    return np.min([[one_round(n) for n in sizes] for _ in range(2)], axis=0), 0


def gates_written():
    for shape in ("wide", "deep", "balanced"):
        small, large = capped(processor_seconds, written, shape, SIZES, seconds=600).value
        case = f"A {shape} tree of 100,000 events by `gate`, beside 10,000"
        show_ratio(case, large, small, 13, "13 times")


def beside_the_release():
    for shape in SHAPES:
        [own], [old] = (
            capped(processor_seconds, built, shape, SIZES[1:], seconds=600, released=released).value
            for released in (False, True)
        )
        show_ratio(f"100,000 components, {shape}, beside {RELEASE}", own, old, 1 / 3, "a third")


def hardest_tree_exactly():
    return timed(lambda: br.load(DATA / "aralia/nus9601.xml").unreliability())


def hardest_tree():
    run = capped(hardest_tree_exactly, seconds=600)
    own = f"{run.value:.10e} in {duration(run.seconds)}, {run.peak / 2**20:,.0f} MiB"
    show("nus9601, exactly", own, "", "10 minutes and 16 GiB", run.seconds <= 600)
    with br.options(time_limit=60):
        bounds = br.load(DATA / "aralia/nus9601.xml").bounds(method="anytime")
    lower, upper = bounds.unreliability
    own = f"[{lower:.6e}, {upper:.6e}], {upper / lower - 1:.3%} apart"
    show("Bounds on nus9601 after 60 s", own, "", "1% apart", upper <= 1.01 * lower)


def main():
    heading("Baseline")
    start_up()
    batches()
    sizes()
    gates_written()
    beside_the_release()
    hardest_tree()


if __name__ == "__main__":
    main()

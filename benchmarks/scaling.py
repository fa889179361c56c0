"""Start-up, batches, growth with size, and the hardest tree, each against its own baseline.

Run as `python -m benchmarks.scaling`.
"""

import sys
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np

import bddrel as br
from benchmarks.measuring import capped, command_seconds, duration, heading, show, show_ratio, timed
from tests.support import DATA

SIZES = (10_000, 100_000)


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
    batch = min(timed(lambda: system.unreliability(q=q))[1] for _ in range(10)) / len(q)
    single = min(timed(lambda: system.unreliability(q=q[0]))[1] for _ in range(2000))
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
    seconds = min(timed(analyse)[1] for _ in range(2))
    tracemalloc.start()
    analyse()
    return tracemalloc.get_traced_memory()[1], seconds


def sizes():
    for shape in ("series", "parallel", "chained", "nested"):
        with tempfile.TemporaryDirectory() as folder:
            files = {n: Path(folder, f"{n}.xml") for n in SIZES}
            for n, path in files.items():
                built(shape, n).with_data(p=0.9).save(path)
            for source, paths in (("built in a loop", dict.fromkeys(SIZES)), ("read", files)):
                small, large = (capped(growth, shape, *each, seconds=300) for each in paths.items())
                time, memory = large.seconds / small.seconds, large.value / small.value
                own = f"{duration(large.seconds)}: {time:.1f} times, memory {memory:.1f} times"
                case = f"100,000 components, {shape}, {source}"
                target = "about ten times 10,000 (under 15)"
                show(case, own, duration(small.seconds), target, max(time, memory) < 15)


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
    hardest_tree()


if __name__ == "__main__":
    main()

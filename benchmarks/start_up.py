"""What the command costs before it does any work: `python -m benchmarks.start_up`.

The package has its bytecode, as it does once installed. Each time is the least of a few runs.
"""

import statistics
import sys
import tempfile

from benchmarks.fault_trees import ANALYZE, aralia_trees
from benchmarks.measuring import RELEASE, bddrel_command, command_seconds, heading, show_ratio
from tests.support import DATA

RUNS = 3
QUICK = 1.0  # seconds; a slower tree is far from the median, and is run once


def seconds_of(*words, **settings):
    run = bddrel_command(*words, **settings)
    if run.value.returncode:
        sys.exit(f"{run.value.args} ended with status {run.value.returncode}")
    return run.seconds


def whole_commands():
    """Return the median over the trees, and that of importing NumPy between their runs."""
    own, numpy = [], []
    for path in aralia_trees():
        times = [seconds_of(*ANALYZE, path)]
        times += [seconds_of(*ANALYZE, path) for _ in range(RUNS - 1) if times[0] < QUICK]
        own.append(min(times))
        numpy.append(min(command_seconds(sys.executable, "-c", "import numpy") for _ in times))
    return statistics.median(own), statistics.median(numpy)


def first_run(released):
    with tempfile.TemporaryDirectory() as empty:
        path = DATA / "aralia/edfpa15b.xml"
        return seconds_of(*ANALYZE, path, released=released, NUMBA_CACHE_DIR=empty)


def main():
    heading(RELEASE)
    own, old = (min(first_run(released) for _ in range(2)) for released in (False, True))
    show_ratio("edfpa15b, the first run after installing", own, old, 1 / 2, "half the time")
    heading('`python -c "import numpy"`')
    own, numpy = whole_commands()
    show_ratio("The median Aralia tree, as a whole command", own, numpy, 4, "4 times")
    version = min(seconds_of("--version") for _ in range(RUNS))
    show_ratio("`bddrel --version`", version, numpy)


if __name__ == "__main__":
    main()

"""Run every benchmark, and print its table: `python -m benchmarks`."""

import shutil
import sys

from benchmarks import (
    cut_sets,
    engineering,
    event_trees,
    fault_trees,
    networks,
    scaling,
    start_up,
    theory,
    wide,
)
from tests.support import DATA

if __name__ == "__main__":
    if not DATA.is_dir() or shutil.which("scram") is None:
        sys.exit(f"the benchmarks need SCRAM, and the public models in {DATA}")
    for benchmark in (
        fault_trees,
        start_up,
        wide,
        event_trees,
        cut_sets,
        networks,
        theory,
        engineering,
        scaling,
    ):
        benchmark.main()

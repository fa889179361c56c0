"""Trees too wide for a diagram, answered with proved digits: `python -m benchmarks.wide`.

Name parts to run only those: `listed`, `shuffled`, `others` or `command`. Each tree gets a new
process, and is timed from reading its file, with the loading of the kernels.
"""

import csv
import json
import math
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import bddrel as br
from benchmarks.fault_trees import shuffled
from benchmarks.measuring import bddrel_command, capped, chosen_parts, duration, heading, show
from tests.support import DATA

TOLERANCE, DEFAULT_TOLERANCE = 1e-6, 1e-10
SECONDS, ALL_SECONDS, COMMAND_SECONDS, MOST_BYTES = 10, 30, 90, 4e9
CAP = 60


def analysed(path, tolerance, everything):
    """Return the unreliability and its seconds, then the seconds with importance and cut sets."""
    started = time.perf_counter()
    system = br.load(path)
    with br.options(tolerance=tolerance):
        value, seconds = system.unreliability(), time.perf_counter() - started
        if everything:
            assert system.importance().proved_error <= tolerance
            assert len(system.minimal_cuts().most_probable(10)) == 10
    return (value, seconds), time.perf_counter() - started


def measured(path, tolerance, ends, everything):
    """Return the seconds for the probability, those for everything, and the peak of memory."""
    run = capped(analysed, path, tolerance, everything, seconds=CAP if everything else 2 * SECONDS)
    if math.isinf(run.seconds):
        return math.inf, math.inf, 0
    (value, seconds), (lower, upper) = run.value, ends
    if not lower * (1 - tolerance) <= value <= upper * (1 + tolerance):
        sys.exit(f"{path.name}: {value} is not between {lower} and {upper}")
    print(path.stem, tolerance, f"{seconds:.2f} {run.seconds:.2f} {run.peak:.3g}", file=sys.stderr)
    return seconds, run.seconds, run.peak


def compare(title, trees):
    runs = {path.stem: measured(path, TOLERANCE, ends, True) for path, ends in trees.items()}
    for column, case, spelt, most in (
        (0, f"{title}: the slowest probability to 1e-6", duration, SECONDS),
        (1, "The slowest with importance and ten cut sets", duration, ALL_SECONDS),
        (2, "The most memory", lambda size: f"{size / 1e9:.2g} GB", MOST_BYTES),
    ):
        worst, name = max((run[column], name) for name, run in runs.items())
        show(case, f"{spelt(worst)} ({name})", "", spelt(most), worst <= most)


def with_default_tolerance(trees):
    runs = [measured(path, DEFAULT_TOLERANCE, ends, False) for path, ends in trees.items()]
    count = sum(seconds <= SECONDS and peak <= MOST_BYTES for seconds, _, peak in runs)
    case = f"Those with the default tolerance in {SECONDS} s"
    show(case, f"{count} of {len(trees)}", "", "at least 9", count >= 9)


def whole_command(path):
    run = bddrel_command("analyze", path, "--json")
    (system,) = json.loads(run.value.stdout)["systems"]
    complete = all(system.get(key) for key in ("unreliability", "importance", "minimal_cuts"))
    met = run.value.returncode == 0 and complete and run.seconds <= COMMAND_SECONDS
    own = f"{duration(run.seconds)}, {run.peak / 1e9:.2g} GB"
    show(f"`bddrel analyze {path.name}`", own, "", duration(COMMAND_SECONDS), met)


def main(*parts):
    parts = chosen_parts(parts, "listed", "shuffled", "others", "command")
    heading("Peer")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with tarfile.open(DATA / "wide.tar.xz") as archive:
            archive.extractall(folder, filter="data")
        files = {path.stem: path for path in folder.rglob("*.xml")}
        rows = csv.DictReader((DATA / "wide.csv").read_text().splitlines())
        trees = {files.pop(row["tree"]): (float(row["lower"]), float(row["upper"])) for row in rows}
        analysed(min(trees, key=lambda path: path.stat().st_size), TOLERANCE, True)  # compiles
        if "listed" in parts:
            compare(f"{len(trees)} wide trees", trees)
            with_default_tolerance(trees)
        if "shuffled" in parts:
            compare("Renamed and shuffled", {shuffled(p, folder): e for p, e in trees.items()})
        if "others" in parts:
            compare("Wide trees with no listed bounds", dict.fromkeys(files.values(), (0, 1)))
    if "command" in parts:
        whole_command(DATA / "aralia" / "nus9601.xml")


if __name__ == "__main__":
    main(*sys.argv[1:])

"""A whole plant's sequences, and one file's tops and gates: `python -m benchmarks.event_trees`."""

import json
import math
import subprocess
import tarfile
import tempfile
import warnings
import xml.etree.ElementTree as ET
from pathlib import Path

import bddrel as br
from benchmarks.measuring import (
    RELEASE,
    bddrel_command,
    capped,
    duration,
    heading,
    show,
    show_ratio,
    timed,
)
from tests.support import DATA

SCRAM_SECONDS = 3
warnings.simplefilter("ignore")


def paths_to_sequences(path):
    """Return, for each sequence, the tops that each of its paths collects, and which negated."""
    found, pending = {}, [(ET.parse(path).find(".//initial-state"), [])]
    while pending:
        branch, collected = pending.pop()
        for formula in branch.iterfind("collect-formula/*"):
            collected = [*collected, (next(formula.iter("gate")).get("name"), formula.tag == "not")]
        pending += [(way, collected) for way in branch.iterfind("fork/path")]
        for sequence in branch.iterfind("sequence"):
            found.setdefault(sequence.get("name"), []).append(collected)
    return found


def composed_by_hand(files):
    """Return each sequence's probability from `load_all`. Walking the trees is not timed."""
    trees, found = {path: paths_to_sequences(path) for path in files}, {}

    def solve():
        for path, sequences in trees.items():
            try:
                tops = br.load_all(path)
            except br.ModelError:
                continue
            for name, ways in sequences.items():
                paths = [[~tops[x] if negated else tops[x] for x, negated in way] for way in ways]
                found[path.name, name] = br.series(map(br.parallel, paths)).unreliability()

    return found, timed(solve)[1]


def importance_of_the_plant(files):
    def solve():
        trees = []
        for path in files:
            try:
                trees += [tree.with_frequency(1) for tree in br.load_event_trees(path).values()]
            except br.ModelError:
                continue
        return len(br.risk(trees).importance().criticality)

    return timed(solve)


def whole_plant(files):
    heading(f"{RELEASE}, composing by hand")
    capped(composed_by_hand, files[:2], seconds=600, released=True)  # compiles the inner loops
    old = capped(composed_by_hand, files, seconds=600, released=True)
    bddrel_command("sequences", "--each", *files[:4])
    new = bddrel_command("sequences", "--each", "--json", *files)
    found = {
        (Path(tree["file"]).name, sequence["name"]): sequence["probability"]
        for tree in json.loads(new.value.stdout)["event_trees"]
        for sequence in tree["sequences"]
    }
    assert found.keys() == old.value.keys()
    assert all(math.isclose(x, old.value[key], rel_tol=1e-9) for key, x in found.items())
    case = f"{len(found):,} sequences of {len(files)} files, as a whole command"
    show_ratio(case, new.seconds, old.seconds, 1 / 5, "a fifth")
    workers = 3  # the command and one process a core; the peak is that of the largest
    memory = workers * new.peak
    show("Its memory, at most", f"{memory / 1e9:.2g} GB", "", "2 GB", memory <= 2e9)
    capped(importance_of_the_plant, files[:2], seconds=600)
    ranked = capped(importance_of_the_plant, files, seconds=600)
    case = f"Importance of {ranked.value:,} events over the plant"
    show_ratio(case, ranked.seconds, old.seconds, 1, "no more")


def scram_seconds(path):
    """Return the seconds that SCRAM takes on a file, or None if it fails or is stopped."""
    words = ["scram", "--bdd", "--probability", "true", "-l", "1", "-o", "/dev/null", path]
    try:
        done, seconds = timed(
            lambda: subprocess.run(words, capture_output=True, timeout=SCRAM_SECONDS)
        )
    except subprocess.TimeoutExpired:
        return None
    return None if done.returncode else seconds


def beside_scram(files):
    heading("SCRAM")
    finished = {path: seconds for path in files if (seconds := scram_seconds(path))}
    case = f"The {len(finished)} files that SCRAM finishes in {SCRAM_SECONDS} s each"
    own = bddrel_command("sequences", "--each", *finished).seconds
    show_ratio(f"{case}, in one command", own, sum(finished.values()))


def tops_or_gates(path, gates):
    def solve(file):
        tops = br.load_all(file).values()
        if not gates:
            return len([top.unreliability() for top in tops])
        return len({name for top in tops for name in top.gate_probabilities()})

    br.load(DATA / "aralia" / "edfpa15b.xml").unreliability()  # loads the inner loops
    return timed(lambda: solve(path))


def tops_and_gates(path):
    def best(gates, released=False):
        runs = (capped(tops_or_gates, path, gates, seconds=120, released=released) for _ in "123")
        return min(runs, key=lambda run: run.seconds)

    heading(RELEASE)
    old, tops, gates = best(False, released=True), best(False), best(True)
    show_ratio(f"The {tops.value} tops of {path.name}", tops.seconds, old.seconds, 1 / 2, "half")
    times = gates.seconds / tops.seconds
    own = f"{duration(gates.seconds)} ({times:.2g} times its tops)"
    show(f"Its {gates.value:,} gates", own, "", "3 times", times <= 3)


def main():
    tops_and_gates(DATA / "pwr" / "EQK-BIN1_et_Grp-1.xml")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(DATA / "plant.tar.xz") as archive:
            archive.extractall(folder, filter="data")
        files = sorted(Path(folder).rglob("*.xml"))
        whole_plant(files)
        beside_scram(files)


if __name__ == "__main__":
    main()

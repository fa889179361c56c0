"""Uncertainty sampling and PFDavg beside SCRAM, exact Fussell-Vesely importance, and signatures.

Run as `python -m benchmarks.engineering`, and name parts to run only those: `sampling`, `pfd`,
`fussell-vesely` or `signatures`. Each time runs from reading the file, or from the graph, to the
result, inside one process whose kernels are already compiled. It is the best of three.
"""

import math
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx

import bddrel as br
from benchmarks.measuring import RELEASE, capped, chosen_parts, timed
from tests.support import DATA

ARALIA = DATA / "aralia"
SAMPLES = 10_000
SIGNATURE_SECONDS = 10
MONTH, YEAR = 730, 8760


def best_of_three(action):
    """Return the shortest time and the result."""
    return min((timed(action)[::-1] for _ in range(3)), key=lambda pair: pair[0])


def with_lognormal_events(source, folder):
    """Copy a tree, making each probability the mean of a lognormal with an error factor of 3."""
    tree = ElementTree.parse(source)
    for event in tree.iter("define-basic-event"):
        mean = event.find("float")
        event.remove(mean)
        deviate = ElementTree.SubElement(event, "lognormal-deviate")
        for value in (mean.get("value"), "3", "0.95"):
            ElementTree.SubElement(deviate, "float", value=value)
    tree.write(folder / source.name)
    return folder / source.name


def scram_mean(path):
    options = ["--bdd", "--uncertainty", "true", "--num-trials", str(SAMPLES), "-l", "1"]
    report = subprocess.run(["scram", *options, path], capture_output=True, check=True).stdout
    return float(ElementTree.fromstring(report).find(".//measure/mean").get("value"))


def our_samples(path):
    return br.load(path).uncertainty(samples=SAMPLES, seed=1)


def uncertainty_row(name, folder):
    path = with_lognormal_events(ARALIA / f"{name}.xml", folder)
    ours, result = best_of_three(partial(our_samples, path))
    theirs, mean = best_of_three(partial(scram_mean, path))
    if abs(mean - result.mean) > 6 * result.standard_error:
        sys.exit(f"{name}: the mean is {result.mean:.6g}, but SCRAM's is {mean:.6g}")
    target = f"a tenth of SCRAM's {theirs:.2f} s (ratio {ours / theirs:.3f})"
    return f"{SAMPLES:,} samples of {name}", ours, target, ours <= theirs / 10


def with_proof_tests(source, folder):
    """Copy a tree, with its events tested monthly and yearly by turns, and each its own rate."""
    tree = ElementTree.parse(source)
    for place, event in enumerate(tree.iter("define-basic-event")):
        event.remove(event.find("float"))
        law, interval = ElementTree.SubElement(event, "periodic-test"), (MONTH, YEAR)[place % 2]
        for value in (1e-6 * (1 + place / 10), interval, interval):
            ElementTree.SubElement(law, "float", value=str(value))
        ElementTree.SubElement(law, "system-mission-time")
    tree.write(path := folder / f"tested-{source.name}")
    return path


def scram_pfd(path, hours):
    options = ["--bdd", "--probability", "true", "--sil", "true", "--time-step", "1", "-l", "1"]
    command = ["scram", *options, "--mission-time", str(hours), path]
    report = ElementTree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)
    return float(report.find(".//safety-integrity-levels").get("PFD-avg"))


def pfd_rows(name, folder):
    path = with_proof_tests(ARALIA / f"{name}.xml", folder)
    ours, mean = best_of_three(lambda: br.load(path).mean_unavailability(10 * YEAR))
    theirs, stepped = best_of_three(partial(scram_pfd, path, 10 * YEAR))
    if not math.isclose(mean, stepped, rel_tol=0.01):
        sys.exit(f"{name}: PFDavg is {mean:.6g}, but SCRAM's is {stepped:.6g}")
    target = f"under SCRAM's {theirs:.2f} s at a one-hour step (ratio {ours / theirs:.3f})"
    yield f"PFDavg of {name}, tested monthly and yearly for ten years", ours, target, ours < theirs
    # Reading and compiling are left out here, since they would hide how the integral grows.
    system = br.load(path)
    few, many = (best_of_three(partial(system.mean_unavailability, y * YEAR))[0] for y in (10, 100))
    target = f"13 times the {few:.3f} s of ten years (ratio {many / few:.1f})"
    yield "The integral alone, with ten times the tests", many, target, many <= 13 * few


def signature_row(name, make):
    seconds, signature = best_of_three(lambda: make().signature())
    if sum(signature) != 1 or min(signature) < 0:
        sys.exit(f"{name}: the signature is no probability distribution")
    return f"Signature of {name}", seconds, f"{SIGNATURE_SECONDS} s", seconds <= SIGNATURE_SECONDS


def fussell_vesely(names):
    """Return the sum of the exact measure over some trees, and its seconds alone."""
    total = seconds = 0
    for name in names:
        system = br.load(ARALIA / f"{name}.xml")
        system.minimal_cuts().count()
        sums = partial(lambda s: sum(s.importance().fussell_vesely.values()), system)
        least, found = best_of_three(sums)
        total, seconds = total + found, seconds + least
    return total, seconds


def fussell_vesely_row(*names):
    own, old = (capped(fussell_vesely, names, seconds=300, released=x) for x in (False, True))
    if not math.isclose(own.value, old.value, rel_tol=1e-9):
        sys.exit(f"the Fussell-Vesely measures add up to {own.value}, and did to {old.value}")
    target = f"under {RELEASE}'s {old.seconds:.2f} s (ratio {own.seconds / old.seconds:.2f})"
    case = f"Exact Fussell–Vesely importance of {', '.join(names)}"
    return case, own.seconds, target, own.seconds < old.seconds


def main(*parts):
    if not ARALIA.is_dir() or shutil.which("scram") is None:
        sys.exit(f"this benchmark needs SCRAM, and the Aralia trees in {ARALIA}")
    parts, rows = chosen_parts(parts, "sampling", "pfd", "fussell-vesely", "signatures"), []
    with tempfile.TemporaryDirectory() as folder:
        if "sampling" in parts:
            rows += [uncertainty_row(name, Path(folder)) for name in ("baobab1", "edfpa15b")]
        if "pfd" in parts:
            rows += pfd_rows("baobab1", Path(folder))
    if "fussell-vesely" in parts:
        rows.append(fussell_vesely_row("baobab1", "edf9203", "edf9204", "edfpa14q"))
    if "signatures" in parts:
        grid = partial(br.from_network, nx.grid_2d_graph(6, 6), [(0, 0), (5, 5)])
        rows.append(signature_row("baobab1", partial(br.load, ARALIA / "baobab1.xml")))
        rows.append(signature_row("the 6×6 grid", grid))
    print("\n| Case | bddrel | Target | Met |\n|---|---|---|---|")
    for case, seconds, target, met in rows:
        print(f"| {case} | {seconds:.3f} s | {target} | {'yes' if met else 'no'} |")


if __name__ == "__main__":
    main(*sys.argv[1:])

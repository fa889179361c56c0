"""Fault trees beside SCRAM, from reading the file to probability and importance.

Run as `python -m benchmarks.fault_trees`. The kernels are compiled and loaded before the clock
starts, except in the rows for whole commands, which load them each time. Every result is checked
against the reference values. The time of each tree goes to standard error.
"""

import math
import random
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import bddrel as br
from benchmarks.measuring import command_seconds, heading, show, show_ratio, timed
from tests.support import DATA, reference_rows

SCRAM = ("scram", "--bdd", "--probability", "true", "--importance", "true", "-l", "1")
OURS = (sys.executable, "-m", "bddrel", "analyze", "--only", "probability,importance")
SCRAM_CAP = 60
LARGE = 100  # events


def analysis_seconds(path, expected):
    def analyse():
        system = br.load(path)
        system.importance()
        return system.unreliability()

    value, seconds = timed(analyse)
    if not math.isclose(value, expected, rel_tol=1e-9):
        sys.exit(f"{path.name}: {value}, but the reference is {expected}")
    return seconds


def shuffled(path, folder):
    """Copy a file with its definitions and every gate's arguments in a random order."""
    tree, rng = ElementTree.parse(path), random.Random(path.name)
    for element in tree.iter():
        if element.tag in ("and", "or", "xor", "atleast", "define-fault-tree"):
            element[:] = rng.sample(list(element), len(element))
    tree.write(folder / f"shuffled-{path.name}")
    return folder / f"shuffled-{path.name}"


def aralia_trees():
    rows = reference_rows("aralia")
    return {DATA / f"aralia/{row['tree']}.xml": float(row["unreliability"]) for row in rows}


def large_reactor_trees(folder):
    """Write each reactor tree of more than `LARGE` events to a file of its own."""
    trees, parsed = {}, {}
    for row in reference_rows("pwr"):
        if row["file"] not in parsed:
            parsed[row["file"]] = ElementTree.parse(DATA / f"pwr/{row['file']}.xml")
        source, (container, top) = parsed[row["file"]], row["top"].split(".")
        gates = {g.get("name"): g for g in source.find(f"define-fault-tree[@name='{container}']")}
        reached = [top]
        for name in reached:
            below = (gate.get("name").split(".")[-1] for gate in gates[name].iter("gate"))
            reached += [other for other in dict.fromkeys(below) if other not in reached]
        used = {event.get("name") for name in reached for event in gates[name].iter("basic-event")}
        if len(used) > LARGE:
            root = ElementTree.Element("opsa-mef")
            tree = ElementTree.SubElement(root, "define-fault-tree", name=container)
            tree.extend(gates[name] for name in reached)
            events = source.iter("define-basic-event")
            data = ElementTree.SubElement(root, "model-data")
            data.extend(event for event in events if event.get("name") in used)
            path = folder / f"{row['file']}-{row['top']}.xml"
            ElementTree.ElementTree(root).write(path)
            trees[path] = float(row["unreliability"])
    return trees


def compare(title, trees, folder, share, target):
    for path, expected in trees.items():
        analysis_seconds(path, expected)
    times = []
    for path, expected in trees.items():
        peer = command_seconds(*SCRAM, path, cap=SCRAM_CAP)
        own, mixed = (analysis_seconds(p, expected) for p in (path, shuffled(path, folder)))
        times.append((peer, own, mixed, command_seconds(*OURS, path)))
        print(path.stem, *(f"{seconds:.3f}" for seconds in times[-1]), file=sys.stderr)
    peer, own, mixed, whole = map(sum, zip(*times, strict=True))
    stopped = sum(row[0] >= SCRAM_CAP for row in times)
    note = f"; SCRAM was stopped on {stopped}" if stopped else ""
    show_ratio(f"{len(trees)} {title}, in one process{note}", own, peer, share, target)
    path, worst = max(zip(trees, times, strict=True), key=lambda pair: pair[1][1] / pair[1][0])
    show_ratio(f"The worst of them, {path.stem}", worst[1], worst[0], 1, "no slower")
    ratio = f"{mixed:.3g} s ({mixed / own:.2f} times)"
    show("The same, shuffled", ratio, "", "at most double", mixed <= 2 * own)
    show_ratio("The same, each as a whole command", whole, peer)
    wins = sum(row[0] < row[3] for row in times)
    show("Trees on which SCRAM's command is the quicker", "", f"{wins} of {len(trees)}")


def main():
    heading("SCRAM")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        compare("Aralia trees", aralia_trees(), folder, 1 / 5, "a fifth")
        compare("large reactor trees", large_reactor_trees(folder), folder, 1 / 20, "a twentieth")


if __name__ == "__main__":
    main()

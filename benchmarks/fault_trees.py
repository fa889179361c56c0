"""Fault trees beside SCRAM and the last release, from the file to probability and importance.

Run as `python -m benchmarks.fault_trees`, with `aralia` or `reactor` for one set. Each tree is
timed at the better of two passes in one process, so the loading of kernels is left out, except in
the rows for whole commands. Every result is checked against the reference values. The time of each
tree goes to standard error.
"""

import math
import random
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import bddrel as br
from benchmarks.measuring import (
    RELEASE,
    bddrel_command,
    capped,
    chosen_parts,
    command_seconds,
    heading,
    show,
    show_ratio,
    timed,
)
from tests.support import DATA, reference_rows

SCRAM = ("scram", "--bdd", "--probability", "true", "--importance", "true", "-l", "1")
ANALYZE = ("analyze", "--only", "probability,importance")
SCRAM_CAP, SET_CAP = 60, 600  # seconds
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


def each_tree(trees):
    """Return the least seconds of each tree, and their sum."""
    runs = [[analysis_seconds(*tree) for tree in trees.items()] for _ in range(2)]
    least = [min(times) for times in zip(*runs, strict=True)]
    return least, sum(least)


def shuffled(path, folder):
    """Copy a file with new names, and its definitions and arguments in a random order."""
    tree, rng = ElementTree.parse(path), random.Random(path.name)
    named = [element for element in tree.iter() if element.tag.endswith(("gate", "event"))]
    old = sorted({element.get("name").split(".")[-1] for element in named})
    new = dict(zip(old, rng.sample(range(len(old)), len(old)), strict=True))
    for element in named:
        *container, name = element.get("name").split(".")
        element.set("name", ".".join([*container, f"n{new[name]}"]))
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
    mixed = {shuffled(path, folder): expected for path, expected in trees.items()}
    own, old, mixed = (
        capped(each_tree, chosen, seconds=SET_CAP, released=released)
        for chosen, released in ((trees, False), (trees, True), (mixed, False))
    )
    if math.isinf(own.seconds):
        sys.exit(f"the {title} gave a wrong result, or did not finish")
    peer = [command_seconds(*SCRAM, path, cap=SCRAM_CAP) for path in trees]
    whole = [bddrel_command(*ANALYZE, path).seconds for path in trees]
    rows = list(zip(trees, own.value, peer, whole, strict=True))
    for path, *times in rows:
        print(path.stem, *(f"{seconds:.3f}" for seconds in times), file=sys.stderr)
    stopped = sum(seconds >= SCRAM_CAP for seconds in peer)
    note = f"; SCRAM was stopped on {stopped}" if stopped else ""
    show_ratio(f"{len(trees)} {title}, in one process{note}", own.seconds, sum(peer), share, target)
    path, ours, theirs, _ = max(rows, key=lambda row: row[1] / row[2])
    show_ratio(f"The worst of them, {path.stem}", ours, theirs, 1, "no slower")
    show_ratio(f"All of them, beside {RELEASE}", own.seconds, old.seconds, 1, "no slower")
    ratio = f"{mixed.seconds:.3g} s ({mixed.seconds / own.seconds:.2f} times)"
    met = mixed.seconds <= 2 * own.seconds
    show("The same, renamed and shuffled", ratio, "", "at most double", met)
    show_ratio("The same, each as a whole command", sum(whole), sum(peer))
    wins = sum(row[2] < row[3] for row in rows)
    show("Trees on which SCRAM's command is the quicker", "", f"{wins} of {len(trees)}")


def main(*parts):
    parts = chosen_parts(parts, "aralia", "reactor")
    heading("SCRAM")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if "aralia" in parts:
            compare("Aralia trees", aralia_trees(), folder, 1 / 10, "a tenth")
        if "reactor" in parts:
            trees = large_reactor_trees(folder)
            compare("large reactor trees", trees, folder, 1 / 20, "a twentieth")


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Counting minimal cut sets beside relibmss, from reading the file to the count.

Run as `python -m benchmarks.cut_sets`. relibmss gets the variables in depth-first order, and a
process of its own for each tree. It has no cut sets for a tree that is not monotone, so such a
tree counts only until it says so.
"""

import math
import operator
import sys
from functools import cache, reduce
from xml.etree import ElementTree

import bddrel as br
from benchmarks.measuring import capped, heading, show_ratio, timed
from tests.support import DATA, reference_rows

CAP = 10


def relibmss_count(path):
    import relibmss

    def count():
        manager = relibmss.BDD()
        gates = {g.get("name"): g[0] for g in ElementTree.parse(path).iter("define-gate")}
        used = {use.get("name") for formula in gates.values() for use in formula.iter("gate")}

        @cache
        def named(tag, name):
            return build(gates[name]) if tag == "gate" else manager.defvar(name)

        def build(element):
            if not len(element):
                return named(element.tag, element.get("name"))
            args = [build(child) for child in element]
            if element.tag == "not":
                return manager.Not(args[0])
            if element.tag == "atleast":
                return manager.kofn(int(element.get("min")), args)
            join = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}[element.tag]
            return reduce(join, args)

        (top,) = gates.keys() - used
        cuts = named("gate", top).minpath()
        return None if cuts is None else cuts.count()

    return timed(count)


def our_count(path):
    return timed(lambda: br.load(path).minimal_cuts().count())


def main():
    rows = reference_rows("aralia")
    trees = {DATA / f"aralia/{row['tree']}.xml": int(row["minimal_cuts"]) for row in rows}
    for path in trees:  # loads the kernels
        our_count(path)
    times = []
    for path, expected in trees.items():
        (count, own), peer = our_count(path), capped(relibmss_count, path, seconds=CAP)
        finished = math.isfinite(peer.seconds) and peer.value is not None
        if count != expected or (finished and peer.value != expected):
            sys.exit(f"{path.name}: bddrel counts {count}, relibmss {peer.value}, not {expected}")
        times.append((own, min(CAP, peer.seconds), finished))
        print(path.stem, *times[-1], file=sys.stderr)
    heading("relibmss")
    for case, chosen, target in (
        (f"Aralia trees, a stop counting as {CAP} s", times, (1, "faster")),
        ("trees that relibmss counts", [row for row in times if row[2]], (1, "faster")),
    ):
        own, peer, _ = map(sum, zip(*chosen, strict=True))
        show_ratio(f"Cut-set counts of the {len(chosen)} {case}", own, peer, *target)


if __name__ == "__main__":
    main()

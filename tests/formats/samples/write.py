"""Writes samples of what a release saves, with the results that it gives for them.

Run it with that release of bddrel on the path: `python write.py FOLDER`.
"""

import json
import pickle
import sys
from fractions import Fraction
from pathlib import Path

import networkx as nx

import bddrel as br

TIME = 500


def groups():
    vote = br.k_out_of_n(2, "a", "b", "c") & br.parallel("d", "e")
    vote = vote.with_common_cause(["a", "b", "c"], alpha=(0.8, 0.15, 0.05), name="Pumps")
    return vote.with_common_cause(["d", "e"], beta=0.1).with_data(q=0.1)


def network():
    graph = nx.Graph(["sa", "sb", "ab", "at", "bt"])
    return br.from_network(graph, ["s", "t"], "both").with_data(q=Fraction(1, 7))


def lifetimes():
    laws = {1: br.Exponential(1e-3), 2: br.Weibull(1.5, 900), "x": br.Repairable(1e-3, 0.1)}
    system = br.threshold({1: 2, 2: 1, "x": 1, ("y", 0): 1}, 3)
    return system.with_data(q={("y", 0): 0.25}, lifetimes=laws)


SYSTEMS = {
    "groups": groups,
    "conditioned": lambda: groups().condition({"CCF[d, e]": 1, "a": 1}),
    "dual": lambda: groups().dual(),
    "per-event": lambda: groups().with_data(q=[i / 100 for i in range(1, 11)]),
    "network": network,
    "lifetimes": lifetimes,
    "expressions": lambda: br.load(Path(__file__).with_name("expressions.xml")),
}


def results(system):
    return {
        "components": repr(system.components),
        "name": system.name,
        "unreliability": float(system.unreliability(t=TIME)),
        "cuts": sorted(repr(sorted(cut, key=repr)) for cut in system.minimal_cuts()),
        "birnbaum": [float(x) for x in system.importance(t=TIME).birnbaum.values()],
    }


if __name__ == "__main__":
    folder, found = Path(sys.argv[1]), {}
    for name, make in SYSTEMS.items():
        system = make()
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(system))
        found[name] = results(system)
        (folder / f"{name}.compiled.pickle").write_bytes(pickle.dumps(system))
        system.save(folder / f"{name}.json")
    (folder / "results.txt").write_text("".join(json.dumps(x) + "\n" for x in found.items()))

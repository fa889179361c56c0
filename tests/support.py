"""Random systems with truth tables of their own, brute-force answers, and outside data."""

import csv
import itertools
import math
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import strategies as st

import bddrel as br

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "data"
needs_data = pytest.mark.skipif(
    not DATA.is_dir(), reason="the public models are not in ../shared/data"
)

BRIDGE_PATHS = [{1, 4}, {2, 5}, {1, 3, 5}, {2, 3, 4}]


def reference_rows(folder):
    """Return the rows of a public set's table of expected values; none if it is absent."""
    path = DATA / folder / "expected.csv"
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def subsets(names):
    names = list(names)
    return [frozenset(s) for k in range(len(names) + 1) for s in itertools.combinations(names, k)]


class Case:
    """A system beside the sets of components on which it works, found without bddrel."""

    def __init__(self, system, names, phi, text=""):
        self.system, self.names, self.text = system, tuple(sorted(names)), text
        self.working = {s for s in subsets(self.names) if phi(s)}

    def __repr__(self):
        return f"Case({self.text})"

    def reliability(self, p):
        return sum(
            math.prod(p[i] if i in s else 1 - p[i] for i in self.names) for s in self.working
        )

    def paths(self):
        return minimal(self.working)

    def cuts(self):
        everything = frozenset(self.names)
        return minimal({everything - s for s in subsets(self.names) if s not in self.working})

    def monotone(self):
        return all(s | {i} in self.working for s in self.working for i in self.names)

    def irrelevant(self):
        return {i for i in self.names if all(s ^ {i} in self.working for s in self.working)}


def minimal(sets):
    return {s for s in sets if not any(other < s for other in sets)}


def random_case(rng, most=7, monotone=False):
    """Return a random circuit with shared gates, modules and, unless monotone, negations."""
    names = [f"x{i}" for i in range(rng.randint(1, most))]
    nodes = [(br.component(i), {i}, lambda s, i=i: i in s, i) for i in names]
    kinds = ["series", "parallel"] * 2 + ["vote"] + ([] if monotone else ["not", "xor"])
    for left in range(rng.randint(1, most + 2), 0, -1):
        kind = rng.choice(kinds)
        size = {"not": 1, "xor": 2}.get(kind) or rng.randint(2, 4)
        picked = [rng.choice(nodes[-3:] if left == 1 else nodes) for _ in range(size)]
        if rng.random() < 0.4:  # parts that are used up become modules
            nodes = [node for node in nodes if not any(node is other for other in picked)]
        systems, used, functions, texts = zip(*picked, strict=True)
        k = rng.randint(1, size)
        system, counts = {
            "series": lambda s, n, k: (br.series(*s), {n}),
            "parallel": lambda s, n, k: (br.parallel(*s), range(1, n + 1)),
            "vote": lambda s, n, k: (br.k_out_of_n(k, *s), range(k, n + 1)),
            "not": lambda s, n, k: (~s[0], {0}),
            "xor": lambda s, n, k: (s[0] ^ s[1], {1}),
        }[kind](systems, size, k)
        truth = {s for s in subsets(names) if sum(f(s) for f in functions) in counts}
        text = f"{kind}{k if kind == 'vote' else ''}({', '.join(texts)})"
        nodes.append((system, set().union(*used), truth.__contains__, text))
    return Case(*nodes[-1])


def cases(most=7, monotone=False):
    """A Hypothesis strategy for `Case`s."""
    return st.randoms(use_true_random=True).map(lambda rng: random_case(rng, most, monotone))


def unequal(names):
    """Return a different exact probability for each name."""
    return {name: Fraction(7 * place % 23 + 3, 29) for place, name in enumerate(names)}

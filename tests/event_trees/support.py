"""Small event trees, and their sequences by enumeration."""

import itertools
import math

from hypothesis import strategies as st

import bddrel as br

NAMES = "abcde"


def fire(frequency=0.01):
    power = br.event("power", 0.1)
    barriers = {
        "alarm": br.gate("no-alarm", "or", power, br.event("sensor", 0.2)),
        "sprinkler": br.gate("no-water", "or", power, br.event("pump", 0.3)),
    }
    sequences = {
        "safe": {"alarm": 1, "sprinkler": 1},
        "evacuated": {"alarm": 1, "sprinkler": 0},
        "damage": {"alarm": 0, "sprinkler": 1},
        "loss": {"alarm": 0, "sprinkler": 0},
    }
    return br.event_tree("fire", barriers, sequences, frequency, {"damage": "harm", "loss": "harm"})


def chance(occurs, q):
    """Return the probability that `occurs(failed)` holds."""
    total = 0
    for states in itertools.product((0, 1), repeat=len(q)):
        failed = {name for name, state in zip(q, states, strict=True) if state}
        if occurs(failed):
            total += math.prod(q[name] if name in failed else 1 - q[name] for name in q)
    return total


@st.composite
def complete_trees(draw):
    """Draw barriers as (k, events), which fail with k of the events, and paths that cover all."""
    events = st.lists(st.sampled_from(NAMES), min_size=1, max_size=4, unique=True)
    barriers = {}
    for number in range(draw(st.integers(1, 4))):
        names = draw(events)
        barriers[f"B{number}"] = draw(st.integers(1, len(names))), names
    paths = [{}]
    for place, barrier in enumerate(barriers):
        asked = [not (place and row) or draw(st.booleans()) for row in range(len(paths))]
        paths = [
            way
            for path, asks in zip(paths, asked, strict=True)
            for way in ([path | {barrier: 1}, path | {barrier: 0}] if asks else [path])
        ]
    sequences = {}
    for path in paths:
        sequences.setdefault(f"S{draw(st.integers(0, 5))}", []).append(path)
    return barriers, sequences


def built(barriers, sequences, name="start", frequency=1):
    gates = {x: br.gate(f"{x}-fails", "atleast", names, k=k) for x, (k, names) in barriers.items()}
    return br.event_tree(name, gates, sequences, frequency)


def takes(barriers, paths):
    """Return whether a set of failed events leads along any of `paths`."""

    def works(barrier, failed):
        k, names = barriers[barrier]
        return len(failed.intersection(names)) < k

    return lambda failed: any(all(works(b, failed) == s for b, s in x.items()) for x in paths)

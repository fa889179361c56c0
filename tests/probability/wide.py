"""Systems that are answered without their diagram, beside what brute force says of them."""

import contextlib
import itertools
import math
import random
from unittest import mock

import numpy as np

import bddrel as br
from bddrel._base.errors import OutOfMemoryError
from bddrel._probability import compilation, reduced_tree
from bddrel._probability.anytime import refinement

N = 13
STATES = np.array(list(itertools.product([False, True], repeat=N)))


@contextlib.contextmanager
def no_diagram(easy_arguments=6):
    """Let no whole diagram fit, and let the bounds cut even the small systems of a test."""
    with (
        mock.patch.object(compilation, "compile_formula", side_effect=OutOfMemoryError("too wide")),
        mock.patch("gc.collect"),  # which would take most of the time
        mock.patch.object(refinement, "_SPARED", 1),
        mock.patch.object(reduced_tree, "_EASY_ARGUMENTS", easy_arguments),
    ):
        yield


def tangled(seed):
    """Return a system over 0..N-1, whether it works in each of `STATES`, and a q for each.

    Odd seeds have negations. The last three components make a module.
    """
    rng = random.Random(seed)
    nodes = [(br.component(i), STATES[:, i]) for i in range(N)]
    (a, x), (b, y), (c, z) = nodes[-3:]
    nodes[-3:] = [((a ^ b) | c, (x ^ y) | z) if seed % 2 else (a & b | c, x & y | z)]
    leaves = nodes[:]
    for _ in range(2):
        layer = []
        for place in range(len(nodes)):
            picked = [nodes[place], *rng.sample(nodes + leaves, rng.randint(1, 3))]
            if seed % 2 and rng.random() < 0.3:
                picked[-1] = ~picked[-1][0], ~picked[-1][1]
            systems, truths = zip(*picked, strict=True)
            k = rng.randint(1, len(picked))
            layer.append((br.k_out_of_n(k, *systems), np.sum(truths, axis=0) >= k))
        nodes = layer
    systems, truths = zip(*nodes, strict=True)
    k = rng.randint(3, 8)
    choices = [[0.01, 0.03, 0.1], [0.05, 0.3, 0.6, 0.9], [0.0, 1e-9, 0.02, 0.1, 0.2, 0.3, 1.0]]
    q = np.array([rng.choice(choices[seed % 3]) * rng.choice([1, 1, 0.9]) for _ in range(N)])
    return br.k_out_of_n(k, *systems), np.sum(truths, axis=0) >= k, q


def chance(event, q):
    """Return the probability of the states marked in `event`."""
    return math.fsum(np.where(STATES[event], 1 - q, q).prod(axis=1))


def minimal_sets(marked):
    """Return the minimal sets of failures among the marked states."""
    found = []
    for members in sorted(
        (frozenset(np.flatnonzero(~s).tolist()) for s in STATES[marked]), key=len
    ):
        if not any(smaller <= members for smaller in found):
            found.append(members)
    return found

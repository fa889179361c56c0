"""Bounds on both outcomes, and arithmetic on them that never subtracts near-equal numbers."""

from __future__ import annotations

import sys
from collections import ChainMap
from collections.abc import Iterable, MutableMapping
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._base.kernels import Array
from ..._base.limits import checkpoint
from ..._compiler.network.reduction import Reduction
from ..._model.formula import FALSE, TRUE, Op, variable

Chances: TypeAlias = MutableMapping[int, tuple[float, float]]  # from a literal to its p and q

_ERROR_PER_STEP = 4 * sys.float_info.epsilon


class OutcomeBounds(NamedTuple):
    """A (lower, upper) pair for each outcome."""

    reliability: tuple[float, float]
    unreliability: tuple[float, float]

    def widened(self, steps: int) -> OutcomeBounds:
        """Allow for the rounding in `steps` products and sums of non-negative numbers."""
        error = _ERROR_PER_STEP * steps
        return OutcomeBounds(
            *((low * (1 - error), min(1.0, high * (1 + error))) for low, high in self)
        )


UNKNOWN = OutcomeBounds((0.0, 1.0), (0.0, 1.0))


def tightest(first: OutcomeBounds, second: OutcomeBounds) -> OutcomeBounds:
    """Return what follows from two sets of bounds of one value."""
    pairs = zip(first, second, strict=True)
    return OutcomeBounds(*((max(a[0], b[0]), min(a[1], b[1])) for a, b in pairs))


def in_series(table: Array) -> OutcomeBounds:
    """Return the bounds for independent parts that must all work, from an array of theirs."""
    works, fails = table[:, 0], table[:, 1]
    # The first part to fail is this one if all before it work.
    before = np.cumprod(1 - fails[:-1], axis=0)
    unreliability = fails[0] + (before * fails[1:]).sum(axis=0)
    both = (tuple(side.tolist()) for side in (works.prod(axis=0), unreliability))
    return OutcomeBounds(*both).widened(len(table))


def all_of(pairs: Iterable[tuple[float, float]]) -> tuple[float, float]:
    """Return the chances that independent events all happen, and that they do not."""
    every, not_every = 1.0, 0.0
    for happens, does_not in pairs:
        every, not_every = every * happens, not_every + every * does_not
    return every, not_every


def given_chances(p: Array, q: Array) -> Chances:
    """Return the chances of the constants, and of a network's inputs."""
    pairs = zip(p.tolist(), q.tolist(), strict=True)
    given = {variable(place): pair for place, pair in enumerate(pairs)}
    return given | {FALSE: (0.0, 1.0), TRUE: (1.0, 0.0)}


def with_gates(chances: Chances, reduction: Reduction) -> Chances:
    """Return `chances` together with those of a reduction's gates."""
    more = ChainMap({}, chances)
    for place, gate in enumerate(reduction.gates, reduction.n):
        checkpoint()
        if gate.op is Op.AND:
            more[variable(place)] = all_of(more[arg] for arg in gate.args)
        else:
            more[variable(place)] = all_of(more[arg][::-1] for arg in gate.args)[::-1]
    return more


def required_part(reduction: Reduction, chances: Chances) -> OutcomeBounds:
    """Return the bounds of all that a reduction requires beside its cores."""
    works, fails = all_of(chances[literal] for literal in reduction.required)
    return OutcomeBounds((works, works), (fails, fails)).widened(len(reduction.required))

"""Sets of levels that look like modules, from the gradient of h at random points of a field.

If A is a module with function g, then ∂h/∂xᵢ = ∂h/∂g · ∂g/∂xᵢ for each i in A. Such identities
hold at every point, so no module is missed. Chance can make a false candidate, so each needs proof.
"""

import random
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from .._base.kernels import Array, Kernel
from .._base.limits import checkpoint, reserve
from .._bdd.diagram import Diagram

_PRIME = 2**31 - 1  # so that a product of two residues fits 64 bits
_SLICE = 1 << 22


class Probe:
    """Evaluates a flat diagram at seeded random points, with a value for each level."""

    def __init__(self, diagram: Diagram, seed: int) -> None:
        reserve(16 * diagram.size, "the search for modules")
        self._diagram, self._random = diagram, random.Random(seed)
        self._levels = len(diagram.tests)
        self._work = 0

    def gate_groups(self) -> list[list[int]]:
        """Return the groups of levels that seem to meet only in one AND, OR or XOR gate.

        Failing those, if one level seems to be in series or in parallel with all the rest, return
        the rest: that level may have a partner outside this diagram.
        """
        keys, beside_rest = [], np.ones(self._levels, bool)
        for _ in range(2):  # one point would leave too many coincidences among thousands of levels
            x = self._point()
            h, slopes = self._gradient(x)
            series, parallel = x * slopes % _PRIME, (x - 1) * slopes % _PRIME
            keys.append(np.column_stack([series, parallel, (series + parallel) % _PRIME]))
            beside_rest &= ((h - keys[-1][:, :2]) % _PRIME <= 1).any(axis=1)
        groups: defaultdict[tuple[int, bool], list[int]] = defaultdict(list)
        for level, row in enumerate((keys[0] * _PRIME + keys[1]).tolist()):
            for kind, key in enumerate(row):
                groups[key, kind == 2].append(level)
        return [group for group in groups.values() if len(group) > 1] or [
            [level for level in range(self._levels) if level != single]
            for single in np.flatnonzero(beside_rest).tolist()
        ]

    def modules(self) -> list[list[int]]:
        """Return some disjoint proper modules of any kind, or none if there are none."""
        while True:
            point = self._point()
            slopes = self._gradient(point)[1]
            if slopes.all():
                break
        inverses = np.array([pow(slope, -1, _PRIME) for slope in slopes.tolist()])
        ends = [0, self._levels - 1]
        for end in ends:
            if found := self._largest_without(end, point, inverses):
                return found
        around = self._smallest_with(ends)
        return [around] if len(around) < self._levels else []

    def _largest_without(self, left_out: int, point: Array, inverses: Array) -> list[list[int]]:
        """Split sets until moving what lies outside one scales all its slopes alike."""
        found, pending = [], [[level for level in range(self._levels) if level != left_out]]
        while pending:
            members = pending.pop()
            moved = self._point()
            moved[members] = point[members]
            scales = self._gradient(moved)[1][members] * inverses[members] % _PRIME
            alike: defaultdict[int, list[int]] = defaultdict(list)
            for level, scale in zip(members, scales.tolist(), strict=True):
                alike[scale].append(level)
            if len(alike) == 1:
                found.append(members)
            else:
                pending += [part for part in alike.values() if len(part) > 1]
        return found

    def _smallest_with(self, start: Iterable[int]) -> list[int]:
        """Grow a set until moving within it changes every other slope in step with h."""
        inside = np.zeros(self._levels, bool)
        inside[list(start)] = True
        while True:
            point = self._point()
            (h0, s0), (h1, s1), (h2, s2) = (
                self._gradient(np.where(inside, self._point(), point)) for _ in range(3)
            )
            out_of_step = (s1 - s0) * (h2 - h0) % _PRIME != (s2 - s0) * (h1 - h0) % _PRIME
            if not (out_of_step & ~inside).any():
                return [int(level) for level in np.flatnonzero(inside)]
            inside |= out_of_step

    def _point(self) -> Array:
        drawn = np.frombuffer(self._random.randbytes(4 * self._levels), np.uint32)
        return drawn.astype(np.int64) % _PRIME

    def _gradient(self, point: Array) -> tuple[int, Array]:
        diagram = self._diagram
        values, reach = np.zeros((2, diagram.size), np.int64)
        values[1] = reach[diagram.root] = 1
        slopes = np.zeros(self._levels, np.int64)
        arrays = (diagram.level, diagram.low, diagram.high, point, values)
        spans = [(at, min(at + _SLICE, diagram.size)) for at in range(2, diagram.size, _SLICE)]
        self._work += diagram.size
        for span in spans:
            checkpoint()
            _values_up(self._work, *arrays, *span)
        for span in reversed(spans):
            checkpoint()
            _slopes_down(self._work, *arrays, reach, slopes, *span)
        return int(values[diagram.root]), slopes


@Kernel
def _values_up(
    level: Array, low: Array, high: Array, point: Array, values: Array, first: int, end: int
) -> None:
    for node in range(first, end):
        gain = values[high[node]] - values[low[node]]
        values[node] = (values[low[node]] + point[level[node]] * gain) % _PRIME


@Kernel
def _slopes_down(
    level: Array,
    low: Array,
    high: Array,
    point: Array,
    values: Array,
    reach: Array,
    slopes: Array,
    first: int,
    end: int,
) -> None:
    for node in range(end - 1, first - 1, -1):
        here, gain = level[node], values[high[node]] - values[low[node]]
        slopes[here] = (slopes[here] + reach[node] * gain) % _PRIME
        upward = reach[node] * point[here] % _PRIME
        reach[high[node]] = (reach[high[node]] + upward) % _PRIME
        reach[low[node]] = (reach[low[node]] + reach[node] - upward) % _PRIME

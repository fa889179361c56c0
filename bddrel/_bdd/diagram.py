"""The array form of a decision diagram."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._base.kernels import Array, Kernel


@dataclass(frozen=True, eq=False)
class Diagram:
    """A reduced, ordered decision diagram over `n` components, with its modules kept apart.

    Nodes 0 and 1 are the terminals, at level -1. Levels count up from the bottom, none is empty,
    and nodes are sorted by level: children come before parents, and the root is last. A node
    follows `high` when what its level tests works, and `low` when that has failed.

    `tests[level]` is a component's index or, if negative, minus the root node of a module. A module
    fills a run of levels below those of its parent, and works when all its components work.
    A diagram without modules is flat. An irrelevant component has no level.

    A family of sets has the same layout, read as a zero-suppressed diagram: `high` takes the
    component, or any set of the module's family, and `low` leaves it out.
    """

    n: int
    level: Array
    low: Array
    high: Array
    tests: Array
    root: int

    @staticmethod
    def constant(n: int, value: int) -> Diagram:
        """Return the diagram that is always `value`."""
        ends = np.array([0, 1], np.int32)
        return Diagram(n, np.full(2, -1, np.int32), ends, ends, np.empty(0, np.int32), int(value))

    @property
    def size(self) -> int:
        """The number of nodes, terminals included."""
        return len(self.level)

    @property
    def is_flat(self) -> bool:
        """Whether every level tests a component."""
        return len(self.module_roots) <= 1

    @cached_property
    def starts(self) -> Array:
        """The first node of each level, and then `size`."""
        levels = np.arange(len(self.tests) + 1, dtype=np.int32)
        return np.searchsorted(self.level, levels).astype(np.int32)

    @cached_property
    def module_roots(self) -> Array:
        """The root of each module, inner ones first and the whole system last.

        A module's nodes run from just after the previous root up to its own.
        """
        inner = np.sort(-self.tests[self.tests < 0])
        return np.append(inner, self.root).astype(np.int32) if self.root > 1 else inner

    @property
    def relevant(self) -> Array:
        """The indices of the components that have a level."""
        relevant: Array = self.tests[self.tests >= 0]
        return relevant

    def layers(self) -> Iterator[tuple[int, int, int]]:
        """Yield what each level tests, its first node and its end, from the bottom up."""
        starts = self.starts.tolist()
        return zip(self.tests.tolist(), starts, starts[1:], strict=False)

    def renumbered_tests(self, image: Array) -> Array:
        """Return `tests` with each module's root replaced by its entry in `image`."""
        return np.where(self.tests < 0, -image[np.maximum(-self.tests, 0)], self.tests)

    def evaluate(self, states: Array) -> Array:
        """Return the value of a flat diagram for each column of `states`, shaped (n, count)."""
        node = np.full(states.shape[1], self.root)
        walking = np.flatnonzero(node > 1)
        while len(walking):
            here = node[walking]
            works = states[self.tests[self.level[here]], walking]
            node[walking] = np.where(works, self.high[here], self.low[here])
            walking = walking[node[walking] > 1]
        return node.astype(bool)


def tidy(n: int, level: Array, low: Array, high: Array, tests: Array, root: int) -> Diagram:
    """Make a diagram of what `root` reaches, sorting the nodes and dropping empty levels.

    The nodes must be reduced already, with terminals first and children before parents.
    """
    if root <= 1:
        return Diagram.constant(n, root)
    level, low, high, tests = (
        np.require(a, np.int32, ["C", "W"]) for a in (level, low, high, tests)
    )
    place = np.zeros(root + 1, np.int32)
    widths = np.zeros(len(tests), np.int32)
    _mark_reached(root, level, low, high, tests, int(root), place, widths)
    used = np.flatnonzero(widths)
    free = (2 + np.cumsum(widths) - widths).astype(np.int32)
    size = 2 + int(widths.sum())
    new_low, new_high = np.empty(size, np.int32), np.empty(size, np.int32)
    _move_nodes(root, level, low, high, place, free, new_low, new_high)
    new_level = np.repeat(np.arange(-1, len(used), dtype=np.int32), np.append(2, widths[used]))
    new_tests = tests[used]
    new_tests[new_tests < 0] = -place[-new_tests[new_tests < 0]]
    return Diagram(n, new_level, new_low, new_high, new_tests, size - 1)


@Kernel
def _mark_reached(
    level: Array, low: Array, high: Array, tests: Array, root: int, mark: Array, widths: Array
) -> None:
    mark[root] = 1
    for node in range(root, 1, -1):
        if mark[node]:
            mark[low[node]] = mark[high[node]] = 1
            widths[level[node]] += 1
            if tests[level[node]] < 0:
                mark[-tests[level[node]]] = 1


@Kernel
def _move_nodes(
    level: Array, low: Array, high: Array, place: Array, free: Array, to_low: Array, to_high: Array
) -> None:
    for end in range(2):
        place[end] = to_low[end] = to_high[end] = end
    for node in range(2, len(place)):
        if place[node]:
            new = free[level[node]]
            free[level[node]] += 1
            place[node] = new
            to_low[new] = place[low[node]]
            to_high[new] = place[high[node]]

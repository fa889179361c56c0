"""Proving on a flat diagram that a set of levels is a module."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._base.kernels import Array
from .._bdd import operations
from .._bdd.diagram import Diagram
from .._bdd.workspace import Workspace
from .witnesses import telling_apart


class Proved(NamedTuple):
    """A module: its own function, and states of its other levels that make it equal `leader`."""

    function: Diagram
    leader: int
    others: dict[int, int]


class Prover:
    """Tests sets of levels of one flat diagram, touching only the levels that each set spans."""

    def __init__(self, diagram: Diagram) -> None:
        self._diagram = diagram
        self._space = Workspace.holding(diagram)
        self._highest_parent = np.zeros(diagram.size, np.int32)
        for children in (diagram.low, diagram.high):
            np.maximum.at(self._highest_parent, children, diagram.level)
        self._highest_parent[diagram.root] = len(diagram.tests)

    def prove(self, levels: Sequence[int]) -> Proved | None:
        """Return the module on `levels`, or None if they are not one.

        They are one if f = g·f₁ + (1 − g)·f₀, for some g on them and some f₁, f₀ on the others.
        """
        diagram = self._diagram
        if len(self._space.nodes) > 4 * diagram.size + 4096:
            self._space = Workspace.holding(diagram)
        space = self._space
        bottom, top = min(levels), max(levels)
        first, end = int(diagram.starts[bottom]), int(diagram.starts[top + 1])

        # With the other levels fixed so that the top one is critical, what remains of f is g.
        node = end - 1
        low, high = int(diagram.low[node]), int(diagram.high[node])
        chosen, _, working = telling_apart(diagram, low, high, bottom)
        outside = {level: chosen.get(level, 0) for level in range(bottom, top)}
        others = {level: outside.pop(level) for level in levels if level != top}
        function = int(self._restricted(first, end, outside, working)[-1])

        entries = np.flatnonzero(self._highest_parent[first:end] > top)
        sides = [
            space.apply(
                operations.AND,
                space.apply(operations.XOR, function, 1 - state),
                self._restricted(first, end, others | {top: state})[entries],
            )
            for state in (0, 1)
        ]
        if not np.array_equal(space.apply(operations.OR, *sides), entries + first):
            return None
        return Proved(space.extract(function, diagram.n, diagram.tests), top, others)

    def _restricted(
        self, first: int, end: int, states: Mapping[int, int], working: int | None = None
    ) -> Array:
        """Return the nodes from `first` to `end` with some levels fixed.

        If `working` is given, that node below them becomes the terminal 1, and the rest 0.
        """
        diagram = self._diagram
        level = diagram.level[first:end]
        children = np.stack([diagram.low[first:end], diagram.high[first:end]])
        for fixed, state in states.items():
            nodes = slice(diagram.starts[fixed] - first, diagram.starts[fixed + 1] - first)
            children[1 - state, nodes] = children[state, nodes]
        below = children < first
        inputs = children[below] if working is None else children[below] == working
        registers = children - first + len(inputs)
        registers[below] = np.arange(len(inputs))
        program = np.column_stack([np.full(len(level), operations.NODE), *registers, level])
        return self._space.run(program, inputs)[len(inputs) :]

"""States that bear out a verdict, read off the diagram. A state is the set of working indices."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from .._base.limits import checkpoint
from .._bdd import operations
from .._bdd.diagram import Diagram
from .._bdd.workspace import Workspace
from .._probability.monotone import falling_node


def telling_apart(
    diagram: Diagram, first: int, second: int, floor: int = 0
) -> tuple[dict[int, int], int, int]:
    """Walk two different nodes down to below level `floor`, keeping them different.

    Returns the state chosen for each level on the way, and the two nodes reached.
    """
    level, low, high = diagram.level, diagram.low, diagram.high
    chosen = {}
    while (top := int(max(level[first], level[second]))) >= floor:
        for state, children in enumerate((low, high)):
            a, b = (int(children[node]) if level[node] == top else node for node in (first, second))
            if a != b:
                chosen[top], first, second = state, a, b
                break
    return chosen, first, second


class Witnesses:
    """Finds states of one diagram. Each search chooses states for levels, then spells them out."""

    def __init__(self, diagram: Diagram) -> None:
        self._diagram = diagram

    def working_state(self) -> set[int] | None:
        """Return a state in which the function is 1, if there is one."""
        root = self._diagram.root
        return self._spelled_out(self._way_to(root, 1)) if root else None

    def critical_state(self, component: int) -> set[int]:
        """Return a state in which a relevant component has failed, and decides the outcome."""
        chosen: dict[int, int] = {}
        level: int | None = self._levels[component]
        while level is not None:
            around, _, level = self._deciding(level)
            chosen |= around
        return self._spelled_out(chosen)

    def falling_state(self) -> tuple[set[int], int] | None:
        """Return a working state and a component whose repair fails it, if there are such."""
        diagram = self._diagram
        if (node := falling_node(diagram)) is None:
            return None
        level = int(diagram.level[node])
        chosen, above = self._way_down(node)
        chosen |= self._only_first(int(diagram.low[node]), int(diagram.high[node]))
        while above is not None:
            around, rises, next_above = self._deciding(above)
            if rises:
                chosen |= around
            else:  # the fall below would become a rise, but this level has a fall of its own
                chosen, level = around, above
            above = next_above
        while (test := int(diagram.tests[level])) < 0:
            # A module works when all its components do, so it rises at the end of that path.
            node = -test
            while diagram.high[node] > 1:
                chosen[int(diagram.level[node])] = 1
                node = int(diagram.high[node])
            chosen |= self._way_to(int(diagram.low[node]), 0)
            level = int(diagram.level[node])
        return self._spelled_out(chosen), test

    @cached_property
    def _levels(self) -> dict[int, int]:
        return {test: level for level, test in enumerate(self._diagram.tests.tolist())}

    @cached_property
    def _parents(self) -> np.ndarray:
        diagram = self._diagram
        parents = np.zeros(diagram.size, np.int32)
        parents[diagram.low] = parents[diagram.high] = np.arange(diagram.size)
        return parents

    def _way_down(self, node: int) -> tuple[dict[int, int], int | None]:
        """Return states that lead to `node` in its module, and the level that tests the module."""
        chosen = {}
        while parent := int(self._parents[node]):
            chosen[int(self._diagram.level[parent])] = int(self._diagram.high[parent] == node)
            node = parent
        return chosen, self._levels.get(-node)

    def _way_to(self, node: int, outcome: int) -> dict[int, int]:
        """Return states that lead from `node` to the terminal `outcome`."""
        return telling_apart(self._diagram, node, 1 - outcome)[0]

    def _deciding(self, level: int) -> tuple[dict[int, int], bool, int | None]:
        """Return states in which a level decides its module, whether it rises, and the next up."""
        checkpoint()
        diagram = self._diagram
        node = int(diagram.starts[level])
        before, above = self._way_down(node)
        after, _, outcome = telling_apart(diagram, int(diagram.low[node]), int(diagram.high[node]))
        return before | after, bool(outcome), above

    def _only_first(self, first: int, second: int) -> dict[int, int]:
        """Return states that make the first node true and the second false."""
        space = Workspace.holding(self._diagram)
        node = int(
            space.apply(operations.AND, first, space.apply(operations.XOR, first, second))[0]
        )
        chosen = {}
        while node > 1:
            level, low, high = space.nodes[node].tolist()
            chosen[level], node = (0, low) if low else (1, high)
        return chosen

    def _spelled_out(self, chosen: Mapping[int, int]) -> set[int]:
        """Give each chosen module a state of its own. A level that was not chosen is free."""
        working, pending = set(), list(chosen.items())
        while pending:
            checkpoint()
            level, state = pending.pop()
            if (test := int(self._diagram.tests[level])) < 0:
                pending += self._way_to(-test, state).items()
            elif state:
                working.add(test)
        return working

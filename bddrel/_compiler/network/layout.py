"""What the search for an order knows of a core, and what it takes an order to cost.

An order takes one vertex at a time, with all its remaining links. The frontier is then the
vertices that have been touched by a link but not yet taken.
"""

import heapq
from collections.abc import Iterable

from ..._base.limits import checkpoint
from .part import Part

# The states of a level grow about GROWTH times with each unit of width. A node is one unit.
GROWTH = 3.0
MOST_SURCHARGE = 2.0
WIDEST = 500.0  # keeps a cost finite
_LITERAL_WIDTH = 0.625
_TERMINAL_SURCHARGE = 0.625  # states must say which classes hold a terminal
_SOURCE_SURCHARGE = -2.0  # what the source reaches needs no more telling apart

UNTOUCHED, TOUCHED, TAKEN = 0, 1, 2


class Layout:
    """A core as a simple graph. The vertices after its `nodes` stand for shared literals."""

    def __init__(self, core: Part) -> None:
        self.nodes = sorted({end for link in core.links for end in link[:2]})
        vertex = {node: place for place, node in enumerate(self.nodes)}
        shared = [literal for literal, count in core.uses().items() if count > 1]
        holder = {literal: place for place, literal in enumerate(shared, len(vertex))}
        near: list[set[int]] = [set() for _ in range(len(vertex) + len(shared))]
        for link in core.links:
            checkpoint()
            group = [vertex[link.tail], vertex[link.head]]
            group += [holder[link.literal]] if link.literal in holder else []
            for member in group:
                near[member].update(group)
        self.neighbours = [sorted(others - {own}) for own, others in enumerate(near)]
        self.widths = [1.0] * len(vertex) + [_LITERAL_WIDTH] * len(shared)
        self.terminals = [vertex[node] for node in core.terminals]
        self.surcharges = [0.0] * len(near)  # added to the width for good, once a vertex is touched
        if core.directed:
            self.surcharges[self.terminals[0]] = _SOURCE_SURCHARGE
        elif 2 * len(self.terminals) <= len(vertex):
            for terminal in self.terminals:
                self.surcharges[terminal] = _TERMINAL_SURCHARGE

    def cost(self, order: Iterable[int]) -> float:
        """Return an estimate of the states that a sweep in this order meets."""
        status = [UNTOUCHED] * len(self.widths)
        width = total = 0.0
        surcharge = -min(0.0, *self.surcharges)
        for vertex in order:
            for other in (vertex, *self.neighbours[vertex]):
                if status[other] == UNTOUCHED:
                    status[other] = TOUCHED
                    width += self.widths[other]
                    surcharge += self.surcharges[other]
            width -= self.widths[vertex]
            total += GROWTH ** min(WIDEST, width + min(surcharge, MOST_SURCHARGE))
        return total

    def greedy_order(self, start: int, newest_first: bool = False) -> list[int]:
        """Return the order that always takes the vertex that widens the frontier least."""
        neighbours, widths = self.neighbours, self.widths
        growth = [sum([widths[other] for other in near]) for near in neighbours]
        status = [UNTOUCHED] * len(widths)
        heap, clock, order = [(0.0, 0, start)], 0, []
        while heap:
            vertex = heapq.heappop(heap)[2]
            if status[vertex] == TAKEN:
                continue
            checkpoint()
            touched = [v for v in (vertex, *neighbours[vertex]) if status[v] == UNTOUCHED]
            for new in touched:
                status[new] = TOUCHED
                for other in (new, *neighbours[new]):
                    growth[other] -= widths[new]
            status[vertex] = TAKEN
            order.append(vertex)
            for new in touched:
                for other in (new, *neighbours[new]):
                    if status[other] != TAKEN:
                        clock += -1 if newest_first else 1
                        heapq.heappush(heap, (growth[other], clock, other))
        return order

    def by_distance(self, start: int) -> list[int]:
        """Return the vertices in breadth-first order."""
        order, seen = [start], {start}
        for vertex in order:
            for other in self.neighbours[vertex]:
                if other not in seen:
                    seen.add(other)
                    order.append(other)
        return order

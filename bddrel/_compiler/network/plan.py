"""The plan of a sweep: what each level does to the slots of the frontier."""

import heapq
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..._base.errors import Advice, LimitError, prefixed
from ..._base.kernels import Array
from ..._base.limits import checkpoint
from ..._model.formula import TRUE
from . import states
from .layout import GROWTH, WIDEST
from .part import Link, Part

ASK_FOR_BOUNDS = Advice('ask for bounds(method="anytime")', "bddrel analyze gives bounds")
_WIDEST_DIRECTED = states.WORD_BITS - 2
SAMPLE_STATES = 1 << 17  # a level this large is a fair sample of those to come
_MOST_GROWTH = 2.5  # that is assumed for each further slot; on a grid it is about 4
_BENEFIT_OF_DOUBT = 2


class Plan(NamedTuple):
    """Level i tests `literals[i]` and runs the `steps` from `starts[i]` up to `starts[i + 1]`.

    A slot holds a node that has links both behind and ahead, or a literal that has.
    """

    literals: tuple[int, ...]
    steps: Array
    starts: list[int]
    widths: list[int]  # the slots in use after each level
    slots: int
    directed: bool

    @property
    def fits_in_states(self) -> bool:
        """Whether a state can describe the frontier; a directed one needs a word for each slot."""
        return not self.directed or self.slots <= _WIDEST_DIRECTED

    @property
    def rough_states(self) -> float:
        """A guess at the states of all levels, from their widths alone."""
        return float((GROWTH ** np.minimum(self.widths, WIDEST)).sum())

    def states_after(self, level: int, count: int) -> Array:
        """Return low estimates for the later levels that are no narrower, given this one's."""
        width = self.widths[level]
        extra = np.minimum(np.array(self.widths[level + 1 :]) - width, 100)
        growth = min(_MOST_GROWTH, count ** (0.8 / width))
        estimates: Array = count * growth ** extra[extra >= 0] / _BENEFIT_OF_DOUBT
        return estimates

    def too_wide(self, cause: LimitError) -> LimitError:
        """Return the error for a sweep that cannot finish."""
        return prefixed(cause, f"the network's frontier width is {max(self.widths)}, and ")

    def field_bits(self) -> int:
        """Return how many bits a state needs for each slot."""
        if not self.directed:
            largest = states.FOLLOWS + self.slots - 2  # no slot follows the last
            return max(states.LEAST_BITS, largest.bit_length())
        if not self.fits_in_states:
            problem = f"a directed sweep holds at most {_WIDEST_DIRECTED} nodes at once"
            raise self.too_wide(LimitError(problem, ASK_FOR_BOUNDS))
        return self.slots + 2


def plan_of(core: Part, order: Iterable[int]) -> Plan:
    """Return the plan that takes the nodes in `order`, each with all its remaining links."""
    rank = {node: place for place, node in enumerate(order)}
    incident: dict[int, list[tuple[int, Link]]] = {node: [] for node in rank}
    for link in core.links:
        incident[link.tail].append((link.head, link))
        incident[link.head].append((link.tail, link))
    planner, remaining = _Planner(core), set(core.links)
    slots = planner.node_slots

    def add(link: Link) -> None:
        if link not in remaining:
            return
        remaining.remove(link)
        tested = [node for node in link[:2] if node in core.failing and node not in slots]
        planner.add(link)
        # A perfect link costs no level and can only merge states, so it comes as soon as it can.
        for node in tested:
            for other, beside in incident[node]:
                if beside.literal == TRUE and (other in slots or other not in core.failing):
                    add(beside)

    for links in incident.values():
        checkpoint()
        # Nodes that are new to the frontier come last, when this one is about to make room.
        for _, link in sorted(links, key=lambda pair: (pair[0] not in slots, rank[pair[0]])):
            add(link)
    return planner.finish()


class _Planner:
    """Writes the steps, link by link."""

    def __init__(self, core: Part) -> None:
        self.node_slots: dict[int, int] = {}
        self._literal_slots: dict[int, int] = {}
        self._core, self._directed = core, core.directed
        self._unmarked = set(core.terminals)
        self._uses = core.uses()
        self._exits = Counter(tail for link in core.links for tail, _ in link.arcs())
        self._entries = Counter(head for link in core.links for _, head in link.arcs())
        self._free: list[int] = []
        self._slots = 0
        self._literals: list[int] = []
        self._steps: list[int] = []
        self._starts = [0]
        self._widths: list[int] = []

    def add(self, link: Link) -> None:
        new = [node for node in link[:2] if node not in self.node_slots]
        for node in new:
            if node in self._core.failing:
                self._test(self._core.failing[node])
                self._emit(states.FAIL, self._slot(self.node_slots, node))
        guard = self._guard(link.literal)
        tail, head = (self._slot(self.node_slots, node) for node in link[:2])
        for node in new:
            if node in self._unmarked:
                self._unmarked.remove(node)
                is_source = self._directed and node == self._core.terminals[0]
                self._emit(states.SOURCE if is_source else states.MARK, self.node_slots[node])
        self._emit(states.JOIN, tail, head, guard)
        if self._directed and link.two_way:
            self._emit(states.JOIN, head, tail, guard)
        for start, end in link.arcs():
            self._exits[start] -= 1
            self._entries[end] -= 1
        for node in link[:2]:
            self._retire(node)
        if guard >= 0 and not self._uses[link.literal]:
            self._release(self._literal_slots.pop(link.literal))

    def finish(self) -> Plan:
        if not self._literals:
            self._test(TRUE)
        self._close_level()
        steps = np.array(self._steps, np.int64).reshape(-1, states.STEP_FIELDS)
        literals = tuple(self._literals)
        return Plan(literals, steps, self._starts, self._widths, self._slots, self._directed)

    def _guard(self, literal: int) -> int:
        """Return what a link depends on, testing its literal if no level has."""
        if literal == TRUE:
            return states.ALWAYS
        self._uses[literal] -= 1
        if literal not in self._literal_slots:
            self._test(literal)
            if not self._uses[literal]:
                return states.TESTED
            self._emit(states.FAIL, self._slot(self._literal_slots, literal))
        return self._literal_slots[literal]

    def _retire(self, node: int) -> None:
        """Forget all that the links ahead cannot ask about a node."""
        slot, exits, entries = self.node_slots[node], self._exits[node], self._entries[node]
        if self._directed and not entries:
            self._emit(states.SEAL, slot)
        if not exits and not entries:
            self._release(self.node_slots.pop(node))
        elif self._directed and not exits:
            self._emit(states.CLEAR, slot)

    def _test(self, literal: int) -> None:
        if self._literals:
            self._close_level()
        self._literals.append(literal)

    def _close_level(self) -> None:
        self._starts.append(len(self._steps) // states.STEP_FIELDS)
        self._widths.append(self._slots - len(self._free))

    def _slot(self, slots: dict[int, int], key: int) -> int:
        if key not in slots:
            if not self._free:
                self._free.append(self._slots)
                self._slots += 1
            slots[key] = heapq.heappop(self._free)
        return slots[key]

    def _release(self, slot: int) -> None:
        self._emit(states.CLEAR, slot)
        heapq.heappush(self._free, slot)

    def _emit(self, op: int, slot: int, other: int = 0, guard: int = states.ALWAYS) -> None:
        self._steps += op, slot, other, guard, len(self._unmarked)
